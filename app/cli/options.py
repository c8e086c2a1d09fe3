"""The shared options. Each is None unless it is given, so that a misplaced one can be refused."""

from dataclasses import dataclass
from typing import Any, Literal

import typer

from duhamel.cli.groups import group
from duhamel.reports import FORMATS


def option(panel: str, metavar: str, help: str, *names: str, default: Any = None) -> Any:
    """The declaration of an option, which stands as the default of its field or parameter."""
    looks: dict[str, Any] = {"metavar": metavar, "rich_help_panel": panel, "show_default": False}
    return typer.Option(default, *names, help=help, **looks)


def flag(panel: str, help: str, name: str) -> Any:
    return option(panel, "", help, name, default=False)


PROBLEM, BOUNDS, PLAN = "Problem", "Problem given by bounds alone", "Plan"
TIME = "Evolution in time"
ANSWER, HARDWARE, RUN, OUTPUT = "Answer", "Hardware", "Run", "Output"
SIMULATION = option(PLAN, "NAME", "The Hamiltonian simulation: doubled (default) or gqsp.")
PLOT = option(OUTPUT, "FILE", "Also draw a .png, .pdf or .svg plot.")
Engine = Literal["cirq", "qsim", "modes"]


@group
class ProblemOptions:
    """A system that is stored or built in."""

    matrix: str | None = typer.Argument(
        None,
        metavar="MATRIX_FILE",
        help="A, as Matrix Market, .npy, .npz, .mat, CSV or text; or a PDE, as .toml.",
        rich_help_panel=PROBLEM,
    )
    rhs: str | None = option(PROBLEM, "FILE", "b. It is all ones if absent.")
    example: str | None = option(
        PROBLEM,
        "NAME",
        "spd2, asym2, poisson4, or a grid such as poisson:dim=3,bits=20, "
        "poisson-fem:dim=2,bits=10 or convection-diffusion:bits=8,peclet=5.",
    )
    layout: str | None = option(
        PROBLEM,
        "NAME",
        "How to read MATRIX_FILE where it could be read in two ways: table, triplets, "
        "symmetric, hermitian, summed, header, labels, blanks, real or complex. "
        "Join several with commas.",
    )
    norm: float | None = option(PROBLEM, "X", "Your own bound on ||A||.")
    inverse_norm: float | None = option(PROBLEM, "X", "Your own bound on ||A^-1||.")
    time: float | None = option(
        TIME, "T", "Ask for u(T) of du/dt = -A u + b. Here b is 0 without --rhs."
    )
    initial: str | None = option(
        TIME, "FILE", "u(0), or a number for every entry. All ones without --rhs, else 0."
    )
    negate: bool = flag(TIME, "The file holds -A, as in control theory.", "--negate")
    decay: float | None = option(
        TIME, "G", "||u(0)|| / ||u(T)||. It names black boxes, in place of --kappa."
    )


@group
class BoundsOptions:
    """Black-box oracles. The names are those of `Problem.from_bounds`."""

    kappa: float | None = option(
        BOUNDS, "K", "The bound on ||A^-1||, for oracles with alpha_A = 1."
    )
    n_qubits: int | None = option(BOUNDS, "N", "The qubits of x (20).")
    non_hermitian: bool = flag(BOUNDS, "A is not Hermitian.", "--non-hermitian")
    complex: bool = flag(BOUNDS, "A or b is not real.", "--complex")
    # Counts are floats here so that 1e6 is accepted. The library sees that they are whole.
    oracle_toffolis: float | None = option(BOUNDS, "N", "Toffolis of a query to A.")
    oracle_t: float | None = option(BOUNDS, "N", "T gates of a query to A.")
    oracle_ancillas: int | None = option(BOUNDS, "N", "Ancillas of U_A (1).")
    rhs_toffolis: float | None = option(BOUNDS, "N", "Toffolis of a query to b.")
    rhs_t: float | None = option(BOUNDS, "N", "T gates of a query to b.")


