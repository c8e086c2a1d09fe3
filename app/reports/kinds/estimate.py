"""The report of one estimate."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from duhamel.estimators.hardware.schedules import ReactionLimited
from duhamel.reports import answers
from duhamel.reports.document import Block, Detail, Document, Facts, Notes, Plot, Table
from duhamel.reports.measures import INFEASIBLE, PHYSICAL_QUBITS, RUNTIME
from duhamel.reports.numbers import (
    down,
    duration,
    exact,
    in_columns,
    near,
    percent,
    roughly,
    size,
    up,
    up_within,
)
from duhamel.reports.problem import describe_problem
from duhamel.reports.provenance import provenance
from duhamel.results.estimate import Estimate

LEFT_OUT = "left out"
_COMPONENTS_ON_SCREEN = 3
_DERIVED = "The derivations in Duhamel's manual define each of these."
_GOALS = {
    "volume": "the least qubits times seconds",
    "gates": "the fewest gates",
    "qubits": "the fewest qubits",
    "time": "the shortest runtime",
}
#: The one component whose name needs the paper.
_SUM = "sum of K, J and C"
_SUM_IN_FULL = (
    " K, J and C are the terms of the simulated Hamiltonian: K holds A, J makes the evolution "
    "unitary, and C feeds in b. Their sum is the gates that weigh and select them."
)


def document(result: Estimate, detail: Detail) -> Document:
    facts = [("Qubits", _qubits(result)), *_depth(result), *_summary(result)]
    blocks: list[Block]
    if detail == Detail.SCREEN:
        facts.append(("Gates", _largest_parts(result)))
        assumed = " ".join(result.assumptions)
        facts += [*_cheaper(result), *classical(result), ("Assumes", assumed)]
        blocks = [_costs(result), Facts("", facts)]
    else:
        blocks = [Facts("", facts), _costs_in_full(result)]
        blocks.append(Facts("For scale", [*_cheaper(result), *classical(result)]))
        blocks += [*details(result, detail), Notes("Assumptions", result.assumptions)]
    blocks.append(provenance(result, detail))
    return Document(f"Resource estimate: {result.problem.name}", headline(result), blocks)


def records(data: dict[str, Any]) -> list[dict[str, Any]]:
    """One row. The breakdown is keyed by name, and the frontier has no place in it."""
    parts = {p["name"]: {"toffoli": p["toffoli"], "t": p["t"]} for p in data["breakdown"]}
    physical = {key: value for key, value in data["physical"].items() if key != "frontier"}
    first = {key: data[key] for key in ("solver", "problem", "queries", "logical")}
    return [{**first, "physical": None, **data} | {"physical": physical, "breakdown": parts}]


def describe_solver(result: Estimate) -> tuple[str, str]:
    plan = result.plan
    shape = ["preconditioned"] * (plan.get("s") is not None)
    shape += [f"polynomial degree {up(plan['degree'])}"] if "degree" in plan else []
    shape.append(f"amplification rounds {up(plan['rounds'])}")
    shape += [f"filter degree {up(plan['filter_degree'])}"] if "filter_degree" in plan else []
    return "Solver", f"{result.solver}: {', '.join(shape)}"


def without_oracles(result: Estimate) -> str:
    """The sentence that qualifies every figure that rests on gates, or nothing."""
    names = " and ".join(result.left_out)
    return names and f"Gates, qubits and runtimes leave out the gates of {names}."


def headline(result: Estimate) -> str:
    if result.success_probability == 0:
        answer = "With these parameters no success is guaranteed, so only one run is costed."
        return f"{answer} {without_oracles(result)}".rstrip()
    what = answers.subject(result)
    retries = ", retries included" * (result.readout.kind == "state")
    answer = f"{what[0].upper()}{what[1:]} takes {up(result.queries.expected.A)} queries to A"
    if result.physical.feasible:
        answer += f" and {RUNTIME.text(result)} on {PHYSICAL_QUBITS.text(result)} physical qubits"
        answer += f"{retries}."
    else:
        answer += f"{retries}. It is {INFEASIBLE} on this hardware."
    if result.error.bound > result.error.target:
        answer += " Its error bound exceeds eps."
    if any(line.startswith("WARNING") for line in result.assumptions):
        answer += " Read the WARNING below."
    sentences = answer, answers.lost_in_the_error(result.readout), without_oracles(result)
    return " ".join(filter(None, sentences))


def _summary(result: Estimate) -> list[tuple[str, str]]:
    error, physical = result.error, result.physical
    machine = f"{INFEASIBLE}. {physical.reason}"
    if physical.failure_probability is not None:
        risk = up_within(_risk(physical), result.inputs["hardware"]["failure_budget"])
        factories = f"{physical.factories:,} factor{'y' if physical.factories == 1 else 'ies'}"
        unit = "an answer" if physical.answer_failure_probability else "a run"
        machine = f"distance {physical.code_distance}, {factories}, fault risk {risk} {unit}"
    bound = f"at most {up_within(error.bound, error.target)} (eps {exact(error.target)})"
    bound += answers.angle_proviso(result)
    chance = down(result.success_probability)
    return [
        ("Machine", f"{result.inputs['hardware']['name']}: {machine}"),
        *(answers.facts(result) or [("Error", f"{bound}; success at least {chance} a run")]),
        describe_solver(result),
        *describe_problem(result),
        *_worst(result),
    ]


def _worst(result: Estimate) -> list[tuple[str, str]]:
    case = result.worst_case
    if case is None:
        return []
    text = f"xi is {near(case.xi)}"
    if case.estimate != case.xi:
        text += f", and the solver's estimate of it is {near(case.estimate)}"
    if case.most_queries and case.most_queries != result.queries.expected.A:
        text += f"; no case needs over {up(case.most_queries)} queries to A"
    return [("Worst case", text)]


def _costs(result: Estimate) -> Table:
    queries, logical, physical = result.queries, result.logical, result.physical
    runtime = duration(physical.seconds) if physical.feasible else INFEASIBLE
    several = result.readout.kind != "state" or "max_runs" in (result.norm_search or {})
    run = queries.per_run.A, queries.per_run.b, logical.toffoli, logical.t
    mean = queries.expected.A, queries.expected.b, logical.expected_toffoli, logical.expected_t
    rows = [
        ("longest run" if several else "one run", *map(up, run), runtime),
        ("expected", *map(up, mean), RUNTIME.text(result)),
    ]
    header = ("", "queries to A", "queries to b", "Toffolis", "T gates", "runtime")
    return Table("", header, in_columns(rows))


def _costs_in_full(result: Estimate) -> Table:
    logical = result.logical
    note = (
        "Expected costs are for the whole answer, retries included. The T gates include "
        f"{up(logical.rotations)} rotations a run, at {logical.t_per_rotation} each. Costs are "
        f"rounded up. {without_oracles(result)}"
    )
    return replace(_costs(result), title="Costs", note=note.rstrip())


def _qubits(result: Estimate) -> str:
    physical = f" in {PHYSICAL_QUBITS.text(result)} physical qubits" * result.physical.feasible
    return f"{up(result.logical.qubits)} logical qubits{physical}"


def _depth(result: Estimate) -> list[tuple[str, str]]:
    """Results saved by 0.2.0 have neither figure."""
    logical = result.logical
    text = f"at most {up(logical.depth)} a run, with {up(logical.clifford)} Clifford gates"
    return [] if logical.depth is None else [("Depth", text)]


def _largest_parts(result: Estimate) -> str:
    shown = result.breakdown[:_COMPONENTS_ON_SCREEN]
    parts = [f"{percent(part.share)} {part.name}{_gloss(result, part.name)}" for part in shown]
    parts += [f"{oracle} {LEFT_OUT}" for oracle in result.left_out]
    return "; ".join(parts)


def _gloss(result: Estimate, component: str) -> str:
    """A few words on a component whose name does not speak for itself."""
    if component == "preconditioner" and result.plan.get("s") is None:
        return " (here the projection away from b)"
    return " (the Hamiltonian's three terms)" * (component == _SUM)


def _cheaper(result: Estimate) -> list[tuple[str, str]]:
    cheaper = sorted(result.alternatives.items(), key=lambda item: item[1])
    costs = ", ".join(f"{name} {roughly(queries)}" for name, queries in cheaper)
    lines = [("Cheaper", f"{costs} queries to A")] * bool(cheaper)
    if (form := result.better_form) is not None:
        flags = "--reformulate " + ("best" if "+" in form.reformulation else form.reformulation)
        flags += f" --solver {form.solver}" * (form.solver != result.solver)
        lines.append(("Better form", f"{roughly(form.queries)} queries to A with {flags}"))
    return lines


def classical(result: Estimate) -> list[tuple[str, str]]:
    cost = result.classical
    text = f"{roughly(cost.operations)} operations for {cost.answer} ({cost.method})"
    if cost.seconds is not None and cost.seconds < 1e-3:
        text += ": under 1 ms"
    elif cost.seconds is not None:
        text += f": {duration(cost.seconds)} at {exact(result.inputs['classical_rate'])} a second"
    return [("Classical", f"{text}. {cost.remark}" if cost.remark else text)]


def error_budget(result: Estimate, of: str = "") -> Table:
    error = result.error
    terms = [(name.replace("_", " "), up(value)) for name, value in error.terms.items()]
    totals = [("bound", up_within(error.bound, error.target)), ("target eps", exact(error.target))]
    mixed = result.inputs["synthesis"] == "mixed" and result.readout.kind == "state"
    measure = "in trace distance" if mixed else "in the 2-norm, up to a global phase"
    measure += answers.angle_proviso(result)
    note = f"The terms sum to a bound on the error of the state, {measure}. {_DERIVED}"
    return Table(
        f"Error budget{of}", ("source", "error at most"), in_columns([*terms, *totals]), note
    )


def details(result: Estimate, detail: Detail, *, of: str = "") -> Iterator[Block]:
    """What backs the costs. `of` ends each title, in a report of several solvers."""
    yield from answers.budget(result, of)
    yield error_budget(result, of)

    parts = [(p.name, up(p.toffoli), up(p.t), percent(p.share)) for p in result.breakdown]
    parts += [(oracle, LEFT_OUT, LEFT_OUT, "") for oracle in result.left_out]
    note = "For one run. A share counts two T gates as one Toffoli."
    note += _SUM_IN_FULL * any(part.name == _SUM for part in result.breakdown)
    header = ("component", "Toffolis", "T gates", "share")
    yield Table(f"Where the gates{of} go", header, in_columns(parts), note)

    if result.physical.feasible:
        yield _frontier(result, of)
    yield Plot("Qubits against runtime, and the share of each component in the gates", result.plot)
    yield parameters(f"Plan{of}", result.plan)
    if result.norm_search is not None:
        yield parameters("Search for the solution norm", result.norm_search)
    if detail >= Detail.FORMULAS and result.bloq is not None:
        from duhamel.reports.call_graph import call_graph
        from duhamel.reports.drawings.report import circuit_plots
        from duhamel.reports.kinds.complexity import formulas_behind

        yield from circuit_plots(result.bloq)
        yield replace(call_graph(result), title=f"Call graph{of}")
        yield from formulas_behind(result)


def _frontier(result: Estimate, of: str) -> Table:
    chosen, budget = result.physical, result.inputs["hardware"]["failure_budget"]
    designs, span = chosen.frontier, "runtime" if chosen.answer_failure_probability else "one run"
    columns = {
        "": [
            "chosen" * ((d.qubits, d.seconds) == (chosen.qubits, chosen.seconds)) for d in designs
        ],
        "physical qubits": [up(d.qubits) for d in designs],
        span: [duration(d.expected_seconds or d.seconds) for d in designs],
        "lookup width": [up(d.lookup_width) if d.lookup_width else "none" for d in designs],
        "distance": [up(d.code_distance) for d in designs],
        "factories": [up(d.factories) for d in designs],
        "fault risk": [up_within(_risk(d), budget) for d in designs],
        "gates": ["overlap" if d.schedule == ReactionLimited.name else "in turn" for d in designs],
        "limited by": [d.limited_by for d in designs],
    }
    note = (
        f"The chosen design has {_GOALS[result.inputs['minimise']]}. Its factories work in these "
        f"stages, where d is a code distance: {chosen.factory}. A lookup reads so many stored "
        "angles at once. Lattice surgery is how the code does a gate."
    )
    rows = in_columns(zip(*columns.values(), strict=True))
    return Table(f"Qubits against runtime{of}", list(columns), rows, note, words=(0, 7, 8))


def _risk(design: Any) -> float:
    """The risk of a logical fault in an answer. Results saved by 0.1.0 have only that of a run."""
    return design.answer_failure_probability or design.failure_probability


def parameters(title: str, values: dict[str, Any]) -> Table:
    """Named values, in two pairs of columns."""
    cells = [(name, _value(value)) for name, value in values.items() if value is not None]
    half = (len(cells) + 1) // 2
    pairs = zip(cells[:half], [*cells[half:], ("", "")], strict=False)
    return Table(title, ("parameter", "value") * 2, [(*a, *b) for a, b in pairs], _DERIVED, (0, 2))


def _value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_value, value))
    if isinstance(value, int):
        return size(value)
    return value if isinstance(value, str) else near(value, 6)
