"""Select-swap lookups, their erasure by measurement, and the choice of their widths.

The lookup is that of Low, Kliuchnikov and Schaeffer (arXiv:1812.00954), on clean qubits, and the
erasure that of Berry et al. (arXiv:1902.02134). Qualtran's `QROAMClean` has the same lookup, but
its erasure has no decomposition to check its count against, and it cannot skip repeated entries.
"""

import abc
import functools
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from attrs import evolve, frozen
from qualtran import DecomposeTypeError
from qualtran.bloqs.basic_gates import CNOT, TwoBitCSwap
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import CostKey, GateCounts, QECGatesCost

from duhamel.bloqs._framework.atoms import Size
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs._framework.tape import BLANK, Qubit, Tape, Wire
from duhamel.bloqs.primitives.bits import Bits, Precision
from duhamel.bloqs.primitives.measured import CorrectSigns, MeasureX, Reset

#: The steps of lattice surgery that a Toffoli takes on most machines. It only ranks lookups.
TYPICAL_TOFFOLI_STEPS = 2
#: A multi-target CNOT reaches one word per step, or this many qubits if the words are shorter. It
#: is our cautious choice: Fowler and Gidney (arXiv:1808.06709) reach any number at once.
LEAST_REACH = 32

#: Called with the labels of a block of entries, and a qubit that is 1 if the index is in the block.
Visit = Callable[[Sequence[int], Qubit], None]


class Labelling(Hashable, Protocol):
    """A label for each value of an index: 1, 2, ... for a word, or 0 for none."""

    @property
    def index_bits(self) -> Size: ...

    def blocks(self, c: Tape, index: Wire, low: int, visit: Visit) -> None:
        """Unary iteration on all but the `low` last qubits. A control costs no Toffoli."""

    def shape(self, low: int) -> tuple[int, int]:
        """The number of Toffolis in `blocks`, and the number of its calls of `visit`."""


def count_walk(c: Tape, tests: Size, visits: Size, depth: Size, visit: Visit, test: And) -> None:
    """Count unary iteration: first a deepest path, which sets the peak qubits, then the rest."""
    untest = And(uncompute=True)
    c.repeat(depth, test)
    for _ in c.range(visits):
        visit(BLANK, BLANK)
    c.repeat(depth, untest)
    c.repeat(tests - depth, test, untest)
    c.repeat(visits - 1, CNOT())


class LookupCost(NamedTuple):
    """The cost of a lookup or an erasure. `price` ranks it in lattice-surgery steps."""

    toffolis: int
    clifford_steps: int

    def price(self, precision: Precision) -> int:
        cliffords = self.clifford_steps if precision.timed else 0
        return TYPICAL_TOFFOLI_STEPS * self.toffolis + cliffords


class WordGate(Routine):
    """Paulis on `target` if `active`, which count as one Clifford gate."""

    writes_a_word = True

    @property
    @abc.abstractmethod
    def size(self) -> Size:
        """The qubits of `target`."""

    @property
    def registers(self) -> dict[str, Size]:
        return {"active": 1, "target": self.size}

    def my_static_costs(self, cost_key: CostKey) -> Any:
        if isinstance(cost_key, QECGatesCost):
            return GateCounts(clifford=1)
        return super().my_static_costs(cost_key)


@frozen(cache_hash=True)
class XorWord(WordGate):
    """Flips the bits of `target` that are 1 in `word` if `active`: one multi-target CNOT."""

    size: Size
    word: int | None = None

    def program(self, c: Tape, active: Wire, target: Wire) -> None:
        if self.word is not None:
            for i in range(self.size):
                if self.word >> (int(self.size) - 1 - i) & 1:
                    c.x(target[i], when=active)
        elif not c.counting:
            raise DecomposeTypeError(f"{self} stands for any word.")

    def adjoint(self) -> "XorWord":
        return self


