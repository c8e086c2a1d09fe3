"""Options that several commands share, declared once as the fields of a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar, dataclass_transform

from duhamel.model.errors import DuhamelError

T = TypeVar("T")


@dataclass_transform(frozen_default=True)
def group(options: type[T]) -> type[T]:
    """A frozen dataclass of options, which keeps their declarations for `with_groups`."""
    declared = {name: getattr(options, name) for name in options.__annotations__}
    for name, each in declared.items():
        setattr(options, name, dataclasses.field(default=each.default, metadata={"option": each}))
    return dataclasses.dataclass(frozen=True)(options)


def with_groups(command: Callable[..., None], without: Collection[type]) -> Callable[..., None]:
    """Turn the fields of each dataclass parameter into Typer options, and regroup the values.

    The groups in `without` get no options, and keep their defaults.
    """

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        _call(command, values)

    flat = list(_options(command, without))
    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gathered


def _options(taker: Any, without: Collection[type]) -> Iterator[inspect.Parameter]:
    """The parameters of a command or a group, with each group among them opened in its place."""
    fields = getattr(taker, "__dataclass_fields__", {})
    for name, parameter in inspect.signature(taker).parameters.items():
        if not dataclasses.is_dataclass(parameter.annotation):
            default = fields[name].metadata["option"] if fields else parameter.default
            yield parameter.replace(kind=parameter.KEYWORD_ONLY, default=default)
        elif parameter.annotation not in without:
            yield from _options(parameter.annotation, without)


def _call(taker: Any, values: dict[str, Any]) -> Any:
    """Call a command, or build a group, with those of the values that it takes."""
    arguments = {}
    for name, parameter in inspect.signature(taker).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            arguments[name] = _call(parameter.annotation, values)
        elif name in values:
            arguments[name] = values[name]
    return taker(**arguments)


def given(values: Any) -> dict[str, Any]:
    """The options of a group or dictionary that the user set: those neither None nor False."""
    entries = values if isinstance(values, dict) else vars(values)
    return {
        name: value for name, value in entries.items() if value is not None and value is not False
    }


def refuse(values: Any, reason: str) -> None:
    """Refuse the first of these options that was set. `reason` completes "--flag ..."."""
    for name in given(values):
        raise DuhamelError(f"--{name.replace('_', '-')} {reason}.")
