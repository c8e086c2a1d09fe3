"""A user's own equation: its matrix, its oracles and its bounds."""

import numpy as np
import pytest
import scipy.sparse.linalg as sla

from duhamel import DuhamelError, Problem
from duhamel.bloqs._framework.counts import count
from duhamel.bloqs.encodings.choose import typical_toffolis
from duhamel.bloqs.encodings.fields import prepare_field
from duhamel.bloqs.encodings.volumes import definite_volume_encoding, volume_encoding
from duhamel.model.maths.box import places, refined
from duhamel.problems.pde import coarse, scheme
from duhamel.problems.pde.equation import Equation
from equations import by_fipy, random_equation
from support import block, unitary

SEEDS = [range(14), pytest.param(range(14, 100), marks=pytest.mark.slow)]


def least_singular_value(equation):
    values = np.linalg.svd(scheme.matrix(equation).toarray(), compute_uv=False)
    return values[-2 if equation.singular else -1]


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_matrix_and_b_are_fipy_s(seeds):
    for equation in map(Equation.of, map(random_equation, seeds)):
        matrix, rhs = by_fipy(equation)
        assert abs(scheme.matrix(equation).toarray() - matrix).max() <= 1e-12 * abs(matrix).max()
        assert abs(scheme.load(equation).vector() - rhs).max() <= 1e-12 * abs(rhs).max()


@pytest.mark.parametrize("seeds", SEEDS)
def test_each_oracle_equals_its_array_and_keeps_off_the_padding(seeds):
    for equation in map(Equation.of, map(random_equation, seeds)):
        matrix, rhs = scheme.matrix(equation).toarray(), scheme.load(equation).vector()
        own, terms = places(equation.cells).ravel(), (equation.diffusion, equation.reaction)
        encoding = volume_encoding(equation.axes, *terms)
        assert encoding.self_inverse == equation.hermitian
        wanted = [(encoding, matrix, 1)]
        if equation.hermitian and equation.reaction.min() >= 0:
            edge = definite_volume_encoding(equation.axes, *terms, np.inf)
            mapped = ((edge.top + edge.bottom) * np.eye(len(own)) - 2 * matrix) / (
                edge.top - edge.bottom
            )
            wanted.append((edge, mapped, edge.alpha))
        for bloq, expected, unit in wanted:
            columns = np.zeros((2**bloq.system_bitsize, len(own)), complex)
            columns[own] = expected
            np.testing.assert_allclose(
                block(bloq)[:, own] / unit, columns, atol=1e-12 * bloq.alpha / unit
            )
        state = unitary(prepare_field(scheme.load(equation)), [0])[:, 0]
        np.testing.assert_allclose(state[own], rhs / np.linalg.norm(rhs), atol=1e-12)


@pytest.mark.parametrize("budget", [4, 16, 64])
def test_no_bound_on_the_inverse_fails(budget, monkeypatch):
    monkeypatch.setattr(coarse, "COARSE_CELLS", budget)
    ratios = []
    for seed in range(100):
        equation = Equation.of(random_equation(seed, [[48], [12, 8], [4, 6, 4]][seed % 3]))
        if (bound := coarse.coercivity(equation)) is not None:
            ratios.append(bound.value / least_singular_value(equation))
    assert len(ratios) > 70 and 0.9 < max(ratios) <= 1 + 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_the_range_of_xi_holds_that_of_a_far_finer_grid(seed, monkeypatch):
    monkeypatch.setattr(coarse, "COARSE_CELLS", 1024)
    rng = np.random.default_rng(seed)
    keys = random_equation(seed, [4, 4]) | {"cells": [128, 128], "length": 1}
    keys["boundary"][0] = [0, rng.normal()]
    keys["reaction"] = abs(keys.get("reaction", 0))
    problem = Problem.from_pde(inverse_norm=1e3, **keys)
    matrix, rhs = problem.kind.arrays()
    low, high = problem.xi_range
    assert low <= np.linalg.norm(sla.spsolve(matrix, rhs)) / np.linalg.norm(rhs) <= high < 3 * low


def test_the_bound_is_sharp_for_a_porous_cube(shared):
    field = np.load(shared("pde") / "permeability.npy")
    bounds = [
        Problem.from_pde(cells=[n] * 3, diffusion=field, source=1).inverse_norm for n in (32, 64)
    ]
    assert 2.8959e-3 <= bounds[0] < 1.02 * 2.8959e-3  # The folder's own figure.
    assert bounds[1] < 1.1 * 2.8959e-3


