"""What a run will cost, and the choice of an engine that fits. Imports no simulator.

The constants were measured on one core of an AMD EPYC with a walk step of 60 gates on random
qubits and two multiplexors. Expect a factor of two or three either way on another machine.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from duhamel.model.checks import in_range, one_of
from duhamel.model.errors import DuhamelError

ENGINES = ("cirq", "qsim", "modes")
#: With no engine named, a circuit runs if it is predicted to take less than this.
PATIENCE_SECONDS = 120
#: Tables that recur are kept up to this many bytes, or the size of the state if that is more.
TABLE_BYTES = 2**27

#: For each runner, the seconds of one pass over the state: a fixed part, and a part per amplitude.
_PASS_SECONDS = {"cirq": (1.5e-4, 5.3e-9), "qsim": (4e-4, 3.5e-9)}
#: Peak bytes for each amplitude: the state, the work space, the tables and the result.
_AMPLITUDE_BYTES = {"cirq": 80, "qsim": 40}
#: Wider states are out of reach anyway, and their sizes would overflow a float.
_WIDEST = 900


class Forecast(NamedTuple):
    """What a run will take, to a factor of about three. `obstacle` rules it out altogether."""

    qubits: int
    seconds: float
    bytes: float
    obstacle: str | None = None


@dataclass(frozen=True)
class Limits:
    """A run that is predicted to pass one of these is refused."""

    seconds: float = 900
    gigabytes: float = 4

    def __post_init__(self) -> None:
        in_range("max_seconds", self.seconds, 1e-3)
        in_range("max_gigabytes", self.gigabytes, 1e-3)

    def admit(self, forecast: Forecast) -> bool:
        small = forecast.seconds <= self.seconds and forecast.bytes <= self.gigabytes * 1e9
        return small and forecast.obstacle is None


def choose_engine(
    name: str | None, forecast_on: Callable[[str], Forecast], limits: Limits, remedy: str
) -> str:
    """The named engine, or Cirq if it is quick and `modes` if not. `remedy` is for if none fits."""
    first = "cirq" if name is None else name
    one_of("engine", first, ENGINES)
    forecast, fallback = forecast_on(first), limits.admit(forecast_on("modes"))
    if limits.admit(forecast) and (name or forecast.seconds <= PATIENCE_SECONDS or not fallback):
        return first
    if name is None and fallback:
        return "modes"
    if name is None:
        first, forecast = "modes", forecast_on("modes")
    need = forecast.obstacle or (
        f"it needs about {forecast.seconds:.2g} s and {forecast.bytes / 1e9:.2g} GB, and the "
        f"limits are {limits.seconds:g} s and {limits.gigabytes:g} GB "
        "(--max-seconds, --max-gigabytes)"
    )
    raise DuhamelError(
        f"The {first} engine cannot run this plan of {forecast.qubits} qubits: {need}. "
        f"{'--engine modes fits' if fallback else remedy}."
    )


def predict_seconds(n_qubits: int, passes: float, *, engine: str = "cirq") -> float:
    """The time of `passes` fused gates. The measured walk step fuses into 13 of them."""
    fixed, each = _PASS_SECONDS[engine]
    return passes * (fixed + each * 2.0 ** min(n_qubits, _WIDEST))


def predict_bytes(n_qubits: int, *, engine: str = "cirq") -> int:
    """The peak memory of a run, beyond that of the circuit itself."""
    return _AMPLITUDE_BYTES[engine] * 2 ** min(n_qubits, _WIDEST) + TABLE_BYTES
