"""From the options of `duhamel sweep` to the arguments of `duhamel.sweep`."""

from dataclasses import replace
from typing import Any

from duhamel.cli.arguments import arguments_of, hardware_of, number
from duhamel.cli.groups import refuse
from duhamel.cli.options import EstimateOptions, HardwareOptions
from duhamel.model.errors import DuhamelError

_FORM = (
    "--over takes NAME=FROM:TO:POINTS, such as kappa=1e2:1e8:7, or a list like solver=paper,qsvt"
)


def sweep_arguments(ranges: list[str], asked: EstimateOptions) -> dict[str, Any]:
    """A range of kappa names the problem by itself, and replaces any --kappa."""
    if not ranges:
        raise DuhamelError(f"Name what to sweep. {_FORM}.")
    parsed = [_range(text) for text in ranges]
    source, bounds, plan, machine = asked.source, asked.bounds, asked.plan, asked.machine
    stored = source.matrix is not None or source.example is not None

    from duhamel.estimates.axes import axis_name

    over: dict[str, tuple[Any, ...]] = {}
    for written, values in parsed:
        name = axis_name(written, black_box=not stored)
        if name in over:
            raise DuhamelError(f"--over gives {name} twice. Keep one.")
        over[name] = _values(name, values, machine)
    flags = vars(bounds) | vars(asked.choice) | vars(plan) | vars(machine)
    flags |= {"time": source.time, "kappa": None}
    refuse({name: flags.get(name) for name in over}, "is swept by --over. Leave one of them out")
    if "kappa" in over and not stored:
        bounds = replace(bounds, kappa=max(over["kappa"]))
    if "xi_factor" in over:  # It decides what --xi means, and whether --confidence applies.
        plan = replace(plan, xi_factor=max(over["xi_factor"]))
    source = replace(source, **{name: over[name][0] for name in ("time", "decay") if name in over})
    return {**arguments_of(replace(asked, source=source, bounds=bounds, plan=plan)), "over": over}


def _range(text: str) -> tuple[str, str]:
    name, _, rest = text.partition("=")
    if not rest:
        raise DuhamelError(f"{_FORM}, not {text!r}.")
    return name, rest


def _values(name: str, text: str, machine: HardwareOptions) -> tuple[Any, ...]:
    from duhamel.estimates.axes import AXES, spaced

    items = [item.strip() for item in text.split(",")]
    if name == "hardware":
        return tuple(hardware_of(replace(machine, hardware=item)) for item in items)
    if AXES[name].named:
        return tuple(items)
    parts = items if len(items) > 1 else text.split(":")
    if len(items) == 1 and len(parts) != 3:
        raise DuhamelError(f"{_FORM}, not {name + '=' + text!r}.")
    numbers = [number(part, f"--over {name} takes numbers") for part in parts]
    return tuple(numbers) if len(items) > 1 else spaced(name, *numbers)
