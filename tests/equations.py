"""Seeded small equations over every kind of face, and their systems by FiPy."""

import math

import numpy as np

from duhamel.model.maths.box import refined

FACES = ["periodic", [0, 0], [1.5, "no-flux"], ["no-flux", -2], "no-flux", [0.5, -1], [0, 3]]
CELLS = {1: [2, 3, 5, 8, 12, 13], 2: [2, 3, 4, 6], 3: [2, 2, 3, 4]}


def field(rng, cells, low, high):
    """A number, or a coarse array of any shape that fits."""
    if rng.random() < 0.25:
        return rng.uniform(low, high)
    options = [[1, *(n // k for k in (1, 2, 4) if n % k == 0)] for n in cells]
    return rng.uniform(low, high, [rng.choice(each) for each in options])


def random_equation(seed, cells=None):
    rng, dim = np.random.default_rng(seed), len(cells or ()) or seed % 3 + 1
    cells = cells or [int(n) for n in rng.choice(CELLS[dim], dim)]
    keys = {
        "cells": cells,
        "length": rng.choice([1, 1, 0.5, 3], dim).tolist(),
        "boundary": [FACES[k] for k in rng.integers(len(FACES), size=dim)],
        "diffusion": 10 ** field(rng, cells, -1, 1),
        "source": field(rng, cells, -2, 3),
    }
    if seed % 5 < 2:
        keys["velocity"] = (rng.normal(size=dim) * 5 * (rng.random(dim) < 0.8)).tolist()
    if seed % 4:
        keys["reaction"] = field(rng, cells, 0.1, 9) * [1, -0.3, np.exp(2.5j)][seed % 4 - 1]
    return keys


def by_fipy(equation):
    """A and b for each unit of volume, with the first axis the most significant."""
    import fipy

    axes, cells, dim = equation.axes, equation.cells, len(equation.axes)
    sizes = {f"n{name}": axis.cells for name, axis in zip("xyz", axes, strict=False)}
    sizes |= {f"d{name}": axis.step for name, axis in zip("xyz", axes, strict=False)}
    sides = ["LeftRight", "TopBottom", "FrontBack"]
    joined = "".join(side for side, axis in zip(sides, axes, strict=False) if axis.periodic)
    name = f"PeriodicGrid{dim}D{joined * (not all(axis.periodic for axis in axes))}"
    mesh = getattr(fipy, name if joined else f"Grid{dim}D")(**sizes)

    def on_cells(values):
        return fipy.CellVariable(mesh=mesh, value=refined(values, cells).ravel(order="F"))

    u = fipy.CellVariable(mesh=mesh)
    ends = [("facesLeft", "facesRight"), ("facesBottom", "facesTop"), ("facesFront", "facesBack")]
    for axis, names in zip(axes, ends, strict=False):
        for value, faces in zip(axis.faces, names, strict=False):
            if value is not None:
                u.constrain(value, getattr(mesh, faces))
    terms = (
        fipy.UpwindConvectionTerm([axis.velocity for axis in axes])
        - fipy.DiffusionTerm(on_cells(equation.diffusion).harmonicFaceValue)
        - on_cells(equation.source)
    )
    terms.cacheMatrix()
    terms.cacheRHSvector()
    terms.justResidualVector(var=u)
    order = np.arange(equation.dimension).reshape(cells, order="F").ravel()
    volume = math.prod(axis.step for axis in axes)
    matrix = terms.matrix.numpyArray[np.ix_(order, order)] / volume
    # FiPy has no complex numbers, and would move a negative reaction to the right-hand side.
    return matrix + np.diag(refined(equation.reaction, cells).ravel()), terms.RHSvector[
        order
    ] / volume
