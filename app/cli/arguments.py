"""From the options of a command to the arguments of the Python interface."""

from typing import TYPE_CHECKING, Any

from duhamel.cli.groups import given, refuse
from duhamel.cli.options import (
    BoundsOptions,
    HardwareOptions,
    PlanOptions,
    ProblemOptions,
    SolverOptions,
)
from duhamel.model.errors import DuhamelError

if TYPE_CHECKING:
    from duhamel.estimators.hardware import Hardware
    from duhamel.problems.problem import Problem


def arguments_of(
    source: ProblemOptions,
    bounds: BoundsOptions,
    plan: PlanOptions,
    choice: SolverOptions,
    machine: HardwareOptions | None,
) -> dict[str, Any]:
    """The keywords of `duhamel.estimate`. What is quick to check comes before any file is read."""
    _check_problem(source, bounds, plan)
    options = given(plan) | given({"solver": choice.solver})
    if choice.set:
        options["overrides"] = _overrides(choice.set)
    if plan.xi not in (None, "unknown"):
        options["xi"] = number(options["xi"], "--xi takes a number or 'unknown'")
    if plan.xi != "unknown" and plan.xi_factor is None and plan.readout in (None, "state"):
        reason = "applies only with --xi unknown, --xi-factor or --readout"
        refuse({"confidence": plan.confidence}, reason)
    check_simulation(choice.solver, plan.simulation)

    from duhamel.arguments import settings_of
    from duhamel.problems.pde.files import is_equation_file

    settings = settings_of(options)
    options["readout"] = settings.question  # Its file has been read.
    if machine is not None:
        options["hardware"] = hardware_of(machine)
    # Here xi describes the system too. Elsewhere it is only what the solver is told.
    trusted = source.inverse_norm is not None and settings.factor == 1
    trusted = trusted and not is_equation_file(source.matrix)
    describes = isinstance(options.get("xi"), float) and (bounds.kappa is not None or trusted)
    problem = _problem(source, bounds, plan, options["xi"] if describes else None)
    if describes and settings.factor == 1:
        del options["xi"]
    return {"problem": problem, **options}


def files_read(
    source: ProblemOptions, plan: PlanOptions, machine: HardwareOptions
) -> tuple[str | None, ...]:
    """Whatever may name an input file, which no output may replace."""
    from duhamel.problems.pde.files import files_named_in

    named = source.matrix, source.rhs, machine.hardware, (plan.readout or "").partition(":")[2]
    return *named, *files_named_in(source.matrix)


def check_simulation(solver: str | None, simulation: str | None) -> None:
    from duhamel.model.planners import SOLVERS

    if solver in SOLVERS and not SOLVERS[solver].evolves:
        refuse({"simulation": simulation}, f"does not apply to {solver}, which has no Hamiltonian")


def number(text: str, expected: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise DuhamelError(f"{expected}, not {text!r}.") from None


def _check_problem(source: ProblemOptions, bounds: BoundsOptions, plan: PlanOptions) -> None:
    ways = given(
        {"a matrix file": source.matrix, "--example": source.example, "--kappa": bounds.kappa}
    )
    if not ways:
        raise DuhamelError("Name a problem: a matrix file, --example NAME or --kappa K.")
    if len(ways) > 1:
        raise DuhamelError(f"Name one problem, not {' and '.join(ways)}.")
    if not plan.least_squares:
        refuse({"rank_threshold": plan.rank_threshold}, "applies only with --least-squares")
    if bounds.kappa is None:
        refuse(bounds, "applies only to a problem given by --kappa")
    else:
        refuse({"encoding": plan.encoding}, "does not apply to the black boxes of --kappa")
    if source.matrix is None:
        refuse({**vars(source), "example": None}, "applies only to a matrix file")


def _problem(
    source: ProblemOptions, bounds: BoundsOptions, plan: PlanOptions, xi: float | None
) -> "Problem":
    from duhamel.problems.problem import Problem

    if source.example is not None:
        return Problem.from_example(source.example)
    if source.matrix is not None:
        how = {
            name: getattr(plan, name) for name in ("reformulate", "least_squares", "rank_threshold")
        }
        how |= {name: getattr(source, name) for name in ("norm", "inverse_norm", "layout")}
        return Problem.from_file(source.matrix, source.rhs, xi=xi, **given(how))
    stated = given(bounds)
    hermitian = not stated.pop("non_hermitian", False)
    real = not stated.pop("complex", False)
    return Problem.from_bounds(
        **stated, xi=xi, hermitian=hermitian, real=real, least_squares=plan.least_squares
    )


def hardware_of(machine: HardwareOptions) -> "Hardware":
    from duhamel.estimators.hardware import resolve_hardware

    changes = given(machine)
    spec = [changes.pop("hardware")] if "hardware" in changes else []
    return resolve_hardware(*spec, **changes)


def _overrides(items: list[str]) -> dict[str, float]:
    overrides: dict[str, float] = {}
    for item in ",".join(items).split(","):
        name, equals, value = (part.strip() for part in item.partition("="))
        if not name or not equals:
            raise DuhamelError(f"--set takes NAME=VALUE, such as r=8, not {item!r}.")
        if name in overrides:
            raise DuhamelError(f"--set gives {name} twice. Keep one.")
        overrides[name] = number(value, f"--set {name} takes a number")
    return overrides
