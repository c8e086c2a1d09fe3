"""What an estimate assumes and what it leaves out, one line each."""

from dataclasses import replace

from duhamel.bloqs.readouts.operands import observable_scale
from duhamel.estimators.choice.pricing import Priced
from duhamel.estimators.hardware import PRESETS, Hardware, PhysicalCost
from duhamel.estimators.hardware.factories import CULTIVATED
from duhamel.estimators.hardware.schedules import ReactionLimited
from duhamel.estimators.logical import NO_LOOKUPS
from duhamel.estimators.setup import Setup
from duhamel.model.phases.accuracy import MAX_DEGREE
from duhamel.model.planners import SOLVERS, make_plan
from duhamel.model.planning.plan import Plan
from duhamel.model.planning.settings import Settings
from duhamel.model.readouts.table import READOUTS
from duhamel.reports.numbers import near, up
from duhamel.results.estimate import ErrorBudget

_LEFT_OUT = "the classical work of finding the angles"
_FAULTS = "The confidence also covers logical faults, which may need a fault risk under the budget."
_OPERAND_ORACLES = {"overlap": "O_c", "observable": "U_M"}
#: The circuits of a read-out that run the solver with its amplification.
_AMPLIFIED = ("observable", "state", "interference")
#: The fields of a machine that describe the hardware itself, and not limits on its use.
_HARDWARE_MODEL = (
    "error_rate",
    "cycle_time",
    "reaction_time",
    "threshold",
    "prefactor",
    "layout",
    "factory",
)
_DIRECT = "The factories skip distillation, so the risk rests on published errors of cultivation."
_SOURCES = {
    "google-2025": "The factories are Gidney's (arXiv:2505.15917), without his denser storage.",
    "willow": "An extrapolation: Willow's error suppression, measured up to distance 7 "
    "(Nature 638, 920), with Gidney-Fowler factories.",
    "gidney-fowler": "CCZ factories of Gidney and Fowler (arXiv:1812.01238), as in Qualtran.",
    "beverland": "Layout and 15-to-1 factories of Beverland et al. (arXiv:2211.07629).",
}


def warnings(misses_eps: bool, success_probability: float) -> list[str]:
    """What parameters that the user fixed have spoilt."""
    spoilt = ["the error bound exceeds eps"] if misses_eps else []
    spoilt += ["no success is guaranteed"] if success_probability == 0 else []
    return [f"WARNING: with the parameters that were set, {what}." for what in spoilt]


def of_circuit(priced: Priced, error: ErrorBudget) -> list[str]:
    """The assumptions about its angles, its read-out, its rotations and its lookups."""
    setup = priced.setup
    lines = [
        _angles(setup, error),
        *_of_readout(setup),
        _synthesis(setup.settings),
        _lookups(priced),
    ]
    return [line for line in lines if line]


def of_hardware(hardware: Hardware, physical: PhysicalCost) -> list[str]:
    """The machine's numbers, their source, and how the chosen design runs."""
    figures = [
        f"error rate {hardware.error_rate:g}",
        f"{hardware.cycle_time * 1e6:g} µs cycle",
        f"{hardware.reaction_time * 1e6:g} µs reaction",
        f"failure budget {hardware.failure_budget:g} an answer",
    ]
    if hardware.factories is not None:
        figures.append(f"factory count fixed at {hardware.factories:,}")
    if hardware.max_qubits is not None:
        figures.append(f"at most {hardware.max_qubits:,} qubits")
    preset, source = PRESETS[hardware.base], _SOURCES[hardware.base]
    changed = [key for key in _HARDWARE_MODEL if getattr(hardware, key) != getattr(preset, key)]
    if changed:
        source += f" Changed from {hardware.base}: {', '.join(changed).replace('_', ' ')}."
    overlap = physical.schedule == ReactionLimited.name
    pace = "Gates overlap in time." if overlap else "Gates run one at a time."
    direct = [_DIRECT] if (physical.factory or "").startswith(CULTIVATED) else []
    return [f"Hardware {hardware.name}: {', '.join(figures)}.", source, pace, *direct]


def unpriced_operands(settings: Settings) -> tuple[str, ...]:
    """The read-out's own black boxes whose gates are not counted."""
    question, gates = settings.question, (settings.readout_toffolis, settings.readout_t)
    unpriced = question.is_black_box and gates == (None, None)
    return (_OPERAND_ORACLES[question.kind],) if unpriced else ()


def _angles(setup: Setup, error: ErrorBudget) -> str:
    """Nothing, if the circuit can be built and its computed angles keep to their budget."""
    if not error.exact_angles:
        return ""
    if error.computed_angles is None:
        return (
            "This circuit is counted but cannot be built: it needs the angles of a polynomial of "
            f"degree {up(setup.phase_degree)}, and Duhamel finds them up to {up(MAX_DEGREE)}. The "
            f"error bound assumes exact angles.{_plain_gqsp(setup.strategy.plan)}"
        )
    loss, budget = up(error.computed_angles, 2), near(error.terms["angles"], 2)
    return (
        "The error bound assumes exact angles. Those of the circuit that is built are computed in "
        f"double precision, and could add up to {loss}, where the error budget allows {budget}."
    )


