"""The built-in problems, by name."""

from collections.abc import Callable
from typing import Any

from duhamel.model.checks import one_of
from duhamel.model.errors import DuhamelError
from duhamel.problems.kinds.elements import Elements
from duhamel.problems.kinds.stencil import Stencil, convection_diffusion, poisson
from duhamel.problems.paper_systems import PAPER_SYSTEMS, Pair

#: Each example's builder, and the defaults of its parameters.
EXAMPLES: dict[str, tuple[Callable[..., Any], dict[str, float]]] = {
    **{name: (build, {}) for name, build in PAPER_SYSTEMS.items()},
    "poisson": (poisson, {"dim": 1, "bits": 3}),
    "poisson-fem": (Elements, {"dim": 1, "bits": 3}),
    "convection-diffusion": (convection_diffusion, {"dim": 1, "bits": 3, "peclet": 1.0}),
}


def parse_example(text: str) -> tuple[str, dict[str, float]]:
    """The name and all the parameters in NAME[:key=value,...]."""
    name, _, rest = str(text).partition(":")
    name = name.strip().lower()
    one_of("example", name, EXAMPLES)
    parameters = dict(EXAMPLES[name][1])
    for item in filter(None, rest.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        if key not in parameters:
            takes = ", ".join(parameters) or "none"
            raise DuhamelError(f"The example {name} has no parameter {key!r}. It takes: {takes}.")
        try:
            number = float(value)
        except ValueError:
            raise DuhamelError(f"In {text!r}, write {key}=NUMBER.") from None
        parameters[key] = int(number) if number.is_integer() else number
    return name, parameters


def example(text: str) -> Pair | Stencil | Elements:
    name, parameters = parse_example(text)
    return EXAMPLES[name][0](**parameters)
