"""The whole `duhamel estimate` command against a bare `import qualtran`.

Run `python benchmarks/estimate.py`. Each figure is the least of several fresh processes, except
that the equations run once.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ratios import Ratio, report

SHARED = Path(__file__).resolve().parents[2] / "shared"
BARE = ["-c", "import qualtran"]
#: With the default solver, and so with the advice on cheaper solvers and better forms.
CASES = {
    "kappa 10": "--kappa 10",
    "kappa 1e6": "--kappa 1e6 --eps 1e-10",
    "kappa 1e12": "--kappa 1e12 --eps 1e-15 --n-qubits 100",
    "Poisson on 2^60 points": "--example poisson:dim=3,bits=20",
}
#: Each is run as it is, and with a read-out.
STATES = {"paper": "--kappa 1e12", "best": "--kappa 1e12 --solver best"}
ELEMENTS = "--example poisson-fem:dim=3,bits=20 --readout norm --solver best"
HEAT = "--example poisson:dim=3,bits=20 --time 1.1e10 --reformulate best --solver best"
_CAVITY = "cavity/cavity-pc-32x32-i100.mtx --rhs cavity/cavity-pc-32x32-i100_b.mtx"
_EVERY_WAY = "--solver best --reformulate best --readout mean"
#: The slowest commands on the matrices of ../shared, which are left out if it is absent.
MATRICES = {
    "all of the cavity's x": f"{_CAVITY} --readout vector",
    "the best way to the cavity's mean": f"{_CAVITY} {_EVERY_WAY}",
    "the best way to 494_bus's mean": f"matrices/494_bus.mtx {_EVERY_WAY}",
    "the best way to young1c's mean": f"matrices/young1c.mtx {_EVERY_WAY}",
}
#: The equations of ../shared/pde.
EQUATIONS = {
    "darcy": "--readout mean --reformulate best",
    "darcy-multilevel": "--readout norm",
    "helmholtz": "",
}
#: A quarter of each side of SPE10's blocks, between two pressures.
RESERVOIR = """cells = [240, 880, 340]
length = [1200, 2200, 170]
diffusion = "field.npy"
boundary = ["no-flux", [1, 0], "no-flux"]
"""
#: The import where the targets were set, which turns a target in seconds into a ratio.
IMPORT_SECONDS = 3
ROUNDS = 5


class Usage(NamedTuple):
    """Processor time, and peak memory in the platform's unit."""

    seconds: float
    memory: float


def usage(arguments: list[str], folder: Path | None = None) -> Usage:
    # Pip compiles Qualtran as it installs it. A checkout is compiled by its first run.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=folder, env=environment)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return Usage(used.ru_utime + used.ru_stime, used.ru_maxrss)


def estimate(flags: str) -> list[str]:
    return ["-m", "duhamel", "estimate", *flags.split()]


def rows() -> list[Ratio]:
    matrices, folder = (MATRICES, SHARED) if SHARED.is_dir() else ({}, None)
    cases = CASES | STATES | {f"{n} norm": f"{flags} --readout norm" for n, flags in STATES.items()}
    commands = {name: estimate(flags) for name, flags in (cases | matrices).items()}
    commands |= {"elements": estimate(ELEMENTS), "heat": estimate(HEAT)}
    commands |= {"bare": BARE, "help": ["-m", "duhamel", "--help"]}
    # The commands take turns, so that a slow spell of the machine hits them all.
    rounds = [{name: usage(line, folder) for name, line in commands.items()} for _ in range(ROUNDS)]
    best = {name: min(each[name] for each in rounds) for name in commands}
    bare, small, large = best["bare"].seconds, best["kappa 10"], best["kappa 1e12"]
    print(f"import qualtran takes {bare:.2f} s, and duhamel --help {best['help'].seconds:.2f} s")

    def beyond(what: str, name: str, base: str, seconds: float) -> Ratio:
        added = best[name].seconds - best[base].seconds
        return Ratio(f"{what}, over the import", added / bare, most=seconds / IMPORT_SECONDS)

    found = [
        *(
            Ratio(f"estimate, {n}, over the import", best[n].seconds / bare, most=1.5)
            for n in CASES
        ),
        Ratio("time at kappa 1e12 over kappa 10", large.seconds / small.seconds, most=2),
        Ratio("memory at kappa 1e12 over kappa 10", large.memory / small.memory, most=2),
        *(beyond(f"what a read-out adds to {n} at kappa 1e12", f"{n} norm", n, 1) for n in STATES),
        beyond("what the norm on 2^60 elements adds to the import", "elements", "bare", 3),
        Ratio("heat flow on 2^60 points, over the import", best["heat"].seconds / bare, most=2),
    ]
    for name in matrices:
        seconds = best[name].seconds
        found.append(Ratio(f"{name}, over the import", seconds / bare, most=15 / IMPORT_SECONDS))
    return found + equation_rows(bare)


def equation_rows(bare: float) -> list[Ratio]:
    found = []
    for name, flags in EQUATIONS.items() if SHARED.is_dir() else ():
        used = usage(estimate(f"pde/{name}.toml --solver best {flags}"), SHARED)
        found.append(Ratio(f"{name}.toml, over the import", used.seconds / bare, most=5))
        found.append(Ratio(f"{name}.toml: peak memory in MB", used.memory / 1024, most=1000))
    with tempfile.TemporaryDirectory() as name:
        field = np.random.default_rng(0).lognormal(sigma=2, size=(60, 220, 85))
        np.save(Path(name, "field.npy"), field)
        Path(name, "flow.toml").write_text(RESERVOIR)
        used = usage(estimate(f"flow.toml --solver best {EQUATIONS['darcy']}"), Path(name))
    what = "a field of SPE10's shape, over the import"
    return [*found, Ratio(what, used.seconds / bare, most=60 / IMPORT_SECONDS)]


if __name__ == "__main__":
    sys.exit(report(rows()))
