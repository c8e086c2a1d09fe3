"""Select-swap lookups and their erasure by measurement, alone and behind every table."""

import numpy as np
import pytest
import scipy.sparse as sp
from attrs import frozen
from qualtran.bloqs.data_loading.qroam_clean import QROAMClean, QROAMCleanAdjoint
from qualtran.resource_counting import QECGatesCost, get_cost_value

from duhamel.bloqs._framework.atoms import FrozenArray
from duhamel.bloqs._framework.counts import count, unwrapped
from duhamel.bloqs._framework.routine import Routine
from duhamel.bloqs.encodings.pauli import SelectPauli
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.lookups import Permute, TreeFlip, TreeShift
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.bloqs.primitives.qrom import Erase, Lookup, lookup_of
from duhamel.bloqs.primitives.tables import FullTable, visited_entry
from duhamel.bloqs.primitives.tree import Tree
from duhamel.model.linalg.system import LinearSystem
from setups import encode
from support import (
    SparseState,
    action_unitary,
    assert_counts,
    assert_forms,
    block,
    children,
    unitary,
)

RNG = np.random.default_rng(2)
SCATTERED = [3, 0, 1, 1, 0, 0, 0, 0, 2, 4, 2, 4, 0, 5, 3, 0]
TABLES = {
    "one row": (FullTable(0, 1), [1]),
    "five rows": (FullTable(3, 5), [visited_entry(i, 5) + 1 for i in range(8)]),
    "eleven rows": (FullTable(4, 11), [visited_entry(i, 11) + 1 for i in range(16)]),
    "tree": (Tree.of(4, range(16), SCATTERED), SCATTERED),
    "constant tree": (Tree.of(2, range(4), [2] * 4), [2] * 4),
    "empty tree": (Tree.of(2, [], []), [0] * 4),
}
WORDS = (1, 3, 2, 3, 1, 0, 2, 1, 3, 2, 2)


def layouts(table):
    depth = table.index_bits
    pairs = [(low, erased) for low in range(depth + 1) for erased in range(low, depth + 1)]
    return [Lookup(table, 2, WORDS, *pair) for pair in [(0, None), *pairs]]


@frozen
class ReadAndErase(Routine):
    """Copies the word out, so that the whole is unitary."""

    lookup: Lookup

    @property
    def registers(self):
        return {"index": self.lookup.table.index_bits, "copy": self.lookup.word_bits}

    def program(self, c, index, copy):
        with self.lookup.reading(c, index) as word:
            for i in c.range(self.lookup.word_bits):
                c.x(copy[i], when=word[i])


def expected_columns(labels):
    columns = np.zeros((4 * len(labels), len(labels)))
    for i, label in enumerate(labels):
        columns[4 * i + (WORDS[label - 1] if label else 0), i] = 1
    return columns


@pytest.mark.parametrize("name", TABLES)
def test_every_layout_reads_the_same_words_at_its_declared_cost(name):
    table, labels = TABLES[name]
    for lookup in layouts(table):
        whole = ReadAndErase(lookup)
        assert np.array_equal(unitary(whole, 4 * np.arange(len(labels))), expected_columns(labels))
        assert_counts(whole)
        for part in (lookup, lookup.adjoint()):
            assert part.gates == (count(part).toffoli, count(part).clifford_steps)


@pytest.mark.parametrize("name", ["five rows", "tree"])
@pytest.mark.parametrize(("low", "erased_low"), [(0, 0), (0, 2), (1, 1), (1, 3), (2, 3)])
def test_an_erasure_restores_the_state_after_every_outcome(name, low, erased_low):
    """Every index keeps the amplitude +1, under a control that is off or on."""
    table, labels = TABLES[name]
    lookup = Lookup(table, 2, WORDS, low, erased_low)
    size, places = 1 + table.index_bits + lookup.size, 2 * len(labels)
    read = SparseState(size, np.arange(places) << lookup.size)
    read.run(lookup.controlled(), list(range(size)))
    written = read.value(range(size))
    for outcome in range(2**lookup.size):
        state = SparseState(size, written, outcome=lambda _, outcome=outcome: outcome)
        state.run(lookup.adjoint().controlled(), list(range(size)))
        assert np.array_equal(state.value(range(size)), np.arange(places) << lookup.size)
        assert np.array_equal(state.amplitude, np.ones(places))


def test_without_its_corrections_an_erasure_would_leave_signs():
    lookup = Lookup(FullTable(3, 8), 2, WORDS, 1, 2)
    state = SparseState(7, np.arange(8) << 4, outcome=lambda _: 0b0110)
    state.run(lookup, list(range(7)))
    state.run(Erase(Lookup(lookup.table, 2, (0,) * 8, 1), 2), list(range(7)))
    assert set(state.amplitude) == {1, -1}


@pytest.mark.slow
def test_the_deferred_measurement_is_the_same_unitary():
    whole = ReadAndErase(Lookup(FullTable(2, 4), 2, WORDS, 1, 2))
    found = whole.tensor_contract()[:, ::4]
    np.testing.assert_allclose(found, expected_columns([1, 2, 3, 4]), atol=1e-12)


