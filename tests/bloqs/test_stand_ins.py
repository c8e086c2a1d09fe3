"""Encodings are ruled out by lower bounds, and take matrices with empty rows and columns."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import duhamel
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.encodings.stored import BUILDERS, STAND_INS
from duhamel.bloqs.primitives.bits import Precision
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.model.linalg.system import LinearSystem
from setups import encode
from support import block

STORED = ("dense", "pauli", "banded", "sparse")


def matrices():
    rng, size = np.random.default_rng(7), 64
    index = np.arange(size)
    kinds = {
        "generic": rng.normal(size=(size, size)),
        "complex": rng.normal(size=(40, 40)) * np.exp(6j * rng.random((40, 40))),
        "few values": rng.integers(0, 3, (50, 50)),
        "Toeplitz": rng.normal(size=2 * size)[index[:, None] - index + size],
        "by xor": rng.normal(size=size)[index[:, None] ^ index],
        "repeated blocks": np.kron(np.eye(16), rng.normal(size=(4, 4))),
        "scattered": sp.random_array((90, 90), density=0.05, rng=rng).toarray(),
        "periodic band": np.diag(np.tile(rng.random(16), 4)[1:], -1),
    }
    for name, matrix in kinds.items():
        shifted = matrix + 40 * np.eye(len(matrix))
        yield pytest.param(shifted, id=name)
        yield pytest.param(shifted + shifted.conj().T, id=f"Hermitian {name}")


@pytest.mark.parametrize("matrix", list(matrices()))
def test_no_stand_in_costs_more_than_its_encoding(matrix):
    system = LinearSystem.from_arrays(matrix)
    for name, build in STAND_INS.items():
        stand_in, encoding = build(system), BUILDERS[name](system)
        assert stand_in.alpha <= encoding.alpha * (1 + 1e-12)
        assert stand_in.ancilla_bitsize <= encoding.ancilla_bitsize
        for precision in (Precision(48), Precision(48, 64, timed=False)):
            least, real = (count(with_bits(each, precision)) for each in (stand_in, encoding))
            assert least.toffoli <= real.toffoli


def test_a_full_matrix_builds_no_encoding_that_would_lose(monkeypatch):
    matrix = np.random.default_rng(0).normal(size=(500, 500))
    for name in STAND_INS:
        monkeypatch.setitem(BUILDERS, name, None)
    assert encode(LinearSystem.from_arrays(matrix)).title.startswith("dense")
    assert duhamel.estimate(matrix, solver="qsvt").problem.encoding.startswith("dense")


SINGULAR = {
    "last rows empty": [[1, -2, 3], [0, 0, 0], [0, 0, 0]],
    "last columns empty": [[1, 0, 0], [2j, 0, 0], [-3, 0, 0]],
    "first lines empty": [[0, 0, 0, 0], [0, 0, 2, -1], [0, 1, 0, 0], [0, 0, 3, 0]],
    "one entry": [[0, 0], [-2, 0]],
    "projector": [[0, 0, 0], [0, 1, 0], [0, 0, 0]],
    "Hermitian": [[0, 1j, 0, 0], [-1j, -2, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]],
}


@pytest.mark.parametrize("name", [*STORED, None])
@pytest.mark.parametrize("kind", SINGULAR)
def test_empty_rows_and_columns(kind, name):
    matrix = 1.0 * np.array(SINGULAR[kind])
    system = replace(
        LinearSystem.from_arrays(np.eye(len(matrix))),
        matrix=sp.csr_array(matrix),
        hermitian=np.array_equal(matrix, matrix.conj().T),
        norm=np.linalg.norm(matrix, 2) * (1 + 1e-12),
    )
    found = block(encode(system, name=name))
    expected = np.pad(matrix, ((0, len(found) - len(matrix)), (0, 0)))
    np.testing.assert_allclose(found[:, : len(matrix)], expected, atol=1e-9)
    np.testing.assert_allclose(found[: len(matrix), len(matrix) :], 0, atol=1e-9)