def _plain_gqsp(plan: Plan) -> str:
    evolves = SOLVERS[plan.solver].evolves and plan.attempt.mode_registers
    if not evolves or plan.request.simulation == "gqsp" or plan.success_probability == 0:
        return ""
    plain = make_plan(plan.solver, replace(plan.request, simulation="gqsp"))
    own, other = (each.queries(*each.expected_runs()).A for each in (plan, plain))
    return (
        f" Plain GQSP (--simulation gqsp) would take {up(other)} queries to A for a solution "
        f"state, in place of {up(own)}."
    )


def _of_readout(setup: Setup) -> list[str]:
    if not setup.settings.reads_out:
        return [
            "The cost is for one copy of the state |x>. Left out: reading it out (see --readout), "
            f"and {_LEFT_OUT}."
        ]
    whole = f"The cost is for the whole answer. Left out: {_LEFT_OUT}."
    notes = _realness, _operand, _several, _relative, _reflection, _adapting
    return [*(note(setup) for note in notes), _FAULTS, whole]


def _realness(setup: Setup) -> str:
    question, bounds = setup.settings.question, setup.bounds
    if not (question.is_overlap or question.kind == "vector") or not bounds.real:
        return ""
    if setup.kind.real_on_trust:
        names = "A, b and c" if question.is_black_box else "A and b"
        return f"{names} are taken to be real; --complex prices a phase in place of a sign."
    return "c is taken to be real." if question.is_black_box else ""


def _operand(setup: Setup) -> str:
    question = setup.settings.question
    if question.is_black_box:
        what = "prepares c" if question.is_overlap else "encodes M over its norm, with one ancilla"
        line = f"A black box {_OPERAND_ORACLES[question.kind]} {what}."
        if unpriced_operands(setup.settings):
            return f"{line} Its gates are LEFT OUT: give --readout-toffolis."
        return f"{line} A use costs the stated gates, controlled or not."
    reach, spread, centre = observable_scale(setup.bounds, setup.settings)
    normalisation = f"the normalisation {reach * spread:.3g} ||M||, and the cost grows with it."
    if centre:
        return f"M less {reach * centre:.3g} ||M|| times I is encoded, with {normalisation}"
    return "" if f"{spread:.3g}" == "1" else f"The encoding of M has {normalisation}"


def _several(setup: Setup) -> str:
    question = setup.settings.question
    if not question.parts:
        return ""
    line = "The confidence is that all the answers are right together."
    if question.kind == "overlap":
        line += " Each is priced with the dearest of the vectors c."
    return f"{line} All are measured as finely as the one that needs it most."


def _relative(setup: Setup) -> str:
    if not setup.settings.is_relative:
        return ""
    return (
        "No circuit is told the answer's size: coarse measurements find it, and are counted. The "
        "price is that of the dearest run in which no measurement misses. A miss, which is within "
        "the stated risk, can make a run longer."
    )


def _reflection(setup: Setup) -> str:
    method, settings = SOLVERS[setup.settings.solver], setup.settings
    if method.linear or method.guesses or READOUTS[settings.question.kind].of_state:
        return ""
    return (
        f"The output of {settings.solver} has no known norm or phase, so this answer comes from "
        "its filter on the enlarged system, and costs what it does by kernel reflection."
    )


def _adapting(setup: Setup) -> str:
    scheme, last = setup.answer.scheme, setup.answer.priced[-1].step
    assert scheme is not None
    narrowed = scheme.narrowing.risk > 0 or scheme.earlier
    if not narrowed or not last.plan.attempt.amplitude_follows_xi:
        return ""
    line = (
        "A rough measurement of the norm of x sets the length of the last circuit, which is priced "
        "at the longest that a correct measurement can make it."
    )
    if last.circuit not in _AMPLIFIED:
        return line
    return (
        f"{line} It sets the rounds of amplification too, so a run may divide its queries "
        "differently between A and b, or pass the price slightly."
    )


def _synthesis(settings: Settings) -> str:
    line = "T gates include those that make up rotations"
    if not settings.mixed:
        return f"{line}, whose count and error are averages."
    line += ", which are drawn at random (mixed synthesis), so their count is an average."
    return line if settings.reads_out else f"{line} The output's error is then a trace distance."


def _lookups(priced: Priced) -> str:
    if priced.lookups == NO_LOOKUPS:
        return "To save qubits, stored angles are applied one by one, and not looked up in a table."
    if priced.lookups.width == 1:
        return ""
    return (
        f"Lookups read up to {priced.lookups.width:,} stored angles at once; the runtime includes "
        "their Clifford gates."
    )
