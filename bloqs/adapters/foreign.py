"""A user's own Qualtran bloqs as the oracles for A and b."""

import math
from typing import Any

from attrs import frozen
from qualtran import Bloq
from qualtran.bloqs.block_encoding import BlockEncoding
from qualtran.bloqs.reflections.prepare_identity import PrepareIdentity
from qualtran.bloqs.state_preparation.black_box_prepare import BlackBoxPrepare
from qualtran.symbolics import is_symbolic

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.block import Encoding
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs._framework.wiring import size_of
from duhamel.bloqs.adapters.bare import keeps_qubits
from duhamel.bloqs.adapters.stock import native
from duhamel.model.errors import DuhamelError


@frozen(cache_hash=True)
class AdaptedEncoding(Encoding):
    """P† U P, for the `BlockEncoding` U in `source` and the preparation P of its signal state.

    All registers but the system form the ancilla, so a walk also reflects about any junk. `layout`
    lists U's registers as (is the system, size). P is `signal`, and acts on the first `signal_bits`
    and the last `junk_bits` ancillas.
    """

    source: Bloq
    layout: tuple[tuple[bool, int], ...]
    signal: Bloq | None
    signal_bits: int
    junk_bits: int
    alpha: float
    dropped: float
    self_inverse: bool
    hermitian_block: bool | None = None

    @classmethod
    def of(cls, encoding: BlockEncoding, *, self_inverse: bool = False) -> "AdaptedEncoding":
        _check_registers(encoding)
        alpha, epsilon = _number(encoding, "alpha"), _number(encoding, "epsilon")
        if alpha == 0:
            raise DuhamelError(f"The alpha of {encoding} must be positive.")
        signal, symmetry = _signal(encoding), (self_inverse, self_inverse or None)
        adapted = cls(encoding, _layout(encoding), *signal, alpha, epsilon, *symmetry)
        _check_costs(adapted, encoding)
        return adapted

    @property
    def title(self) -> str:
        return f"supplied {type(self.source).__name__}"

    @property
    def system_bitsize(self) -> int:
        return sum(size for is_system, size in self.layout if is_system)

    @property
    def ancilla_bitsize(self) -> int:
        return max(size_of(self.source) - self.system_bitsize + self.junk_bits, 1)

    def program(self, c: Tape, system: Wire, ancilla: Wire) -> None:
        with c.always() as signal:
            if self.signal is not None:
                junk = ancilla[self.ancilla_bitsize - self.junk_bits :]
                c.do(native(self.signal), ancilla[: self.signal_bits], junk)
        rest, wires = {True: system, False: ancilla}, []
        for is_system, size in self.layout:
            wires.append(rest[is_system][:size])
            rest[is_system] = rest[is_system][size:]
        c.do(native(self.source), *wires)
        c.undo(signal)


@frozen(cache_hash=True)
class AdaptedPreparation(Routine):
    """A bloq that prepares a state from |0>, with its registers end to end in `target`."""

    source: Bloq

    @property
    def registers(self) -> dict[str, Size]:
        return {"target": size_of(self.source)}

    def program(self, c: Tape, target: Wire) -> None:
        c.do(native(self.source), target)


def adapt_encoding(block_encoding: Any, *, self_inverse: bool = False) -> Encoding:
    """A Qualtran `BlockEncoding` as an `Encoding`, with its `epsilon` as `dropped`.

    Args:
        block_encoding: The oracle for A. One of this package's own is returned as it is.
        self_inverse: A promise that the whole unitary, not only its block, is Hermitian.
    """
    if isinstance(block_encoding, Encoding):
        return block_encoding
    if not isinstance(block_encoding, BlockEncoding):
        raise DuhamelError(
            f"Expected a Qualtran BlockEncoding, not a {type(block_encoding).__name__}. "
            "Wrap a plain unitary in qualtran.bloqs.block_encoding.Unitary, or encode an array by "
            "duhamel.bloqs.MatrixOracle.from_matrix."
        )
    return AdaptedEncoding.of(block_encoding, self_inverse=bool(self_inverse))


