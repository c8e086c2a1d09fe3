"""What only a real process shows: its imports, its streams and its signals."""

import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "duhamel"]
#: The quickest report: it loads neither Qualtran nor Cirq.
QUICK = [*COMMAND, "reproduce", "--engine", "modes"]


def imported_by(*arguments):
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    return done.stdout, {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_loads_no_numerics():
    text, modules = imported_by("sweep", "--help")
    assert "--over NAME=FROM:TO:POINTS" in text and "<bool>" not in text
    assert "typer" in modules and not modules & {"numpy", "sympy", "qualtran", "rich.markdown"}


@pytest.mark.slow
def test_an_estimate_loads_no_simulator_formula_or_plot():
    _, modules = imported_by("estimate", "--example", "spd2")
    assert "duhamel.estimators.choice.candidates" in modules
    assert not modules & {
        "duhamel.sim",
        "duhamel.estimators.symbolic.complexity",
        "duhamel.reports.plots",
    }


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(QUICK, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.slow
def test_an_ascii_terminal_gets_the_nearest_letters():
    ascii_only = {**os.environ, "PYTHONIOENCODING": "ascii"}
    line = [*COMMAND, "estimate", "--example", "spd2"]
    done = subprocess.run(line, capture_output=True, env=ascii_only, check=True)
    assert "1 us cycle" in " ".join(done.stdout.decode("ascii").split())
