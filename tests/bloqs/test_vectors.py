"""The preparation of a vector is exact, and its cost follows the vector's structure."""

import functools

import numpy as np
import pytest
import scipy.sparse as sp

import duhamel
from duhamel.bloqs._framework.atoms import FrozenArray
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.encodings.choose import typical_toffolis
from duhamel.bloqs.encodings.rhs import prepare_rhs
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.bloqs.primitives.state_trees import tree_preparations
from duhamel.bloqs.primitives.states import PrepareState
from support import assert_counts, assert_forms, unitary


def numbers(rng, count, real):
    return rng.normal(size=count) + (0 if real else 1j * rng.normal(size=count))


def points(rng, length, real, count=10):
    vector = np.zeros(length, float if real else complex)
    vector[rng.choice(length, min(count, length // 4), replace=False)] = numbers(
        rng, min(count, length // 4), real
    )
    return vector


def interval(rng, length, real):
    start, end = sorted(rng.choice(length + 1, 2, replace=False))
    return numbers(rng, 1, real) * ((start <= np.arange(length)) & (np.arange(length) < end))


def stretches(rng, length, real):
    return numbers(rng, 4, real)[np.searchsorted(sorted(rng.choice(length, 3)), range(length))]


def repeats(rng, length, real):
    return np.resize(numbers(rng, 4, real), length)


def product(rng, length, real):
    factors = [numbers(rng, 2, real) for _ in range((length - 1).bit_length())]
    return functools.reduce(np.kron, factors)[:length]


def window(rng, length, real):
    return np.roll(np.pad(numbers(rng, 5, real), (0, length - 5)), rng.integers(length - 5))


def alternating(rng, length, real):
    return numbers(rng, 1, real) * (-1.0) ** np.arange(length)


SHAPES = [points, interval, stretches, repeats, product, window, alternating]


def state(routine):
    return unitary(routine, [0])[:, 0]


def normalised(vector, size):
    return np.pad(vector, (0, 2**size - len(vector))) / np.linalg.norm(vector)


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_state_is_the_vector_with_its_phase(shape, real):
    rng = np.random.default_rng(0)
    for length in (16, 27, 64):
        vector, size = shape(rng, length, real), (length - 1).bit_length()
        for routine in (prepare_rhs(vector, size), *tree_preparations(vector, size)):
            np.testing.assert_allclose(state(routine), normalised(vector, size), atol=1e-13)
        rounded = with_bits(prepare_rhs(vector, size), Precision(14, 2))
        error = np.linalg.norm(state(rounded) - normalised(vector, size))
        assert error <= count(rounded).tables * np.pi / 2**14 + 1e-13
        assert_counts(rounded)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_preparation_is_unitary_on_every_input(shape):
    assert_forms(prepare_rhs(shape(np.random.default_rng(1), 14, False), 4))


def test_angles_that_differ_by_more_than_rounding_stay_apart():
    vector = np.tile([1, 2.0], 32) * (1 + 2e-15 * np.arange(64) * (np.arange(64) % 2))
    assert np.linalg.norm(state(prepare_rhs(vector, 6)) - normalised(vector, 6)) < 3e-15


@pytest.mark.parametrize("shape", [points, interval, repeats, window, alternating])
@pytest.mark.parametrize("real", [True, False])
def test_a_structured_vector_of_a_million_entries_takes_under_1000_toffolis(shape, real):
    routine = prepare_rhs(shape(np.random.default_rng(2), 2**20, real), 20)
    assert typical_toffolis(routine) < 1000  # Rotations count as 25 each.


@pytest.mark.parametrize("real", [True, False])
def test_a_product_takes_one_rotation_for_each_magnitude_and_phase(real):
    counts = count(with_bits(prepare_rhs(product(np.random.default_rng(3), 2**14, real), 14), 48))
    assert counts.tables == 0
    assert counts.rotations <= (14 if real else 28) and counts.toffoli <= 14


@pytest.mark.parametrize("shape", SHAPES)
def test_no_vector_costs_more_than_its_table_or_an_addition_more_than_its_mirror_image(shape):
    rng = np.random.default_rng(4)
    for length, real in [(100, True), (256, False), (1000, True)]:
        vector, size = shape(rng, length, real), (length - 1).bit_length()
        routine = prepare_rhs(vector, size)
        table = PrepareState(size, FrozenArray(normalised(vector, size)), real, None)
        for bits in (None, Precision(48), Precision(48, 8), Precision(48, 1000, timed=False)):
            assert typical_toffolis(routine, bits) <= typical_toffolis(table, bits)
        mirrored = prepare_rhs(vector[::-1], size)
        assert abs(typical_toffolis(routine) - typical_toffolis(mirrored)) <= size


def test_a_load_costs_the_same_at_either_end_of_a_plate():
    line = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(32, 32))
    plate, index = sp.kronsum(line, line), np.arange(1024)

    def volume(load):
        cost = duhamel.estimate((plate, 1.0 * load), solver="shortcut").physical
        return cost.qubits * cost.expected_seconds

    assert volume(index < 32) == pytest.approx(volume(index >= 1024 - 32), rel=0.01)
    assert volume((index == 200) | (index == 777)) < 1.2 * volume(index == 200)
