"""What `duhamel complexity` derives: the variants of a solver, and the order of a read-out."""

from duhamel.bloqs.algorithms.oracles import (
    BlackBoxEncoding,
    BlackBoxPreparation,
    MatrixOracle,
    Oracles,
    RhsOracle,
)
from duhamel.estimators.symbolic.answer_orders import AnswerOrder, answer_orders
from duhamel.estimators.symbolic.variants import Variant, derive_variant
from duhamel.model.checks import one_of
from duhamel.model.errors import DuhamelError
from duhamel.model.formulas.closed_form import THEOREMS, Derivation
from duhamel.model.formulas.inputs import ANCILLAS, GATES_A, GATES_B, N
from duhamel.model.formulas.table import form_of
from duhamel.model.planners import SOLVERS
from duhamel.model.planning.request import PRECONDITION, SIMULATION
from duhamel.model.readouts.table import READOUTS


def derive_costs(
    *,
    solver: str,
    precondition: str,
    simulation: str,
    hermitian: bool,
    readout: str,
    reformulate: str,
    gates: bool,
) -> tuple[tuple[Variant, ...], tuple[AnswerOrder, ...]]:
    """With `precondition` auto, both variants of a solver that has two.

    Args:
        gates: Whether to derive the gates and the qubits, which takes most of the time.
    """
    one_of("solver", solver, SOLVERS)
    one_of("simulation", simulation, SIMULATION)
    one_of("read-out", readout, ("state", *READOUTS))
    definite, method = _is_definite(reformulate, hermitian), SOLVERS[solver]
    form, variants, orders = form_of(solver, definite), [], list[AnswerOrder]()
    matrix = BlackBoxEncoding(N, ANCILLAS, hermitian, GATES_A)
    oracles = Oracles(MatrixOracle(matrix), RhsOracle(BlackBoxPreparation(N, GATES_B)))
    for preconditioned in _preconditionings(solver, precondition, definite):
        d = Derivation(preconditioned, simulation == "doubled")
        plan = form(d)
        if readout != "state":
            orders += answer_orders(readout, d, plan, oracles, method.linear)
        theorems = {} if definite else THEOREMS.get((str(method.formulas), preconditioned), {})
        variants.append(derive_variant(d, plan, oracles, theorems, gates))
    return tuple(variants), tuple(dict.fromkeys(orders))


def _is_definite(reformulate: str, hermitian: bool) -> bool:
    if reformulate in ("scale", "best"):
        raise DuhamelError(
            f"--reformulate {reformulate} needs a matrix, and scaling only changes the kappa and "
            "xi that go into the formulas. Use none or definite."
        )
    one_of("reformulation", reformulate, ("none", "definite"))
    if reformulate == "definite" and not hermitian:
        raise DuhamelError("A definite matrix is Hermitian. Leave out --non-hermitian.")
    return reformulate == "definite"


def _preconditionings(solver: str, precondition: str, definite: bool) -> tuple[bool, ...]:
    one_of("precondition", precondition, PRECONDITION)
    if SOLVERS[solver].preconditions and not definite:
        return {"auto": (False, True), "on": (True,), "off": (False,)}[precondition]
    if precondition == "on":
        raise DuhamelError(
            f"The {solver} solver has no preconditioner{' for a definite system' * definite}. "
            "Use --precondition auto."
        )
    return (False,)
