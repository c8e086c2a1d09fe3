"""From the options of `duhamel simulate` to the arguments of `duhamel.simulate`."""

from typing import Any

from duhamel.cli.arguments import arguments_of
from duhamel.cli.groups import given, refuse
from duhamel.cli.options import (
    BoundsOptions,
    PlanOptions,
    ProblemOptions,
    RunOptions,
    SolverOptions,
)
from duhamel.model.errors import DuhamelError
from duhamel.reports import circuit_format


def simulation_arguments(
    source: ProblemOptions,
    plan: PlanOptions,
    choice: SolverOptions,
    run: RunOptions,
    save_circuit: str | None,
) -> dict[str, Any]:
    options = given(run)
    if run.circuit == "product-formula":
        refuse({**vars(plan), "solver": choice.solver}, "does not apply to the product formula")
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
    return arguments_of(source, BoundsOptions(), plan, choice, None) | options
