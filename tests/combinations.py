"""Seeded combinations of a kind of problem with every option, and a judge of their answers."""

import itertools
from typing import Any, NamedTuple

import cirq
import numpy as np

import duhamel
from duhamel import Problem
from duhamel.problems.examples import example
from duhamel.reports import FORMATS, render

STORED = (
    *("real", "complex", "skew", "complex skew", "negative", "definite", "rows", "both sides"),
    *("penalty", "single", "tall", "tall in range", "wide", "deficient", "deficient in range"),
    *("neumann", "column", "row"),
)
GRIDS = ("poisson:dim=2,bits=1", "convection-diffusion:dim=1,bits=2", "poisson-fem:dim=1,bits=2")
AXES = {
    "kind": (*STORED, *GRIDS, "bounds", "pauli", "singular pauli", "bloq"),
    "solver": ("paper", "tuned", "filtered", "qsvt", "shortcut", "best"),
    "readout": ("state", "norm", "mean", "entry", "overlap", "observable", "samples", "vector"),
    "reformulate": ("none", "scale", "definite", "best"),
    "least_squares": (False, True),
    "xi": ("default", "given", "factor", "unknown"),
    "minimise": ("volume", "gates", "qubits"),
    "synthesis": (None, "unmixed", "mixed"),
}
#: The kinds that have no answer but A⁺b.
SINGULAR = (*STORED[10:], "singular pauli")
DEFINITE = ("negative", "definite", "both sides", "single", GRIDS[0], "bounds", "pauli")
ACCURACY = 0.03


class Case(NamedTuple):
    """The arguments of a call, and the solution by NumPy of the system as it was given."""

    problem: Any
    options: dict
    x: np.ndarray


def sensible(choice):
    """Whether a user might ask for it. Most of the others are refused."""
    kind, form = choice["kind"], choice["reformulate"]
    if kind in SINGULAR:
        return choice["least_squares"] and form in ("none", "best")
    if form == "definite":
        return kind in DEFINITE and choice["solver"] in ("tuned", "qsvt", "best")
    if kind == "penalty":
        return form == "scale" or (form == "best" and not choice["least_squares"])
    return form != "scale" or kind in (*STORED, "pauli")


def covering(seed, count):
    """Choices that each add many new pairs of values. Nine in ten are sensible."""
    rng, seen, found = np.random.default_rng(seed), set(), []
    while len(found) < count:
        draws = [{k: v[rng.integers(len(v))] for k, v in AXES.items()} for _ in range(60)]
        wanted = [draw for draw in draws if sensible(draw) == (len(found) % 10 < 9)]
        found.append(max(wanted, key=lambda d: len({*itertools.combinations(d.items(), 2)} - seen)))
        seen.update(itertools.combinations(found[-1].items(), 2))
    return found


def arrays(kind, rng):
    def draw(*shape):
        imaginary = "complex" in kind or (kind in SINGULAR and rng.random() < 0.3)
        return rng.normal(size=shape) + (1j * rng.normal(size=shape) if imaginary else 0)

    size = int(rng.choice([2, 3, 4, 5, 6]))
    shapes = {"tall": (size + 2, size), "wide": (size, size + 3), "deficient": (size + 1, size + 1)}
    shapes |= {"single": (1, 1), "column": (size, 1), "row": (1, size)}
    rows, columns = shapes.get(kind.split()[0], (size, size))
    rank = min(rows, columns) - kind.startswith("deficient")
    left, right = (np.linalg.qr(draw(n, rank))[0] for n in (rows, columns))
    values = rng.uniform(0.3, 1, rank)
    if kind in ("real", "complex"):
        right, values = left, values * (-1) ** np.arange(rank)
    elif kind in ("negative", "definite", "both sides", "penalty"):
        right, values = left, -values if kind == "negative" else values
    matrix, rhs = left * values @ right.conj().T, draw(rows)
    if kind == "neumann":
        steps = np.diff(np.eye(3), axis=0)
        matrix, rhs = steps.T @ steps, draw(3)
    weights = np.geomspace(1, 8, rows)
    if kind in ("rows", "both sides"):
        matrix = weights[:, None] * matrix * (weights if kind == "both sides" else 1)
    if kind == "penalty":
        matrix[0, 0], rhs[0] = 1e30, 1e30
    if kind.endswith("in range"):
        rhs = matrix @ draw(columns)
    return matrix * 10 ** rng.uniform(-4, 4), rhs * 10 ** rng.uniform(-4, 4)


