"""The report of a simulation: what ran, beside what the estimate predicts."""

from collections.abc import Iterator
from typing import Any

from duhamel.estimates.assumptions import warnings
from duhamel.reports.document import Block, Detail, Document, Facts, Notes, Table
from duhamel.reports.kinds import estimate, measured_answer
from duhamel.reports.kinds.measured_answer import entries, largest_entries
from duhamel.reports.numbers import down, exact, in_full, near, up, up_within
from duhamel.reports.problem import describe_problem
from duhamel.reports.provenance import provenance
from duhamel.results.estimate import Estimate
from duhamel.results.simulation import Simulation


def document(result: Simulation, detail: Detail) -> Document:
    if result.readout is not None:
        return measured_answer.document(result, detail)
    wide, predicted = detail > Detail.SCREEN, result.estimate
    blocks: list[Block] = [_checks(result, "Measured and predicted" * wide)]
    blocks += [Facts("", list(_facts(result))), _solution(result, wide)]
    if wide:
        blocks.append(estimate.parameters("Plan", result.parameters))
    if wide and predicted is not None:
        blocks.append(estimate.error_budget(predicted))
    spoilt = []
    if predicted is not None:
        spoilt = warnings(
            predicted.error.bound > predicted.error.target, predicted.success_probability
        )
    notes = Notes("Assumptions", [*spoilt, *result.assumptions])
    blocks += [notes, provenance(result, detail)]
    return Document(f"Simulation: {result.name}", _headline(result), blocks)


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row for each entry of x, with the figures of the whole run repeated."""
    if data.get("readout"):
        return measured_answer.records(data)
    apart = ("state", "x", "estimate", "measurements", "readout")
    run = {key: value for key, value in data.items() if key not in apart}
    measured = dict(data["measurements"])
    counts = measured.pop("counts", None)
    keys = ("error", "success_probability", "queries")
    predicted = {key: data["estimate"][key] for key in keys} if data["estimate"] else {}
    return [
        {
            "index": index,
            "state": dict(zip(("re", "im"), state, strict=True)),
            "x": dict(zip(("re", "im"), x, strict=True)),
            **({} if counts is None else {"count": counts[index]}),
            **run,
            "measurements": measured,
            "estimate": predicted,
        }
        for index, (state, x) in enumerate(zip(data["state"], data["x"], strict=True))
    ]


def _headline(result: Simulation) -> str:
    start = f"On the {result.engine} engine,"
    if result.trial is not None and not result.trial.succeeded:
        start = f"The sampled trial FAILED. {start} had its last try succeeded,"
    if result.estimate is None:
        return f"{start} the product formula gives the state with error {up(result.state_error)}."
    assert result.state_error is not None
    eps = result.estimate.error.target
    verdict = "within" if result.state_error <= eps else "OVER"
    return (
        f"{start} the {result.estimate.solver} solver gives the state with error "
        f"{up_within(result.state_error, eps)}, {verdict} eps = {exact(eps)}."
    )


def _checks(result: Simulation, title: str) -> Table:
    planned = ", planned" * (result.engine == "modes")
    measured = {
        "state error": up(result.state_error),
        "error of x, with its norm": up(result.vector_error),
        "success before amplification": near(result.attempt_probability or 0),
        "success after it": near(result.success_probability or 0),
        f"queries to A{planned}": in_full(result.queries.A),
        f"queries to b{planned}": in_full(result.queries.b),
        "qubits": in_full(result.qubits),
    }
    if result.estimate is None:
        del measured["success after it"]  # The product formula is not amplified.
        return Table(title, ("", "measured"), list(measured.items()))
    rows = zip(measured, measured.values(), _predictions(result, result.estimate), strict=True)
    note = "The table is for the last try of the trial." * (result.trial is not None)
    return Table(title, ("", "measured", "predicted"), list(rows), note)


def _predictions(result: Simulation, predicted: Estimate) -> list[str]:
    """After a search or a guess the estimate's bounds are over all tries, not for any one."""
    low, high = predicted.plan["amplitude"]
    bounds = [
        f"at most {up_within(predicted.error.bound, predicted.error.target)}",
        "no bound",
        f"{down(low**2, 4)} to {up(high**2, 4)}",
        f"at least {down(predicted.success_probability, 4)}",
    ]
    method = (predicted.norm_search or {}).get("method")
    if method not in (None, "none needed"):
        bounds[2:] = ["", ""]
    one_try = result.counted or predicted.queries.per_run
    queries = [in_full(int(one_try.A)), in_full(int(one_try.b))]
    return [*bounds, *queries, f"{in_full(predicted.logical.qubits)} logical"]


def _facts(result: Simulation) -> Iterator[tuple[str, str]]:
    predicted, trial, measured = result.estimate, result.trial, result.measurements
    if predicted is None:
        used = ", ".join(f"{name} = {near(value)}" for name, value in result.parameters.items())
        yield from [("Problem", result.name), ("Circuit", f"product formula: {used}")]
    else:
        yield from [*describe_problem(predicted), estimate.describe_solver(predicted)]
    if trial is not None and predicted is not None:
        spent, mean = trial.queries, predicted.queries.expected
        known = "unknown" if result.inputs["xi"] == "unknown" else "loosely known"
        yield (
            "Trial",
            f"xi {known}; {'succeeded' if trial.succeeded else 'FAILED'}, with probes "
            f"{trial.probes:,} and tries {trial.tries:,}. It took {spent.A:,} queries to A and "
            f"{spent.b:,} to b; a success takes at most {up(mean.A)} and {up(mean.b)} on average.",
        )
    if "shots" in measured:
        yield "Shots", f"{measured['successes']:,} of {measured['shots']:,} succeeded"
    if "expectation" in measured:
        value = f"{near(measured['expectation'], 6)} in the output state"
        if "sampled_expectation" in measured:
            value += f", {near(measured['sampled_expectation'])} from the shots"
        yield "Observable", value


def _solution(result: Simulation, wide: bool) -> Table:
    assert result.state is not None and result.x is not None
    columns = {"state": entries(result.state), "x": entries(result.x)}
    if "counts" in result.measurements:
        columns["shots"] = [in_full(count) for count in result.measurements["counts"]]
    return largest_entries(result.state, columns, wide)
