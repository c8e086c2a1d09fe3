"""Bad input gets one line that names the cause, status 2, and no file."""

import os
import sys
from pathlib import Path

import pytest

import duhamel

SWEEP, SIMULATE = "sweep --kappa 100 --over", "simulate --example spd2 --solver shortcut"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("estimate", "Name a problem"),
        ("estimate absent.mtx", "absent.mtx"),
        ("estimate --kappa 10 --example spd2", "Name one problem"),
        ("estimate --example spd2 --n-qubits 3", "--n-qubits applies only"),
        ("estimate --kappa 10 --eps 2", "eps must be"),
        ("estimate --kappa 10 --confidence 0.9", "--xi unknown"),
        ("estimate --kappa 10 --format yaml", "Choose from: table"),
        ("estimate --kappa 10 --plot p.bmp", ".png or .pdf or .svg"),
        ("estimate --kappa 10 --plot absent/p.png", "folder does not exist"),
        ("sweep --kappa 100", "Name what to sweep"),
        (f"{SWEEP} eps", "NAME=FROM:TO:POINTS"),
        (f"{SWEEP} eps=a:1:3", "takes numbers"),
        (f"{SWEEP} colour=1:2:3", "Choose from: kappa"),
        (f"{SWEEP} eps=0:0.1:3", "eps must be"),
        (f"{SWEEP} eps=nan:0.1:3", "eps must be"),
        (f"{SWEEP} eps=1e-3:0.1:2.5", "whole number"),
        (f"{SWEEP} eps=1e-3:0.1:1", "2 or more points"),
        (f"{SWEEP} eps=1e-3:0.1:1e12", "100000"),
        (f"{SWEEP} eps=1e-3:1:2", "At eps = 1: eps must be"),
        (f"{SWEEP} eps=1e-3:0.1:3 --eps 0.1", "--eps is swept"),
        (f"{SWEEP} size=1:3:9", "has 3 values"),
        (f"{SWEEP} size=1:3:3 --over n-qubits=1:3:3", "twice"),
        (f"{SWEEP} bits=1:3:3", "needs a grid"),
        ("sweep --example spd2 --over kappa=10:100:2", "bounds alone"),
        ("complexity --solver best", "Unknown solver"),
        ("complexity --solver qsvt --simulation gqsp", "does not apply to qsvt"),
        ("simulate --kappa 10", "a matrix file or --example"),
        ("simulate --example poisson:bits=14", "Simulate a smaller instance"),
        (f"{SIMULATE} --steps 8", "--circuit product-formula"),
        (f"{SIMULATE} --circuit product-formula", "--solver does not apply"),
        (f"{SIMULATE} --seed 1", "--shots or --xi unknown"),
        (f"{SIMULATE} --shots 0", "shots must be"),
        (f"{SIMULATE} --observable ZZ", "1 of the letters"),
        (f"{SIMULATE} --observable Q", "no file 'Q'. An observable is a matrix file, or letters"),
        (f"{SIMULATE} --save-circuit c.txt", ".json or .qasm"),
        (f"{SIMULATE} --save-circuit report.json", "two outputs"),
        (f"{SIMULATE} --save-circuit c.qasm --engine modes", "builds no circuit"),
        (f"{SIMULATE} --engine cirq --max-seconds 0.001", "--max-seconds"),
        (f"reproduce --figures {os.devnull}/figures", "Cannot write"),
    ],
)
def test_refusal(cli, line, cause):
    done = cli(line, "--output", "report.json")
    assert (done.status, done.out, os.listdir()) == (2, "", [])
    assert done.err.startswith("Error: ") and done.err.count("\n") == 1
    assert cause in done.err


@pytest.mark.parametrize(
    ("line", "module", "extra"),
    [
        (f"{SIMULATE} --engine qsim", "qsimcirq", "qsim"),
        ("reproduce --engine qsim", "qsimcirq", "qsim"),
        ("reproduce --willow", "cirq_google", "google"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(cli, monkeypatch, line, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    done = cli(line)
    assert done.status == 2 and "pip install" in done.err and f"[{extra}]" in done.err


def test_an_input_is_not_overwritten(cli):
    Path("a.csv").write_text("2,0\n0,1\n")
    assert "is an input" in cli("estimate a.csv -o ./a.csv").err
    assert Path("a.csv").read_text() == "2,0\n0,1\n"


def test_an_interrupt_while_writing_leaves_the_old_report(cli, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    Path("out.json").write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    assert cli("estimate --kappa 10 --solver shortcut -o out.json").status == 130
    assert os.listdir() == ["out.json"] and Path("out.json").read_text() == "old"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p: duhamel.estimate(p, epsilon=0.1), "Unknown option 'epsilon'"),
        (lambda p: duhamel.sweep(p, ["eps"]), "over must map"),
        (lambda p: duhamel.sweep(p, {"eps": [0.1]}, executor=4), "Executor"),
        (lambda p: duhamel.simulate(p, circuit="product-formula", eps=0.01), "takes only steps"),
        (lambda p: duhamel.reproduce(engine="abacus"), "Unknown engine 'abacus'"),
    ],
)
def test_python_raises_the_one_error(call, cause):
    with pytest.raises(duhamel.DuhamelError, match=cause):
        call([[2, 0], [0, 1]])
