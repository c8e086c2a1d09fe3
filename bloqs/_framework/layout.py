"""A bloq with its registers reordered, so that its caller need not split and join wires."""

from typing import Any

from attrs import frozen
from qualtran import Bloq

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import Tape, Wire


@frozen(cache_hash=True)
class OnRegisters(Routine):
    """`inner`, with the (name, size) registers of `layout`. It receives them in `order`."""

    inner: Bloq
    layout: tuple[tuple[str, Size], ...]
    order: tuple[str, ...]

    transparent = True

    @property
    def registers(self) -> dict[str, Size]:
        return dict(self.layout)

    def program(self, c: Tape, *wires: Any) -> None:
        named: dict[str, Wire] = dict(zip(self.registers, wires, strict=True))
        c.do(self.inner, *(named[name] for name in self.order))

    def __str__(self) -> str:
        return str(self.inner)