def test_the_counts_are_those_of_qualtran_s_qroam_whose_erasure_cannot_be_run():
    stock = QROAMClean.build_from_bitsize(1024, (32,), log_block_sizes=(2,))
    ours = lookup_of(FullTable(10, 1024), 32, None, Precision(32, 4, timed=False))
    assert (count(ours).toffoli, count(ours.adjoint()).toffoli) == (255 + 96, 31 + 26)
    for theirs, mine in ((stock, ours), (stock.adjoint(), ours.adjoint())):
        toffolis = get_cost_value(theirs, QECGatesCost()).total_t_count() / 4
        assert abs(toffolis - count(mine).toffoli) <= 7
    assert any(isinstance(op.bloq, QROAMCleanAdjoint) for op in children(stock.adjoint()))
    assert children(QROAMCleanAdjoint.build_from_data(range(16), log_block_sizes=(1,))) is None


def test_a_wide_lookup_pays_for_its_fan_out_and_its_swaps():
    narrow, wide = (Lookup(FullTable(10, 1024), 40, None, low, 5) for low in (0, 3))
    assert count(narrow).clifford_steps == 0
    assert count(wide).clifford_steps == 128 * 3 + 7 * 40


def test_no_layout_outgrows_its_room_or_costs_more_with_more_room():
    for length in (1, 2, 7, 100, 5000, 2**30):
        table = FullTable((length - 1).bit_length(), length)
        found = [lookup_of(table, 20, None, Precision(20, 2**k, False)) for k in range(16)]
        assert all(lookup.size <= 20 * 2**k for k, lookup in enumerate(found))
        toffolis = [count(ReadAndErase(lookup)).toffoli for lookup in found]
        assert toffolis == sorted(toffolis, reverse=True)
        assert toffolis[0] <= 2 * (length - 1)


def is_wide(bloq):
    callees = map(unwrapped, bloq.call_graph()[0])
    return any(isinstance(callee, Lookup) and callee.low for callee in callees)


ROOMY = Precision(3, 64, timed=False)


def wide_leaves():
    rng, keys = np.random.default_rng(3), np.arange(64)
    images = rng.permutation(64)
    moves = 2 * (keys ^ images) + rng.integers(0, 2, 64)
    flags = Tree.of(6, keys, rng.integers(0, 2, 64))
    strings = np.array(["".join(s) for s in rng.choice(list("IXYZ"), (61, 2))], "S")
    return [
        TreeFlip(flags, True, ROOMY),
        TreeFlip(flags, False, ROOMY),
        TreeShift(Tree.of(5, keys[:32], rng.integers(0, 4, 32)), 2, ROOMY),
        Permute(Tree.of(6, keys, moves), Tree.of(6, images, moves), ROOMY),
        SelectPauli(FrozenArray(strings), FrozenArray(rng.integers(0, 4, 61)), ROOMY),
    ]


@pytest.mark.parametrize("leaf", wide_leaves(), ids=lambda leaf: type(leaf).__name__)
def test_a_leaf_on_a_wide_lookup_keeps_its_action(leaf):
    assert is_wide(leaf)
    assert count(leaf).toffoli < count(with_bits(leaf, None)).toffoli
    assert np.array_equal(action_unitary(leaf), action_unitary(with_bits(leaf, None)))
    assert_forms(leaf)
    assert_counts(leaf)


@pytest.mark.parametrize("name", ["dense", "pauli", "banded", "sparse"])
@pytest.mark.parametrize("hermitian", [False, True])
def test_widths_change_the_gates_of_an_encoding_and_not_its_matrix(name, hermitian):
    size = {"dense": 32, "pauli": 8}.get(name, 29)
    if name == "banded":
        matrix = sp.diags_array([RNG.normal(size=size - abs(k)) for k in (-2, 1)], offsets=(-2, 1))
    else:
        matrix = sp.random_array((size, size), density=0.7 if size == 8 else 0.1, rng=RNG)
    matrix = matrix + hermitian * matrix.T + sp.diags_array(RNG.uniform(8, 9, size))
    exact = encode(LinearSystem.from_arrays(matrix), name=name)
    plain, wide = with_bits(exact, 5), with_bits(exact, Precision(5, 8, timed=False))
    assert is_wide(wide)
    assert count(wide).toffoli < 0.75 * count(plain).toffoli
    if name != "dense":  # Its tables are those of a state, and following 32 columns is slow.
        np.testing.assert_allclose(block(wide), block(plain), atol=1e-12)
        assert_counts(wide)


def test_a_wide_state_preparation_gives_the_same_state():
    exact = prepare_rhs(RNG.normal(size=32) + 1j * RNG.normal(size=32), 5)
    plain, wide = with_bits(exact, 6), with_bits(exact, Precision(6, 4, timed=False))
    assert is_wide(wide)
    np.testing.assert_allclose(unitary(wide, [0]), unitary(plain, [0]), atol=1e-12)
    assert_counts(wide)


@pytest.mark.parametrize(("size", "pennylane"), [(10, 1579), (16, 11_421)])
def test_a_positive_vector_takes_fewer_toffolis_than_in_pennylane(size, pennylane):
    state = prepare_rhs(RNG.uniform(1, 2, 2**size), size)
    counts = count(with_bits(state, Precision(32, 64, timed=False)))
    assert counts.toffoli + counts.t / 2 < pennylane
    assert counts.rotations == 0
