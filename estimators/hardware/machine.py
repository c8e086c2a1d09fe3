"""The description of a machine, and the presets."""

import difflib
import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from duhamel.estimators.hardware.code import LAYOUTS, ErrorModel
from duhamel.estimators.hardware.factories import FAMILIES
from duhamel.model.checks import in_range, one_of, whole
from duhamel.model.errors import DuhamelError
from duhamel.model.text_files import read_toml

DEFAULT = "google-2025"
_BASES = (DEFAULT, "willow", "gidney-fowler", "beverland")
#: A dozen keys need far less, so a larger file is the wrong one.
_MAX_FILE_BYTES = 65_536

_PROBABILITY = "a probability, not a percentage"
_SECONDS = "in seconds: a microsecond is 1e-6"
# Least value, greatest value, unit. The times stop at 0.1 so that microseconds are not misread.
_RANGES = {
    "error_rate": (1e-12, 0.5, _PROBABILITY),
    "cycle_time": (1e-9, 0.1, _SECONDS),
    "reaction_time": (0.0, 0.1, _SECONDS),
    "threshold": (1e-6, 0.1, _PROBABILITY),
    "prefactor": (1e-6, 1.0, _PROBABILITY),
    "failure_budget": (1e-9, 0.99, _PROBABILITY),
}
# Our limits, which keep every count of qubits exact in floating point.
_COUNT_LIMITS = {"factories": 10**6, "max_qubits": 10**15}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True, kw_only=True)
class Hardware:
    """A surface-code machine, and the limits within which a run is fitted to it.

    Attributes:
        name: What reports call it.
        base: The preset that it derives from, whose source the assumptions cite.
        error_rate: The physical error rate p.
        cycle_time: Seconds for one round of error correction.
        reaction_time: Seconds from a measurement to an operation that depends on it.
        threshold: A patch fails with probability `prefactor * (p / threshold) ** ((d + 1) / 2)`.
        prefactor: See `threshold`.
        layout: Of the data patches: "hot", "serial", "simple" or "fast".
        factory: The family of factories: "cultivation", "ccz" or "15-to-1".
        failure_budget: The greatest acceptable probability of a logical fault in an answer,
            over all its runs.
        factories: The number of factories, or None to search for it.
        max_qubits: The most physical qubits that a design may use, or None.
    """

    name: str
    base: str = DEFAULT
    error_rate: float
    cycle_time: float
    reaction_time: float
    threshold: float
    prefactor: float
    layout: str
    factory: str
    failure_budget: float = 0.01
    factories: int | None = None
    max_qubits: int | None = None

    def __post_init__(self) -> None:
        name = self.name
        if not isinstance(name, str) or not name.strip() or _CONTROL_CHARACTER.search(name):
            raise DuhamelError(f"name must be one line of text, not {name!r:.40}.")
        object.__setattr__(self, "name", " ".join(unicodedata.normalize("NFC", name).split()))
        for key, choices in (("base", _BASES), ("layout", LAYOUTS), ("factory", FAMILIES)):
            one_of(key, getattr(self, key), choices)
        for key, (low, high, unit) in _RANGES.items():
            object.__setattr__(
                self, key, in_range(f"{key} ({unit})", getattr(self, key), low, high)
            )
        for key, most in _COUNT_LIMITS.items():
            if (value := getattr(self, key)) is not None:
                object.__setattr__(self, key, whole(key, value, 1, most))
        if (self.layout == "fast") != (self.factory == "15-to-1"):
            # One consumes T states and quotes its errors for a step; the others do neither.
            raise DuhamelError('layout "fast" and factory "15-to-1" go only with each other.')

    @staticmethod
    def from_base(
        base: "str | os.PathLike[str] | Hardware" = DEFAULT, **changes: Any
    ) -> "Hardware":
        """A preset, a TOML file or another machine, with some fields changed.

        Args:
            base: A key of `PRESETS`, the path of a TOML file, or a `Hardware`.
            changes: Fields such as `error_rate`, `cycle_time` and `reaction_time` (seconds),
                `failure_budget`, `factories` and `max_qubits`. None changes nothing.
        """
        _check_keys(changes, [key for key in _KEYS if key != "base"])
        return replace(_find(base), **{k: v for k, v in changes.items() if v is not None})

    @property
    def errors(self) -> ErrorModel:
        return ErrorModel(self.error_rate, self.threshold, self.prefactor)

    def to_dict(self) -> dict[str, Any]:
        """The fields, which `Hardware(**fields)` or a TOML file takes back."""
        return asdict(self)


