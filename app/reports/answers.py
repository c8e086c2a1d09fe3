"""How reports speak of the answer that is costed."""

from decimal import Decimal

from duhamel.reports.document import Block, Table
from duhamel.reports.numbers import exact, in_columns, up, up_within
from duhamel.results.estimate import Estimate

NAMES = {
    "state": "one solution state",
    "norm": "the norm of x",
    "mean": "the mean of x",
    "entry": "an entry of x",
    "overlap": "the overlap of c with x",
    "observable": "the mean of the observable",
    "samples": "drawing samples from x",
    "vector": "all of x",
}
_ERRORS = {
    "solver": "the solver's bias",
    "norm": "doubt about the norm",
    "gates": "imperfect gates",
    "statistics": "statistical error",
}
_RISKS = {
    "search": "a misleading search",
    "narrowing": "a misleading first estimate",
    "statistics": "chance in the last measurement",
    "gates": "imperfect gates",
    "faults": "logical faults",
}


def name(readout: str) -> str:
    """What a value of --readout asks for, in lower case."""
    kind, _, argument = readout.partition(":")
    if kind == "samples":
        return f"drawing {int(argument):,} sample{'s' * (argument != '1')} from x"
    return f"entry {argument} of x" if kind == "entry" else NAMES[kind]


def fraction(value: float) -> str:
    """An input, with all its digits: as a percentage, unless that is very small."""
    return exact(value) if value < 1e-4 else f"{(Decimal(repr(value)) * 100).normalize():f}%"


def subject(result: Estimate) -> str:
    """What the cost buys, as the subject of "takes", in lower case."""
    readout = result.readout
    if readout is None or readout.tolerance is None or readout.confidence is None:
        return NAMES["state"]
    return (
        f"{name(result.inputs['readout'])} to {fraction(readout.tolerance)}, at "
        f"{fraction(readout.confidence)} confidence,"
    )


def facts(result: Estimate) -> list[tuple[str, str]]:
    """The lines of a summary that say how the answer is read out."""
    readout = result.readout
    if readout is None or readout.tolerance is None or readout.confidence is None:
        return []
    *before, last = readout.measurements
    how = "one run" if last.circuits == 1 else f"{up(last.circuits)} runs"
    if last.uses > 1:
        how += f"{' that uses' if last.circuits == 1 else ' that each use'} the solver"
        how += f" {up(last.uses)} times"
    elif readout.kind == "samples":
        how = f"{up(last.circuits)} runs on average"
    first = ["a search"] * ("search" in readout.risks)
    first += [f"{len(before)} coarse estimate{'s' * (len(before) > 1)}"] * bool(before)
    after = f", after {' and '.join(first)} of the norm" * bool(first)
    limit = f"{exact(readout.tolerance)} {'in ' * (readout.kind == 'samples')}{readout.relative_to}"
    return [
        ("Error", f"at most {limit}, with probability at least {exact(readout.confidence)}"),
        ("Read-out", f"{readout.method}: {how}{after}"),
    ]


def budget(result: Estimate, of: str = "") -> list[Block]:
    """The tables of the answer's tolerance and risk."""
    readout = result.readout
    if readout is None or readout.tolerance is None or readout.confidence is None:
        return []
    errors = [(_ERRORS[key], up(value)) for key, value in readout.errors.items()]
    risks = [(_RISKS[key], up(value)) for key, value in readout.risks.items()]
    allowed = float(1 - Decimal(repr(readout.confidence)))
    measurements = [
        (m.purpose, m.method, up(m.runs), up(m.uses), up(m.queries)) for m in readout.measurements
    ]
    unit = (
        "in total variation"
        if readout.kind == "samples"
        else f"as a share of {readout.relative_to}"
    )
    return [
        Table(
            f"Measurements{of}",
            ("purpose", "method", "runs", "uses a run", "queries to A a run"),
            in_columns(measurements),
            "A use is one pass through the solver's part of the circuit, or through its inverse. "
            "Runs are means, and include an allowance for a misleading first estimate.",
            words=(0, 1),
        ),
        Table(
            f"The answer's tolerance{of}",
            ("source", "error at most"),
            in_columns([*errors, ("tolerance", exact(readout.tolerance))]),
            f"Errors are {unit}.",
        ),
        Table(
            f"The answer's risk{of}",
            ("source", "probability at most"),
            in_columns([*risks, ("in all", up_within(sum(readout.risks.values()), allowed))]),
            "The answer is within its tolerance unless one of these happens.",
        ),
    ]
