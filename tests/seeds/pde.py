"""The oracles of a user's own equation."""

from duhamel import Problem


def seeds():
    keys = {"cells": [3], "diffusion": [1, 2, 4], "reaction": [1, 2, 0], "velocity": 1, "source": 1}
    kinds = [
        Problem.from_pde(**keys).kind,
        Problem.from_pde(cells=[3], boundary=[[1, -2]]).kind,
        Problem.from_pde(cells=[2], diffusion=[1, 2], source=1, scheme="multilevel").kind,
    ]
    encodings = [source.build() for kind in kinds for source in kind.encodings().values()]
    return [*encodings, kinds[1].preparation()]