_KEYS = [field.name for field in fields(Hardware)]


def _find(spec: object) -> Hardware:
    if isinstance(spec, Hardware):
        return spec
    if isinstance(spec, str) and spec in PRESETS:
        return PRESETS[spec]
    if not isinstance(spec, str | os.PathLike) or not os.path.exists(spec):
        shown = os.fspath(spec) if isinstance(spec, os.PathLike) else spec
        raise DuhamelError(
            f"Hardware {shown!r} is neither a preset nor a file.{_suggest(str(shown), PRESETS)} "
            f"Give one of {', '.join(PRESETS)}, or the path of a TOML file."
        )
    path = Path(spec)
    try:
        table, _ = read_toml(path, _MAX_FILE_BYTES, "Check the path.")
        if not table:
            raise DuhamelError("it sets nothing. Add a line such as error_rate = 5e-4.")
        if nested := [key for key, value in table.items() if isinstance(value, dict)]:
            raise DuhamelError(f"the keys belong at the top level. Remove the table {nested[0]!r}.")
        _check_keys(table, _KEYS)
        base = table.get("base", DEFAULT)
        one_of("base", base, PRESETS)
        return replace(PRESETS[base], **{"name": path.stem, **table})
    except DuhamelError as error:
        raise DuhamelError(f"{path}: {error}") from None


def _check_keys(keys: Iterable[str], known: list[str]) -> None:
    for key in keys:
        if key not in known:
            hint = _suggest(key, known) or f" The keys are {', '.join(known)}."
            raise DuhamelError(f"{key!r} is not a hardware key.{hint}")


def _suggest(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), choices, n=1)
    return f" Did you mean {close[0]}?" if close else ""


# Willow (Google Quantum AI, Nature 638, 920).
WILLOW_SUPPRESSION = 2.14  # Lambda: the fall in the logical error from distance d to d + 2
WILLOW_DISTANCE = 7
WILLOW_LOGICAL_ERROR = 1.43e-3  # a cycle, at that distance
WILLOW_CZ_ERROR = 3.44e-3  # Pauli error: the median calibration that cirq-google ships


def _preset(name: str, **values: Any) -> Hardware:
    return Hardware(name=name, base=name, **values)


_PRESETS = (
    _preset(
        "google-2025",
        error_rate=1e-3,
        cycle_time=1e-6,
        reaction_time=10e-6,
        threshold=0.01,  # Fowler and Gidney's, as in Qualtran
        prefactor=0.01,  # so that distance 25 gives Gidney's 1e-15 a cycle
        layout="hot",
        factory="cultivation",
    ),
    _preset(
        "willow",
        error_rate=WILLOW_CZ_ERROR,
        cycle_time=1.1e-6,
        reaction_time=63e-6,  # the decoder's latency at distance 5
        threshold=WILLOW_SUPPRESSION * WILLOW_CZ_ERROR,
        prefactor=WILLOW_LOGICAL_ERROR * WILLOW_SUPPRESSION ** ((WILLOW_DISTANCE + 1) / 2),
        layout="hot",
        factory="ccz",
    ),
    _preset(  # Qualtran's QECScheme and PhysicalParameters, from make_gidney_fowler
        "gidney-fowler",
        error_rate=1e-3,
        cycle_time=1e-6,
        reaction_time=10e-6,  # Qualtran has none; this is Gidney's
        threshold=0.01,
        prefactor=0.1,
        layout="simple",
        factory="ccz",
    ),
    _preset(  # the same two, from make_beverland_et_al
        "beverland",
        error_rate=1e-3,
        cycle_time=0.4e-6,
        reaction_time=0.0,  # the model takes decoding to keep up with the steps
        threshold=0.01,
        prefactor=0.03,
        layout="fast",
        factory="15-to-1",
    ),
)
PRESETS = {preset.name: preset for preset in _PRESETS}