def test_a_query_grows_with_the_logarithm_of_the_grid():
    field = np.random.default_rng(0).uniform(1, 100, (8, 8, 8))
    small, large = (
        Equation.of({"cells": [2**bits] * 3, "diffusion": field, "source": 1}) for bits in (10, 20)
    )
    small, large = (
        typical_toffolis(definite_volume_encoding(each.axes, field, each.reaction, 1))
        for each in (small, large)
    )
    assert small < large < min(1.3 * small, 3000)


def test_a_constant_coefficient_reads_no_table_at_any_size():
    equation = Equation.of({"cells": [999_999] * 3, "reaction": -3 + 1j, "source": 1})
    encoding = volume_encoding(equation.axes, equation.diffusion, equation.reaction)
    assert count(encoding).tables == 0 and typical_toffolis(encoding) < 600


@pytest.mark.parametrize(("cells", "shape"), [([8], [4]), ([4, 4], [2, 4]), ([2, 2, 2], [2, 1, 2])])
def test_the_multilevel_integral_is_scikit_fem_s(cells, shape):
    import skfem
    from skfem.helpers import dot, grad

    field, dim = np.random.default_rng(0).uniform(1, 30, shape), len(cells)
    problem = Problem.from_pde(cells=cells, diffusion=field, source=-2, scheme="multilevel")
    matrix, rhs = problem.kind.arrays()
    values = np.linalg.svd(matrix.toarray(), compute_uv=False)
    assert 1 / values[values > 1e-9].min() <= problem.inverse_norm
    x = np.linalg.pinv(matrix.toarray()) @ rhs
    assert problem.xi_range[0] <= np.linalg.norm(x) / np.linalg.norm(rhs) <= problem.xi_range[1]

    lines = [np.linspace(0, 1, n + 1) for n in cells]
    mesh = (
        skfem.MeshLine(*lines)
        if dim == 1
        else (skfem.MeshQuad, skfem.MeshHex)[dim - 2].init_tensor(*lines)
    )
    basis, fine = skfem.Basis(mesh, mesh.elem()), refined(field, cells)

    @skfem.BilinearForm
    def stiffness(u, v, w):
        return fine[tuple((np.asarray(w.x) * cells[0]).astype(int))] * dot(grad(u), grad(v))

    load = skfem.LinearForm(lambda v, _: -2 * v).assemble(basis)
    u = skfem.solve(*skfem.condense(stiffness.assemble(basis), load, D=basis.get_dofs()))
    assert x @ x == pytest.approx(load @ u, rel=1e-10)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"difusion": 2}, "Unknown key 'difusion'. Choose from: cells"),
        ({"cells": None}, "cells is missing"),
        ({"cells": [4, 4, 4, 4]}, "cells must have from 1 to 3 axes"),
        ({"cells": [8, 1]}, "cells must be a number from 2"),
        ({"cells": [8.5, 8]}, "cells must be a whole number"),
        (
            {"diffusion": np.ones((3, 8))},
            r"diffusion has the shape \(3, 8\), which does not divide",
        ),
        ({"source": np.ones(8)}, "source has the shape"),
        ({"source": np.ones((0, 8))}, "source has the shape"),
        ({"diffusion": 0}, "diffusion must be positive"),
        ({"diffusion": [[1, -1], [1, 1]]}, "diffusion must be positive"),
        ({"diffusion": 1j}, "diffusion must be real"),
        ({"reaction": np.nan}, "reaction must be finite"),
        ({"reaction": "k**2"}, "reaction must be a number or an array"),
        ({"length": [1, 2, 3]}, "length has 3 entries, but cells has 2"),
        ({"length": 0}, "length must be a number"),
        ({"boundary": ["periodic", ["periodic", 0]]}, 'boundary is "periodic" or a pair'),
        ({"boundary": [[0, 0], [0, np.inf]]}, "boundary must be a number"),
        ({"velocity": [1, "2"]}, "velocity must be a number"),
        ({"scheme": "elements"}, "Unknown scheme"),
        ({"source": 0}, "nothing to solve.*Give a source"),
        ({"boundary": "no-flux"}, "singular.*--least-squares"),
        ({"scheme": "multilevel", "velocity": 1}, "needs no velocity"),
        ({"cells": [64, 64], "reaction": -500}, "reaction may cancel.*--inverse-norm"),
        ({"cells": [64, 64], "velocity": 1, "boundary": [0, [0, "no-flux"]]}, "face with no flux"),
        ({"cells": [64, 64], "inverse_norm": 1e-3}, "--inverse-norm 0.001 is not an upper bound"),
        ({"cells": [2048] * 2, "source": np.eye(2048)}, "the limit is 2,097,152"),
    ],
)
def test_refusals(keys, message):
    keys = {
        key: value
        for key, value in ({"cells": [8, 8], "source": 1} | keys).items()
        if value is not None
    }
    with pytest.raises(DuhamelError, match=message):
        Problem.from_pde(**keys)