@frozen(cache_hash=True)
class Lookup(Routine):
    """Takes |i>|0> to |i>|word>, followed by the other words of its block of k = 2^low.

    The high qubits of the index select a block, and the low ones swap its word to the front. For
    N words that takes N / k - 1 + word_bits (k - 1) Toffolis. Like `And`, it must start from zeros,
    and its adjoint applies only to what it wrote.

    Attributes:
        words: The word for each of the labels 1, 2, ...
        erased_low: The `low` of its `Erase`, which is at least its own. With None, `low` is 0 and
            a second lookup erases the word.
    """

    table: Labelling
    word_bits: Size
    words: Sequence[int] | None = None
    low: int = 0
    erased_low: int | None = None

    @property
    def size(self) -> Size:
        return self.word_bits * 2**self.low

    @property
    def registers(self) -> dict[str, Size]:
        return {"index": self.table.index_bits, "words": self.size}

    @property
    def gates(self) -> LookupCost:
        toffolis, visits = self.table.shape(self.low)
        swaps = int(self.size - self.word_bits)
        # A swap is a Toffoli between two CNOTs, and the Toffoli's own steps allow for one of them.
        return LookupCost(toffolis + swaps, visits * self.fan_out(int(self.size)) + swaps)

    @property
    def clifford_steps(self) -> int:
        return self.gates.clifford_steps if self.low else 0

    def fan_out(self, targets: int) -> int:
        """The steps of copying a control, by doubling, until the copies reach `targets` qubits."""
        return ((targets - 1) // max(int(self.word_bits), LEAST_REACH)).bit_length()

    def price(self, precision: Precision) -> int:
        """The cost of reading and erasing."""
        return self.gates.price(precision) + self.adjoint().gates.price(precision)

    def program(self, c: Tape, index: Wire, words: Wire) -> None:
        def write(labels: Sequence[int], active: Qubit) -> None:
            c.do(XorWord(self.size, None if c.counting else self.written(labels)), active, words)

        self.table.blocks(c, index, self.low, write)
        with c.always():
            for bit in reversed(range(self.low)):
                half = self.word_bits * 2**bit
                for i in c.range(half):
                    c.do(TwoBitCSwap(), index[-1 - bit], words[i], words[half + i])

    @contextmanager
    def reading(self, c: Tape, index: Wire) -> Iterator[Wire]:
        """Look the word up into fresh qubits, yield them, and erase them afterwards.

        The gates inside are never controlled, so they must do nothing when the word is 0.
        """
        with c.temporarily(c.allocate, self.size) as register:
            c.do(self, index, register)
            with c.always():
                yield register[: self.word_bits]
            c.do(self.adjoint(), index, register)

    def written(self, labels: Sequence[int], place: int = 0) -> int:
        """What the register holds once the word at `place` in a block is swapped to the front."""
        if self.words is None:
            raise DecomposeTypeError(f"{self} has a shape but no data.")
        order = list(labels)
        for half in (2**bit for bit in reversed(range(self.low)) if place >> bit & 1):
            order[: 2 * half] = order[half : 2 * half] + order[:half]
        packed = 0
        for label in order:
            packed = packed << int(self.word_bits) | (self.words[label - 1] if label else 0)
        return packed

    def adjoint(self) -> "Lookup | Erase":
        return self if self.erased_low is None else Erase(self, self.erased_low)

    def __str__(self) -> str:
        return "Lookup" if self.low == 0 else f"Lookup({2**self.low} wide)"


@frozen(cache_hash=True)
class Erase(Routine):
    """Clears what a lookup wrote, by measuring it in the X basis.

    The outcome m leaves the sign (-1)^(m · written(i)) on the index i. Within a block of k = 2^low
    entries, that is a product of signs on products of the low qubits. So those products are
    computed once, and one walk over the blocks corrects them all: N / k + k - low - 2 Toffolis,
    whatever the outcome and however long the words.
    """

    lookup: Lookup
    low: int

    @property
    def registers(self) -> dict[str, Size]:
        return self.lookup.registers

    @property
    def gates(self) -> LookupCost:
        toffolis, visits = self.lookup.table.shape(self.low)
        # One step waits for the outcome.
        return LookupCost(toffolis + _ands(self.low), 1 + visits * self.lookup.fan_out(2**self.low))

    @property
    def clifford_steps(self) -> int:
        return self.gates.clifford_steps

    def program(self, c: Tape, index: Wire, words: Wire) -> None:
        size = int(self.lookup.size)
        with c.always():
            c.do(MeasureX(size), words)
        with c.always() as multiplied:
            products = self._products(c, index)

        def correct(labels: Sequence[int], active: Qubit) -> None:
            masks = None if c.counting else self._masks(labels)
            c.do(CorrectSigns(size, 2**self.low - 1, masks), active, products, words)

        self.lookup.table.blocks(c, index, self.low, correct)
        c.undo(multiplied)
        with c.always():
            c.do(Reset(size), words)

    def _products(self, c: Tape, index: Wire) -> Wire:
        """For j = 1, 2, ..., the product of the low qubits that are 1 in j."""
        if c.counting:
            for _ in c.range(_ands(self.low)):
                c.both(BLANK, BLANK)
            return BLANK
        products: list[Qubit] = []
        for bit in range(self.low):
            factor = index[-1 - bit]
            products += [factor, *(c.both(factor, product) for product in products)]
        return tuple(products)

    def _masks(self, labels: Sequence[int]) -> tuple[int, ...]:
        """The coefficient of each product in what was written: its Möbius transform."""
        k = 2**self.lookup.low
        masks = [self.lookup.written(labels[i - i % k :][:k], i % k) for i in range(len(labels))]
        for bit in (2**j for j in range(self.low)):
            masks = [mask ^ masks[i ^ bit] if i & bit else mask for i, mask in enumerate(masks)]
        return tuple(masks)

    def adjoint(self) -> Lookup:
        return self.lookup

    def __str__(self) -> str:
        return "Erase"


def lookup_of(
    table: Labelling, word_bits: Size, words: Sequence[int] | None, bits: Bits, *, wide: bool = True
) -> Lookup:
    """The cheapest lookup that `bits` allows. Unless it may be `wide`, it reads a single word."""
    if not isinstance(bits, Precision):
        return Lookup(table, word_bits, words)
    layout = _cheapest(table, int(word_bits), bits, wide)
    return layout if words is None else evolve(layout, words=words)


def lookup_if_cheaper(
    table: Labelling, word_bits: int, words: Sequence[int] | None, bits: Bits
) -> Lookup | None:
    """The cheapest lookup, or None if it does not beat applying the gates by unary iteration.

    It is for words that select Cliffords. Each bit looked up takes one step to control its gate.
    """
    if not isinstance(bits, Precision):
        return None
    lookup, walk = lookup_of(table, word_bits, words, bits), LookupCost(table.shape(0)[0], 0)
    cost = lookup.price(bits) + LookupCost(0, word_bits).price(bits)
    return lookup if cost < walk.price(bits) else None


def useful_lows(table: Labelling) -> range:
    """The values of `low` that a lookup may take. Past half the index, its costs only rise."""
    depth = int(table.index_bits)
    return range(min(depth // 2 + 2, depth) + 1)


@functools.lru_cache(maxsize=1024)
def _cheapest(table: Labelling, word_bits: int, precision: Precision, wide: bool) -> Lookup:
    depth, room, lows = int(table.index_bits), precision.room, useful_lows(table)
    # An erasure may take as many ancillas as the carries of an adder on `room` qubits.
    fitting = [low for low in lows if _ands(low) + depth - low + 1 <= room - 2]
    options = [Lookup(table, word_bits)]
    # The cost of an erasure does not depend on the width of its lookup.
    erasing = {k: Erase(options[0], k).gates.price(precision) for k in lows}
    for low in lows:
        if low and (not wide or word_bits << low > room):
            break
        erased = min((k for k in (low, *fitting) if k >= low), key=erasing.__getitem__)
        options.append(Lookup(table, word_bits, None, low, erased))
    return min(options, key=lambda lookup: lookup.price(precision))


def _ands(low: int) -> int:
    """The number of products of two or more out of `low` qubits. Each takes one `And`."""
    return 2**low - low - 1
