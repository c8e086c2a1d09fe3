"""Programs written against earlier releases still run."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_program_for_an_earlier_release_runs(shared, release):
    check = shared("released") / release / "check.py"
    ran = subprocess.run([sys.executable, "-B", check], capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stderr
    assert "still work" in ran.stdout