def adapt_preparation(bloq: Any, n_qubits: int | None = None) -> Routine:
    """A bloq that takes |0> to b, as a routine on `target`. `n_qubits` is the size required."""
    if not isinstance(bloq, Bloq):
        raise DuhamelError(
            f"Expected a Qualtran bloq that prepares b, not a {type(bloq).__name__}. "
            "Prepare a vector by duhamel.bloqs.RhsOracle.from_vector."
        )
    if isinstance(bloq, Routine) and bloq.registers == {"target": n_qubits}:
        return bloq
    if any(register.total_bits() != 0 for register in getattr(bloq, "junk_registers", ())):
        raise DuhamelError(
            f"{type(bloq).__name__} leaves junk beside the state, so it does not prepare b. "
            "Use a preparation that erases its ancillas, or give b as a vector."
        )
    _check_registers(bloq)
    if n_qubits not in (None, size_of(bloq)):
        sizes = ", ".join(f"{r.name}: {r.total_bits()}" for r in bloq.signature)
        raise DuhamelError(
            f"The preparation of b has {size_of(bloq)} qubits ({sizes}), but A has {n_qubits}. "
            "Match them, and allocate and free any ancillas inside the bloq."
        )
    preparation = AdaptedPreparation(bloq)
    _check_costs(preparation, bloq)
    return preparation


def adapt_unitary(bloq: Bloq) -> Bloq:
    """Any unitary bloq in a form that a tape can invert and control."""
    _check_registers(bloq)
    return native(bloq)


def _check_registers(bloq: Bloq) -> None:
    name = type(bloq).__name__
    if is_symbolic(*(register.total_bits() for register in bloq.signature)):
        raise DuhamelError(
            f"{name} has a symbolic size. Give it whole numbers, or use a black box in its place."
        )
    if not keeps_qubits(bloq):
        raise DuhamelError(
            f"{name} makes or ends qubits, so it cannot be inverted and controlled. "
            "Use a unitary, whose registers are all THRU."
        )


def _number(encoding: BlockEncoding, name: str) -> float:
    value = getattr(encoding, name)
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise DuhamelError(
            f"The {name} of {type(encoding).__name__} must be a finite number that is not "
            f"negative, not {value!r}."
        )
    return number


def _layout(encoding: BlockEncoding) -> tuple[tuple[bool, int], ...]:
    """(is the system, size) for each register. LCU encodings call it `target_registers`."""
    names = {register.name for register in getattr(encoding, "target_registers", ())} or {"system"}
    layout = tuple((r.name in names, int(r.total_bits())) for r in encoding.signature)
    found = sum(size for is_system, size in layout if is_system)
    if found == 0 or found != encoding.system_bitsize:
        raise DuhamelError(
            f"{type(encoding).__name__} needs a register named 'system' of system_bitsize = "
            f"{encoding.system_bitsize} qubits."
        )
    if getattr(encoding, "control_registers", ()):
        raise DuhamelError(f"{type(encoding).__name__} is controlled. Give it without the control.")
    return layout


def _signal(encoding: BlockEncoding) -> tuple[Bloq | None, int, int]:
    """The preparation of the signal state unless that is |0>, its size and the size of its junk."""
    prepare = encoding.signal_state
    while isinstance(prepare, BlackBoxPrepare):
        prepare = prepare.prepare
    if isinstance(prepare, PrepareIdentity):
        return None, 0, 0
    _check_registers(prepare)
    size = int(encoding.ancilla_bitsize)
    others = [r.name for r in encoding.signature if r.name != "system"]
    if size_of(prepare) < size or others[:2] == ["resource", "ancilla"]:
        raise DuhamelError(
            f"The signal state of {type(encoding).__name__} must be prepared on its {size} "
            "ancilla qubits, which must come before its resource register."
        )
    return prepare, size, size_of(prepare) - size


def _check_costs(routine: Routine, source: Bloq) -> None:
    """Count it plain, inverted and controlled now, so that an error can name the bloq."""
    try:
        for form in (routine, routine.adjoint(), routine.controlled()):
            count(form)
    except DuhamelError:
        raise
    except Exception as error:  # It comes from the user's code or from Qualtran's.
        raise DuhamelError(
            f"{type(source).__name__} cannot be costed ({type(error).__name__}: {error}). "
            "Give it a decomposition, or a call graph with whole-number counts."
        ) from error
