import pickle
from concurrent.futures import Future, ProcessPoolExecutor

import pytest

import duhamel
from duhamel import DuhamelError, Problem
from duhamel.estimates.axes import spaced
from duhamel.estimators.hardware import resolve_hardware

BOUNDS = Problem.from_bounds(100, xi=4, hermitian=False, oracle_toffolis=50)


class Remote:
    """Like a cluster's client: it has only `submit`, and all that crosses it is pickled."""

    def __init__(self, answers=None):
        self.futures, self.answers = [], answers

    def submit(self, *task):
        function, *arguments = pickle.loads(pickle.dumps(task))
        self.futures.append(future := Future())
        if self.answers is None or len(self.futures) <= self.answers:
            try:
                future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
            except DuhamelError as error:
                future.set_exception(pickle.loads(pickle.dumps(error)))
        return future


def test_scales_are_spaced_by_ratio_and_counts_evenly():
    assert spaced("kappa", 1e2, 1e6, 5) == (1e2, 1e3, 1e4, 1e5, 1e6)
    assert spaced("eps", 1e-2, 1e-6, 3) == (1e-2, 1e-4, 1e-6)
    assert spaced("bits", 4, 20, 5) == (4, 8, 12, 16, 20)
    assert spaced("xi", 3, 3, 1) == (3,)


def test_each_row_is_the_estimate_at_its_point():
    over = {"kappa": [10, 1e3], "eps": [1e-3], "size": [7], "xi-factor": [2], "error_rate": [2e-4]}
    done = []
    result = duhamel.sweep(BOUNDS, over, solver="qsvt", progress=done.append)
    hardware = resolve_hardware(error_rate=2e-4)
    for kappa, row in zip(over["kappa"], result.rows, strict=True):
        problem = Problem.from_bounds(kappa, xi=4, hermitian=False, oracle_toffolis=50, n_qubits=7)
        alone = duhamel.estimate(problem, solver="qsvt", eps=1e-3, xi_factor=2, hardware=hardware)
        assert row.to_dict() == alone.to_dict()
    assert done == [0.5, 1]
    assert "kappa" not in result.inputs["problem"] and "eps" not in result.inputs


def test_a_grid_keeps_its_other_parameters():
    problem = Problem.from_example("convection-diffusion:peclet=5")
    result = duhamel.sweep(problem, {"dim": [2], "bits": [3, 4]}, solver="shortcut")
    names = [f"convection-diffusion:dim=2,bits={bits},peclet=5" for bits in (3, 4)]
    assert [row.problem.name for row in result.rows] == names
    assert result.inputs["problem"] == {"example": "convection-diffusion:peclet=5"}


def test_an_infeasible_point_stays_a_row():
    good, bad = duhamel.sweep(BOUNDS, {"error_rate": [1e-3, 9e-3]}, solver="shortcut").rows
    assert good.physical.feasible and not bad.physical.feasible
    assert bad.logical == good.logical


def test_xi_beyond_kappa_is_left_out_and_said():
    result = duhamel.sweep(BOUNDS, {"kappa": [10, 100], "xi": [5, 50]}, solver="shortcut")
    assert [tuple(point.values()) for point in result.points] == [(10, 5), (100, 5), (100, 50)]
    assert "1 of 4 points are left out" in result.assumptions[-1]


def test_a_warning_at_a_later_point_is_kept():
    result = duhamel.sweep(BOUNDS, {"eps": [0.1, 1e-12]}, overrides={"r": 6})
    assert any("exceeds eps. This holds at 1 of 2" in line for line in result.assumptions)


@pytest.mark.parametrize("problem", [BOUNDS, [[2, 1j], [0, 1]], Problem.from_example("poisson")])
def test_tasks_and_results_survive_pickling(problem):
    over = {"eps": [1e-2, 1e-4]}
    local, remote = (duhamel.sweep(problem, over, executor=each) for each in (None, Remote()))
    assert remote.to_dict() == local.to_dict()
    assert pickle.loads(pickle.dumps(remote)).to_dict() == local.to_dict()


def test_a_process_pool_gives_the_same_rows():
    over = {"kappa": [10, 100, 1e3]}
    with ProcessPoolExecutor(1) as pool:
        pooled = duhamel.sweep(BOUNDS, over, solver="shortcut", executor=pool)
    assert pooled.to_dict() == duhamel.sweep(BOUNDS, over, solver="shortcut").to_dict()


def test_a_failure_names_its_point_and_cancels_the_rest():
    executor, problem = Remote(answers=1), Problem.from_bounds(100)
    with pytest.raises(DuhamelError, match="At kappa = 10: xi = 50"):
        duhamel.sweep(problem, {"kappa": [10, 100, 1e3]}, xi=50, executor=executor)
    assert [future.cancelled() for future in executor.futures] == [False, True, True]


@pytest.mark.parametrize(
    ("over", "cause"),
    [
        ({}, "not 0"),
        ({"eps": []}, "not 0"),
        ({"eps": 0.1}, "as a list"),
        ({"eps": ["small"]}, "must be a number"),
        ({"n_qubits": [2.5]}, "whole number"),
        ({"size": [2], "n_qubits": [3]}, "twice"),
        ({"kappa": [100, 2]}, "At kappa = 2: xi must be"),
        ({"kappa": range(10, 1010), "xi": range(1, 1001)}, "not 1,000,000"),
    ],
)
def test_bad_axes_are_refused_before_any_work(over, cause):
    executor = Remote()
    with pytest.raises(DuhamelError, match=cause):
        duhamel.sweep(BOUNDS, over, executor=executor)
    assert not executor.futures
