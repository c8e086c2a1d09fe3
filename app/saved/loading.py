"""Opening a saved result."""

import copy
import functools
import json
import os
from collections.abc import Callable
from typing import Any

from duhamel.model.errors import DuhamelError
from duhamel.model.planning.settings import Settings
from duhamel.record import SCHEMA
from duhamel.results.rerun import Rerun
from duhamel.saved.values import formula, rebuilt

Data = dict[str, Any]
#: Files of release 0.1.0 have no read-out, and all cost one state.
_STATE = {"kind": "state", "method": "retries until the flags show success"}


def load(path: str | os.PathLike) -> Any:
    """The result in a JSON report of this or an earlier release.

    It prints, plots and saves like a new one, and `to_dict` gives just what the file holds. A file
    holds no circuit, so `bloq` and `circuit` are None.
    """
    data = read_saved(path)
    try:
        result = _restored(data)
        result.report()
    except (ArithmeticError, AttributeError, LookupError, SyntaxError, TypeError, ValueError) as e:
        raise damaged(path, e) from None
    return result


def read_saved(path: str | os.PathLike) -> Data:
    """The JSON of a file, once it is known to be a result that this release reads."""
    if not isinstance(path, str | os.PathLike):
        raise DuhamelError(f"Expected the path of a JSON report, not a {type(path).__name__}.")
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            data = json.load(file)
    except OSError as error:
        raise DuhamelError(f"{name}: The file cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise DuhamelError(
            f"{name} is not JSON, or is cut short. Only a report saved as .json can be opened."
        ) from None
    if not isinstance(data, dict) or not {"schema", "version", "kind"} <= data.keys():
        raise DuhamelError(f"{name} is not a result of Duhamel. Save one with --output FILE.json.")
    if data["schema"] != SCHEMA or str(data["kind"]) not in _KINDS:
        raise DuhamelError(
            f"{name} was saved by Duhamel {data['version']!s:.20} in a form that this release does "
            "not know. Upgrade Duhamel."
        )
    return data


def damaged(path: str | os.PathLike, error: Exception) -> DuhamelError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
    return DuhamelError(f"{os.fspath(path)} is not a whole result: {cause}. Save it again.")


def _restored(data: Data) -> Any:
    result = _KINDS[data["kind"]](data)
    saved = {key: value for key, value in data.items() if key != "point"}
    vars(result).update(version=data["version"], to_dict=functools.partial(copy.deepcopy, saved))
    return result


def _estimate(data: Data) -> Any:
    from duhamel.results.estimate import Estimate

    chance = data["success_probability"]
    filled = {
        "readout": {**_STATE, "runs": 1 / chance if chance else None},
        **data,
        "inputs": {**data["inputs"], **Settings().to_dict(), **data["inputs"]},
        "expected_seconds": data["physical"]["expected_seconds"],
    }
    return rebuilt(Estimate, filled, bloq=None)


def _comparison(data: Data) -> Any:
    from duhamel.results.tables import Comparison

    return rebuilt(Comparison, data, rows=tuple(map(_restored, data["rows"])))


def _sweep(data: Data) -> Any:
    from duhamel.results.tables import Sweep

    points = tuple(row["point"] for row in data["rows"])
    return rebuilt(Sweep, data, points=points, rows=tuple(map(_restored, data["rows"])))


def _simulation(data: Data) -> Any:
    from duhamel.results.simulation import Simulation

    return rebuilt(Simulation, data, estimate=data["estimate"] and _restored(data["estimate"]))


def _reproduction(data: Data) -> Any:
    from duhamel.results.reproduction import Reproduction
    from duhamel.sim.paper.willow import WillowReport

    rows = [{"ours": row, "published": row["published"]} for row in data["rows"]]
    willow = rebuilt(WillowReport, data["willow"])
    return rebuilt(Reproduction, {**data, "rows": rows}, willow=willow)


def _complexity(data: Data) -> Any:
    from duhamel.estimators.symbolic.answer_orders import AnswerOrder
    from duhamel.estimators.symbolic.variants import Cost, Parameter, Part, Variant
    from duhamel.model.formulas.closed_form import Step
    from duhamel.model.formulas.inputs import INPUTS
    from duhamel.results.complexity import Complexity

    symbols = {symbol.name: symbol for symbol, _ in INPUTS.values()}

    def read(value: Any) -> Any:
        return formula(value["text"], symbols) if isinstance(value, dict) else value

    def rows(kind: Any, saved: list[Data]) -> tuple[Any, ...]:
        return tuple(kind(*(read(row[name]) for name in kind._fields)) for row in saved)

    def variant(saved: Data) -> Variant:
        steps = rows(Step, saved["steps"])
        forms = ("symbol", "counted", "leading", "order", "theorem", "bound")
        costs = {
            key: rebuilt(Cost, cost, steps=steps, **{form: read(cost.get(form)) for form in forms})
            for key, cost in zip(("A", "b", "toffoli", "t", "qubits"), saved["costs"], strict=True)
        }
        short = {
            "parts": rows(Part, saved.get("parts", [])),
            "outline": rows(Parameter, saved.get("outline", [])),
        }
        return rebuilt(Variant, saved, steps=steps, costs=costs, bloq=None, **short)

    variants, readout = map(variant, data["variants"]), rows(AnswerOrder, data.get("readout", []))
    return rebuilt(Complexity, data, variants=tuple(variants), readout=readout)


_KINDS: dict[str, Callable[[Data], Any]] = {
    "estimate": _estimate,
    "compare": _comparison,
    "sweep": _sweep,
    "simulate": _simulation,
    "reproduce": _reproduction,
    "complexity": _complexity,
    "rerun": lambda data: rebuilt(Rerun, data, result=_restored(data["result"])),
}
