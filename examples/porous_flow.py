"""Flow through a porous square: python examples/porous_flow.py

It writes flow.toml and its field, and draws the field beside the pressure in flow.png.
"""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import duhamel

EQUATION = """cells = [65536, 65536]
boundary = [[0, 0], "no-flux"]
diffusion = "permeability.npy"
source = 1
"""
#: The grid of the picture, which the simulator can hold.
CELLS = 32


def permeability() -> np.ndarray:
    """8 x 8 blocks, with values from 1 to 30."""
    return 30 ** np.random.default_rng(1).random((8, 8))


def picture() -> Figure:
    """The field, and the pressure that the simulated solver finds on a small grid."""
    problem = duhamel.Problem.from_pde(
        cells=[CELLS, CELLS], diffusion=permeability(), boundary=[[0, 0], "no-flux"], source=1
    )
    ran = duhamel.simulate(problem, solver="qsvt", reformulate="definite", eps=1e-3, engine="modes")
    figure = Figure(figsize=(8, 3.3), layout="constrained")
    panels = {
        "Permeability a": (permeability(), {"norm": LogNorm(), "cmap": "cividis"}),
        f"Pressure u, on {CELLS} x {CELLS} cells": (ran.x.real.reshape(CELLS, CELLS), {}),
    }
    for axes, (title, (values, style)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        figure.colorbar(axes.imshow(values.T, origin="lower", extent=(0, 1, 0, 1), **style))
        axes.set(title=title, xlabel="first axis", ylabel="second axis")
    return figure


if __name__ == "__main__":
    np.save("permeability.npy", permeability())
    Path("flow.toml").write_text(EQUATION)
    picture().savefig("flow.png", dpi=110, metadata={"Software": None})
    print("Wrote flow.toml, permeability.npy and flow.png.")
