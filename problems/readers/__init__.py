"""Matrices and right-hand sides from files, as people save them."""

from duhamel.problems.readers.files import read_matrix, read_system, read_vector

__all__ = ["read_matrix", "read_system", "read_vector"]
