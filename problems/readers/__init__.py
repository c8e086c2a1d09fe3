"""Matrices and right-hand sides from exported files and from pasted text."""

from duhamel.problems.readers.files import read_array, read_system, read_vector

__all__ = ["read_array", "read_system", "read_vector"]