@group
class PlanOptions:
    """The choices that every solver takes. The names are those of `Settings`."""

    readout: str | None = option(
        ANSWER,
        "WHAT",
        "state (default), norm, mean, entry:I, overlap:FILE, observable:X, samples:N, vector.",
    )
    tolerance: float | None = option(
        ANSWER, "T", "A read-out's error, over its scale, such as ||x|| (1e-2)."
    )
    relative: bool = flag(ANSWER, "Make the tolerance a share of the answer itself.", "--relative")
    answer_size: float | None = option(
        ANSWER, "S", "For black boxes: the answer's magnitude over its scale."
    )
    readout_toffolis: float | None = option(ANSWER, "N", "Toffolis of a black box for c or for M.")
    readout_t: float | None = option(ANSWER, "N", "T gates of the same.")
    least_squares: bool = flag(
        ANSWER, "Solve for the pseudo-inverse times b, for any A.", "--least-squares"
    )
    rank_threshold: float | None = option(
        ANSWER, "X", "Singular values under this fraction of the largest count as zero."
    )
    eps: float | None = option(
        ANSWER, "E", "The error allowed in the state (1e-6; 0.1 to simulate)."
    )
    xi: str | None = option(
        PLAN, "X|unknown", "The norm ||A^-1 b|| / ||b||. With unknown, finding it is counted."
    )
    xi_factor: float | None = option(
        PLAN, "C", "The solver knows xi only within this factor (1; 2 to read out)."
    )
    confidence: float | None = option(
        ANSWER, "P", "That a read-out, or a search for xi, is right (0.99)."
    )
    reformulate: Literal["none", "scale", "definite", "best"] | None = option(
        PLAN, "HOW", "none (default), scale, definite or best, the cheapest form of A."
    )
    minimise: Literal["volume", "gates", "qubits", "time"] | None = option(
        PLAN, "GOAL", "volume (default; qubits times seconds), gates, qubits or time."
    )
    synthesis: Literal["unmixed", "mixed"] | None = option(
        PLAN, "NAME", "Of rotations: by default unmixed for a state, mixed to read out."
    )
    precondition: Literal["auto", "on", "off"] | None = option(
        PLAN, "MODE", "auto (default), on or off: precondition with the solution norm."
    )
    simulation: Literal["doubled", "gqsp"] | None = SIMULATION
    encoding: str | None = option(
        PLAN,
        "NAME",
        "dense, pauli, banded, sparse, stencil, dyadic or elements; else the cheapest.",
    )
    classical_rate: float | None = option(
        ANSWER, "R", "Operations a second of the classical machine (1e12)."
    )


@group
class SolverOptions:
    """One solver, and any of its parameters."""

    solver: str | None = option(
        PLAN, "NAME", "paper (default), tuned, filtered, qsvt, shortcut or best, the cheapest."
    )
    set: list[str] | None = option(
        PLAN, "NAME=VALUE", "Fix r, R, L, N_p, N_q or rounds. Repeat it, or use commas."
    )


@group
class HardwareOptions:
    """The hardware. The names are those of `resolve_hardware`."""

    hardware: str | None = option(
        HARDWARE,
        "NAME|FILE",
        "google-2025 (default), willow, gidney-fowler, beverland, or a TOML file.",
    )
    error_rate: float | None = option(HARDWARE, "P", "The physical error rate.")
    cycle_time: float | None = option(HARDWARE, "SECONDS", "One round of error correction.")
    reaction_time: float | None = option(
        HARDWARE, "SECONDS", "From a measurement to a gate that needs it."
    )
    failure_budget: float | None = option(
        HARDWARE, "P", "The risk of a logical fault in an answer (0.01)."
    )
    factories: int | None = option(HARDWARE, "N", "Fix the number of factories.")
    max_qubits: float | None = option(HARDWARE, "N", "The most physical qubits.")


@dataclass(frozen=True)
class EstimateOptions:
    """The groups that say what is to be costed."""

    source: ProblemOptions
    bounds: BoundsOptions
    plan: PlanOptions
    choice: SolverOptions
    machine: HardwareOptions


@group
class RunOptions:
    """A simulation. The names are those of `duhamel.simulate`."""

    engine: Engine | None = option(
        RUN, "NAME", "cirq, qsim or modes. By default cirq if it is quick, else modes."
    )
    circuit: Literal["qsp", "product-formula"] | None = option(
        RUN, "NAME", "qsp (default), which estimate counts, or the paper's product-formula."
    )
    steps: int | None = option(RUN, "M", "The steps of the product formula (512).")
    shots: float | None = option(RUN, "N", "Also sample this many runs.")
    observable: str | None = option(
        RUN, "PAULIS|FILE", "Also measure a string like ZI, or a Hermitian matrix."
    )
    seed: int | None = option(RUN, "N", "Seeds --shots and --xi unknown (0).")
    max_seconds: float | None = option(
        RUN, "S", "Refuse a run that is predicted to take longer (900)."
    )
    max_gigabytes: float | None = option(
        RUN, "G", "Refuse a run that is predicted to need more memory (4)."
    )


@group
class OutputOptions:
    """Where the report goes, and how."""

    format: str | None = option(
        OUTPUT, "NAME", f"{', '.join(FORMATS)}. By default, from the suffix of --output."
    )
    output: str | None = option(
        OUTPUT, "FILE", "Write the report here, not to the screen.", "--output", "-o"
    )
