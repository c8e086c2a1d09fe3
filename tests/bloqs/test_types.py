"""Mypy catches mistakes in the use of bloqs."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROGRAM = """
import sympy
from qualtran.bloqs.basic_gates import Hadamard
from qualtran.bloqs.block_encoding import Unitary

from duhamel import bloqs
from duhamel.bloqs import AmplitudeAmplification, HamiltonianSimulation, MatrixOracle
from duhamel.bloqs._framework.tape import Tape, Wire
from duhamel.bloqs.algorithms.walk import WalkSequence

matrix = MatrixOracle.black_box(sympy.Symbol("n"))
simulation = HamiltonianSimulation(Unitary(Hadamard()), t=sympy.Symbol("t"), precision=1e-6)
HamiltonianSimulation(matrix, t=1, order=4).ancilla_bitsize
HamiltonianSimulation(matrix, t=1, order="4")  # wrong
WalkSequence(matrix, 1.5, "4", True, 0.9)  # wrong
HamiltonianSimulation(Hadamard(), t=1, precision=0.1)  # wrong
AmplitudeAmplification(matrix, rounds=2.5)  # wrong
simulation.ancila_bitsize  # wrong
bloqs.Preconditoner  # wrong


def program(c: Tape, target: Wire) -> None:
    c.x(target[0])
    c.x("target")  # wrong
"""


@pytest.mark.slow
def test_mypy_finds_each_planted_error_and_no_other(tmp_path):
    (tmp_path / "planted.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "planted.py"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    found = {int(line) for line in re.findall(r"planted.py:(\d+): error", printed)}
    lines = enumerate(PROGRAM.splitlines(), start=1)
    assert found == {number for number, line in lines if line.endswith("# wrong")}, printed