def _system(kind, rng, folder):
    """What is passed as the problem, and its matrix and b."""
    if kind in STORED:
        matrix, rhs = arrays(kind, rng)
        np.save(folder / "A.npy", matrix)
        np.save(folder / "b.npy", rhs)
        return (folder / "A.npy", folder / "b.npy"), matrix, rhs
    if kind in GRIDS:
        grid = example(kind).grid
        matrix = grid.matrix().toarray()
        return kind, matrix, grid.rhs() if "fem" in kind else np.ones(len(matrix))
    if kind == "bounds":
        return Problem.from_bounds(20, n_qubits=2), np.eye(4) / 3, np.ones(4)
    if kind == "bloq":
        from qualtran.bloqs.basic_gates import Identity, ZGate
        from qualtran.bloqs.block_encoding import LinearCombination, Unitary

        terms = Unitary(Identity()), Unitary(ZGate())
        encoding = LinearCombination(terms, (1.5, 0.5), lambd_bits=2)
        return Problem.from_bloqs(encoding, inverse_norm=1), np.diag([2, 1]), np.ones(2) / 2**0.5
    p, q = cirq.LineQubit.range(2)
    total = -3 + cirq.X(p) * cirq.Y(q) + 0.5 * cirq.Z(p)
    total = 2 + 2 * cirq.X(p) * cirq.Z(q) if kind in SINGULAR else total
    rhs = 7 * rng.normal(size=4)
    return (total, rhs), total.matrix([p, q]), rhs


def case(choice, seed, folder):
    rng, options = np.random.default_rng(seed), dict(choice)
    kind, told = options.pop("kind"), options.pop("xi")
    problem, matrix, rhs = _system(kind, rng, folder)
    rows = abs(matrix).max(axis=1) if kind == "penalty" else np.ones(len(rhs))
    x = np.linalg.pinv(matrix / rows[:, None], rcond=1e-10) @ (rhs / rows)
    xi, readout = float(np.linalg.norm(x) / np.linalg.norm(rhs)), choice["readout"]
    options |= {
        "given": {"xi": xi},
        "factor": {"xi": xi * 3 ** rng.uniform(-1, 1), "xi_factor": 3},
        "unknown": {"xi": "unknown"},
    }.get(told, {})
    options["eps" if readout == "state" else "tolerance"] = ACCURACY
    operand = 5 * rng.normal(size=(len(x), len(x), 2)) @ [1, 1j * rng.integers(2)]
    np.save(folder / "overlap.npy", operand[0])
    np.save(folder / "observable.npy", operand + operand.conj().T)
    after = {"entry": rng.integers(len(x)), "samples": 2000}.get(readout)
    after = folder / f"{readout}.npy" if readout in ("overlap", "observable") else after
    options["readout"] = readout if after is None else f"{readout}:{after}"
    return Case(problem, options, x)


def error_of(run, case):
    """The error of a simulation, on the scale of its eps or tolerance."""
    (kind, _, after), x = case.options["readout"].partition(":"), case.x
    size = np.linalg.norm(x)
    if kind == "state":
        return np.linalg.norm(run.state - x / size)
    value = run.readout.value
    if kind == "norm":
        return abs(value / size - 1)
    if kind == "vector":
        return np.linalg.norm(value - x) / size
    if kind == "samples":
        found = np.bincount(value, minlength=len(x)) / len(value)
        return abs(found - abs(x / size) ** 2).sum() / 2 - np.sqrt(len(x) / len(value))
    if kind == "observable":
        matrix = np.load(after)
        return abs(value - np.vdot(x, matrix @ x) / size**2) / np.linalg.norm(matrix, 2)
    c = np.full(len(x), 1 / len(x))
    if kind != "mean":
        c = np.load(after) if kind == "overlap" else np.eye(len(x))[int(after)]
    return abs(value - np.vdot(c, x)) / (np.linalg.norm(c) * size)


def check_reports(result, folder):
    """Every format renders, and a saved result loads as it was."""
    texts = {name: render(result, name) for name in FORMATS}
    (folder / "saved.json").write_text(texts["json"])
    assert str(duhamel.load(folder / "saved.json")) == str(result)
    return folder / "saved.json"
