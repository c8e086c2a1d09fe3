import json
import subprocess
import sys
from dataclasses import replace

import pytest

import duhamel
from duhamel.model.errors import DuhamelError
from duhamel.sim.paper.reproduce import Row, reproduce

KEYS = ("system", "N_p", "qubits", "e_vec", "e_state", "probability", "gain")
TABLE = [
    ("SPD2", 128, 16, 4.36e-5, 1.37e-5, 3.53e-3, 9.00),
    ("Asym2", 256, 17, 4.28e-5, 1.96e-5, 1.90e-3, 13.00),
    ("Poisson4", 512, 19, 5.01e-5, 6.86e-6, 4.03e-3, 9.00),
]


@pytest.mark.parametrize("engine", ["modes", pytest.param("cirq", marks=pytest.mark.slow)])
def test_every_figure_of_the_paper_is_reproduced(engine):
    seen = []
    report = json.loads(
        json.dumps(duhamel.reproduce(engine=engine, progress=seen.append).to_dict())
    )
    for row, printed in zip(report["rows"], TABLE, strict=True):
        assert tuple(row["published"][key] for key in KEYS) == printed
        assert tuple(row[key] for key in KEYS[:3]) == printed[:3]
        assert [row[key] for key in KEYS[3:]] == pytest.approx(printed[3:], rel=0.01)
    assert len(report["refinement"]) == (17 if engine == "modes" else 19)
    for quote in report["refinement"]:
        if quote["rounding"]:
            assert quote["value"] < 1e-12
        else:
            assert quote["value"] == pytest.approx(quote["published"], rel=0.01)
    assert report["agrees"]
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_a_figure_that_is_off_is_reported():
    report = reproduce(engine="modes")
    ours, printed = report.rows[0]
    assert not replace(report, rows=(Row(ours._replace(gain=9.2), printed),)).agrees
    for quote in report.refinement:
        assert not replace(report, refinement=(replace(quote, value=quote.value + 0.1),)).agrees


def test_the_modes_engine_imports_no_circuit_library():
    script = (
        "import sys; from duhamel.sim.paper.reproduce import reproduce; reproduce(engine='modes');"
        "assert not {'cirq', 'qualtran'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_unknown_engine_is_refused():
    with pytest.raises(DuhamelError, match="cirq, qsim, modes"):
        reproduce(engine="gpu")
