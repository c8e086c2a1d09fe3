"""Time and memory for large files.

`python benchmarks/scale.py` fails if ten times the non-zeros of a Poisson matrix take more than
fifteen times as long to read and to bound ||A||, or if a dense CSV takes over twice as long as
importing Qualtran, `loadtxt` and an SVD. With the argument `limits`, it runs the whole command on
matrices at the limits of size, which takes many minutes. Further arguments choose among them.
"""

import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import reduce
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.io
import scipy.sparse as sp

from duhamel.model.linalg.arrays import MAX_DIMENSION, MAX_ENTRIES, MAX_SPARSE_ENTRIES
from duhamel.model.linalg.system import LinearSystem
from duhamel.problems.readers import read_system
from ratios import Ratio, report

ROWS = (10_000, 100_000)
MAX_GROWTH = 15
CSV_ROWS, CSV_MEGABYTES = 2000, 800
TOO_MANY_ROWS, REFUSAL_SECONDS = 6000, 10
LIMIT_MEGABYTES = 4000
COMMAND = "import sys; from duhamel.cli.main import main; sys.argv[0] = 'duhamel'; main()"
BASELINE = (
    "import sys, qualtran, numpy as np; "
    "np.linalg.svd(np.loadtxt(sys.argv[1], delimiter=','), compute_uv=False)"
)


class Cost(NamedTuple):
    """Seconds of processor time, and peak memory."""

    nonzeros: int
    read: float
    without_solves: float
    analyse: float
    megabytes: float


def poisson(dimensions: int, rows: int) -> sp.csr_array:
    """The Dirichlet Laplacian on a cubic grid of about `rows` points."""
    side = round(rows ** (1 / dimensions))
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sp.csr_array(reduce(sp.kronsum, [line] * dimensions))


def peak_megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def run(code: str, *arguments: object, refused: bool = False) -> tuple[float, float]:
    """The processor time and peak memory of a fresh Python, which must succeed or be refused."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if bool(status) != refused:
        raise RuntimeError(f"{arguments} ended with status {status}.")
    return usage.ru_utime + usage.ru_stime, peak_megabytes(usage)


def dense(rows: int) -> np.ndarray:
    return np.random.default_rng(1).standard_normal((rows, rows)) + 3 * rows**0.5 * np.eye(rows)


def scattered(rows: int) -> sp.csr_array:
    """A dominant diagonal, and the rest of the allowed entries at random, all different."""
    density = (MAX_SPARSE_ENTRIES - rows) / rows**2
    return sp.csr_array(
        sp.random_array((rows, rows), density=density, rng=1) + 20 * sp.eye_array(rows)
    )


AT_THE_LIMITS = {
    "dense": lambda: dense(math.isqrt(MAX_ENTRIES)),
    "complex": lambda: dense(math.isqrt(MAX_ENTRIES)) * np.exp(1j),
    "scattered": lambda: scattered(MAX_DIMENSION),
    "scattered-complex": lambda: scattered(MAX_DIMENSION) * np.exp(1j),
    "line": lambda: poisson(1, MAX_DIMENSION) + sp.diags_array(np.linspace(1, 2, MAX_DIMENSION)),
    "square": lambda: poisson(2, MAX_SPARSE_ENTRIES // 6),
}


#: Solving a scattered matrix takes a long time, and half the memory that encoding it does.
NO_SOLVES = ("--inverse-norm", 1, "--xi", 0.05)


def write_at_the_limit(kind: str, path: Path) -> None:
    with path.open("wb") as file:
        scipy.io.mmwrite(file, AT_THE_LIMITS[kind](), symmetry="general")


def limit_rows(kinds: list[str]) -> list[Ratio]:
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "limit.mtx"
        for kind in kinds or AT_THE_LIMITS:
            # A child starts with its parent's peak memory, so the parent builds no matrix.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                pool.submit(write_at_the_limit, kind, path).result()
            seconds, megabytes = run(COMMAND, "estimate", path, *NO_SOLVES * ("scattered" in kind))
            what = f"{kind}: peak memory in MB, in {seconds:.0f} s"
            ratios.append(Ratio(what, megabytes, most=LIMIT_MEGABYTES))
    return ratios


def csv_rows() -> list[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "dense.csv"
        np.savetxt(path, dense(CSV_ROWS), delimiter=",")
        # The least of three, since one run varies by a tenth.
        baseline, _ = min(run(BASELINE, path) for _ in range(3))
        seconds, megabytes = min(run(COMMAND, "estimate", path) for _ in range(3))
        with path.open("w") as file:
            file.writelines(["0.123456789," * TOO_MANY_ROWS + "\n"] * TOO_MANY_ROWS)
        refusal, _ = run(COMMAND, "estimate", path, refused=True)
    name = f"{CSV_ROWS:,} x {CSV_ROWS:,} CSV"
    return [
        Ratio(f"{name}: time over the baseline's {baseline:.1f} s", seconds / baseline, most=2),
        Ratio(f"{name}: peak memory in MB", megabytes, most=CSV_MEGABYTES),
        Ratio(
            f"seconds to refuse {TOO_MANY_ROWS:,} x {TOO_MANY_ROWS:,}",
            refusal,
            most=REFUSAL_SECONDS,
        ),
    ]


def measure(path: Path) -> Cost:
    """The cost of one file. Peak memory is that of the process, so give it a fresh one."""
    start = time.process_time()
    matrix = read_system(path).matrix
    read = time.process_time()
    system = LinearSystem.from_arrays(matrix)
    analysed = time.process_time()
    LinearSystem.from_arrays(matrix, inverse_norm=system.inverse_norm, xi=system.xi)
    supplied = time.process_time()
    megabytes = peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))
    return Cost(system.matrix.nnz, read - start, supplied - analysed, analysed - read, megabytes)


def rows() -> list[Ratio]:
    print("grid     rows  non-zeros  read s  analyse s  no solves s  peak MB")
    ratios = []
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        path = Path(folder) / "poisson.mtx"
        for dimensions in (1, 2, 3):
            rates = []
            for size in ROWS:
                matrix = poisson(dimensions, size)
                scipy.io.mmwrite(path, matrix, symmetry="general")
                cost = pool.submit(measure, path).result()
                rates.append((cost.read + cost.without_solves) / cost.nonzeros)
                print(
                    f"{dimensions}-D  {matrix.shape[0]:8,} {cost.nonzeros:10,} {cost.read:7.2f} "
                    f"{cost.analyse:10.2f} {cost.without_solves:12.2f} {cost.megabytes:8.0f}"
                )
            what = f"{dimensions}-D: the time for ten times the non-zeros"
            ratios.append(Ratio(what, 10 * rates[1] / rates[0], most=MAX_GROWTH))
    return ratios


if __name__ == "__main__":
    sys.exit(
        report(limit_rows(sys.argv[2:]) if sys.argv[1:2] == ["limits"] else csv_rows() + rows())
    )
