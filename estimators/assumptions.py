"""What an estimate assumes and what it leaves out, one line each."""

from duhamel.bloqs.assembly import Setup
from duhamel.estimators.angle_notes import angle_assumptions
from duhamel.estimators.norm_notes import norm_assumption
from duhamel.estimators.readout import readout_assumptions
from duhamel.problems.problem import BlackBoxes

_FLAGS = {"U_A": "--oracle-toffolis", "O_b": "--rhs-toffolis"}


def assumptions(setup: Setup) -> list[str]:
    plan = setup.strategy.plan
    lines = []
    if plan.error_bound > setup.answer.eps:
        lines.append("WARNING: with the parameters that were set, the error bound exceeds eps.")
    if plan.success_probability == 0:
        lines.append("WARNING: with the parameters that were set, no success is guaranteed.")
    lines += [_oracles(setup), norm_assumption(setup), *setup.problem.notes]
    lines += [*angle_assumptions(setup), *readout_assumptions(setup)]
    return [line for line in lines if line]


def _oracles(setup: Setup) -> str:
    source = setup.problem.operator
    if not isinstance(source, BlackBoxes):
        return ""
    kind = "U_A is self-inverse" if setup.problem.hermitian else "A is not Hermitian"
    line = f"Oracles are exact black boxes with alpha_A = 1, and {kind}."
    if not source.left_out:
        return f"{line} A query costs the stated gates, controlled or not."
    flags = " and ".join(_FLAGS[oracle] for oracle in source.left_out)
    return f"{line} The gates of {' and '.join(source.left_out)} are LEFT OUT: give {flags}."
