"""The finite-element oracles, decomposed to basic gates, against the matrix and the load."""

import itertools

import numpy as np
import pytest

from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.encodings.elements import (
    Differentiate,
    ElementEncoding,
    GradientOfFrame,
    NodesToCells,
    Refine,
)
from duhamel.bloqs.encodings.load import PrepareLoad, PrepareNodes
from duhamel.problems.kinds.elements import Elements
from support import assert_counts, assert_forms, unitary

slow = pytest.mark.slow


def row_states(grid):
    """The basis state of each row, from the layout as the docs describe it."""
    states = []
    for level in range(1, grid.bits + 1):
        for nodes in itertools.product(range(1, 2**level), repeat=grid.dim):
            state = (level - 1) >> grid.dim
            for axis, node in enumerate(nodes):
                bit = (level - 1) >> (grid.dim - 1 - axis) & 1
                state = (state << grid.bits | node << (grid.bits - level)) << 1 | bit
            states.append(state)
    return np.array(states)


@pytest.mark.parametrize(
    ("dim", "bits"),
    [
        *[(1, 1), (1, 2), (1, 3), (2, 1), (2, 2), (3, 1)],
        *(pytest.param(*grid, marks=slow) for grid in [(1, 5), (2, 3)]),
    ],
)
def test_the_block_is_the_factor_and_zero_elsewhere(dim, bits):
    grid = Elements(dim, bits)
    encoding = ElementEncoding(grid)
    expected = np.zeros((2**grid.n_qubits,) * 2)
    expected[row_states(grid), : grid.dimension] = grid.matrix().toarray()
    inputs = np.arange(2**grid.n_qubits) << encoding.ancilla_bitsize
    found = np.hstack([unitary(encoding, part)[inputs] for part in np.array_split(inputs, 4)])
    np.testing.assert_allclose(encoding.alpha * found, expected, atol=1e-12)


def test_every_row_of_a_refined_grid_in_three_dimensions():
    grid = Elements(3, 2)
    factor, shift = GradientOfFrame(grid), ElementEncoding(grid).ancilla_bitsize
    for states, rows in zip(
        np.array_split(row_states(grid), 7), np.array_split(grid.matrix().toarray(), 7), strict=True
    ):
        found = unitary(factor, states << shift)[:: 2**shift].T * 2 * np.sqrt(2)
        np.testing.assert_allclose(found, np.pad(rows, [(0, 0), (0, 512)]), atol=1e-12)


@pytest.mark.parametrize(("dim", "bits"), [(1, 1), (1, 2), (1, 5), (2, 3), (3, 2)])
def test_the_load_is_prepared_with_its_phase(dim, bits):
    grid = Elements(dim, bits)
    expected = np.zeros(2**grid.n_qubits)
    expected[row_states(grid)] = grid.rhs() / grid.rhs_norm
    np.testing.assert_allclose(unitary(PrepareLoad(grid), [0])[:, 0], expected, atol=1e-12)


@pytest.mark.parametrize(
    "bloq",
    [
        NodesToCells(1, 3),
        NodesToCells(2, 1),
        Differentiate(2),
        Differentiate(3),
        Refine(1, 3),
        Refine(2, 2),
        PrepareNodes(1, 3, 7),
        PrepareNodes(2, 2),
        ElementEncoding(Elements(1, 2)),
        PrepareLoad(Elements(1, 3)),
    ],
    ids=repr,
)
def test_inverted_controlled_and_leaf_forms_agree(bloq):
    assert_forms(bloq)


@pytest.mark.parametrize(("dim", "bits"), [(1, 1), (1, 5), (2, 3), (3, 2), (3, 7)])
def test_declared_counts_equal_the_decomposition(dim, bits):
    assert_counts(ElementEncoding(Elements(dim, bits)))
    assert_counts(PrepareLoad(Elements(dim, bits), 9))


def test_gates_grow_with_the_levels_and_rotations_do_not():
    counts = count(ElementEncoding(Elements(3, 20)))
    assert counts.toffoli + counts.t / 2 < 10 * 60
    assert counts.rotations <= 12 and counts.tables == 0
