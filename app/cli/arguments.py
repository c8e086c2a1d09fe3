"""From the options of a command to the arguments of the Python interface."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from duhamel.cli.groups import given, refuse
from duhamel.cli.options import EstimateOptions, HardwareOptions, RunOptions
from duhamel.model.errors import DuhamelError
from duhamel.reports import circuit_format

if TYPE_CHECKING:
    from duhamel.estimators.hardware import Hardware
    from duhamel.problems.problem import Problem

_TIMING = ("time", "initial", "negate", "decay")


def arguments_of(asked: EstimateOptions) -> dict[str, Any]:
    """The keywords of `duhamel.estimate`. What is quick to check comes before any file is read."""
    _check_problem(asked)
    source, plan, choice = asked.source, asked.plan, asked.choice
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
    if given(asked.machine):
        options["hardware"] = hardware_of(asked.machine)
    # Here xi describes the system too. Elsewhere it is only what the solver is told.
    trusted = source.inverse_norm is not None and settings.factor == 1
    trusted = trusted and not is_equation_file(source.matrix)
    describes = isinstance(options.get("xi"), float) and (asked.bounds.kappa is not None or trusted)
    problem = _problem(asked, options["xi"] if describes else None)
    if describes and settings.factor == 1:
        del options["xi"]
    return {"problem": problem, **options}


def simulation_arguments(
    asked: EstimateOptions, run: RunOptions, save_circuit: str | None
) -> dict[str, Any]:
    """The keywords of `duhamel.simulate`."""
    options, plan = given(run), asked.plan
    if run.circuit == "product-formula":
        refuse(
            vars(plan) | {"solver": asked.choice.solver}, "does not apply to the product formula"
        )
    else:
        refuse({"steps": run.steps}, "applies only with --circuit product-formula")
    if (
        run.shots is None
        and plan.xi != "unknown"
        and (plan.readout, plan.xi_factor) == (None, None)
    ):
        reason = "applies only with --readout, --xi-factor, --shots or --xi unknown"
        refuse({"seed": run.seed}, reason)
    if save_circuit is not None:
        circuit_format(save_circuit)
        if options.setdefault("engine", "cirq") == "modes":
            raise DuhamelError("The modes engine builds no circuit to save. Use --engine cirq.")
    return arguments_of(asked) | options


def files_read(asked: EstimateOptions) -> tuple[str | None, ...]:
    """Whatever may name an input file, which no output may replace."""
    from duhamel.problems.pde.files import files_named_in

    source, operand = asked.source, (asked.plan.readout or "").partition(":")[2]
    named = source.matrix, source.rhs, source.initial, asked.machine.hardware, operand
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


def _check_problem(asked: EstimateOptions) -> None:
    source, bounds, plan = asked.source, asked.bounds, asked.plan
    ways = given(
        {"a matrix file": source.matrix, "--example": source.example, "--kappa": bounds.kappa}
    )
    if source.time is None:
        timing = {name: getattr(source, name) for name in _TIMING}
        refuse(timing, "applies only with --time")
    else:
        steady = {"kappa": bounds.kappa, "norm": source.norm, "inverse_norm": source.inverse_norm}
        remedy = ". Give --decay in its place" if bounds.kappa is not None else ""
        refuse(
            steady | {"least_squares": plan.least_squares}, f"does not apply with --time{remedy}"
        )
    if not ways and source.decay is None:
        last = "--kappa K" if source.time is None else "--decay G"
        raise DuhamelError(f"Name a problem: a matrix file, --example NAME or {last}.")
    if len(ways) > 1:
        raise DuhamelError(f"Name one problem, not {' and '.join(ways)}.")
    if not plan.least_squares:
        refuse({"rank_threshold": plan.rank_threshold}, "applies only with --least-squares")
    if source.matrix is not None or source.example is not None:
        refuse(bounds, "applies only to a problem given by --kappa")
    else:
        refuse({"encoding": plan.encoding}, "does not apply to the black boxes of --kappa")
    if source.matrix is None:
        others = ("example", *(() if source.time is None else ("rhs", *_TIMING)))
        refuse(vars(source) | dict.fromkeys(others), "applies only to a matrix file")


def _problem(asked: EstimateOptions, xi: float | None) -> "Problem":
    source = asked.source
    if source.time is None:
        return _system(asked, xi)
    from duhamel.problems.evolution.operands import number_in
    from duhamel.problems.evolution.start import Start
    from duhamel.problems.pde.files import is_equation_file

    timing = {name: getattr(source, name) for name in _TIMING}
    Start(source.time, decay=source.decay)  # It checks them before any file is read.
    stored = source.matrix is not None and not is_equation_file(source.matrix)
    if not stored or number_in(source.rhs) is not None:
        timing["rhs"], source = source.rhs, replace(source, rhs=None)
    return _system(replace(asked, source=source), None).evolving(**timing)


def _system(asked: EstimateOptions, xi: float | None) -> "Problem":
    from duhamel.problems.problem import Problem

    source, plan = asked.source, asked.plan
    if source.example is not None:
        return Problem.from_example(source.example)
    if source.matrix is not None:
        how = {
            name: getattr(plan, name) for name in ("reformulate", "least_squares", "rank_threshold")
        }
        how |= {name: getattr(source, name) for name in ("norm", "inverse_norm", "layout")}
        steady = source.time is None
        return Problem.from_file(source.matrix, source.rhs, xi=xi, steady=steady, **given(how))
    stated = given(asked.bounds) | given({"decay": source.decay})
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
