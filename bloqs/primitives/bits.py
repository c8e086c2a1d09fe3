"""The field `bits` of a routine: the precision of its table angles, and how they are read."""

from typing import TypeAlias

from attrs import frozen

from duhamel.bloqs._framework.atoms import Size


@frozen
class Precision:
    """Angles of `bits` bits, from select-swap lookups that are erased by measurement.

    Attributes:
        width: A lookup may take the qubits of this many angles.
        timed: Whether lookups are chosen for least time, Cliffords included, or fewest Toffolis.
    """

    bits: int
    width: int = 1
    timed: bool = True

    @property
    def room(self) -> int:
        """The most qubits that a lookup may read into."""
        return self.bits * self.width


#: None keeps the angles exact, at one rotation each. A number or a symbol rounds them to so many
#: bits, and reads each table twice by plain unary iteration. A `Precision` gives the same unitary
#: as its number does, in fewer gates.
Bits: TypeAlias = Size | Precision | None


def angle_bits(bits: Size | Precision) -> Size:
    """The length of a rounded angle."""
    return bits.bits if isinstance(bits, Precision) else bits
