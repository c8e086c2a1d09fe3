"""Solve a small system with the product-formula circuit of section 5 of the paper."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import scipy.linalg

from duhamel.model.errors import DuhamelError
from duhamel.model.maths.kernel import Complexes
from duhamel.sim import run_costs
from duhamel.sim.paper.instance import Branch, Instance, Parameters, make_instance
from duhamel.sim.paper.modes import run_modes

if TYPE_CHECKING:
    import cirq

ENGINES = ("cirq", "qsim", "modes")
MAX_SECONDS = 3600.0
MAX_BYTES = 8 * 2**30

ASSUMPTIONS = (
    "Controlled exponentials of A are supplied as gates, with T = 5 ||A^-1|| and R = ||A|| T + 4.",
    "There is no preconditioning and no amplitude amplification, and no query bound is tested.",
    "Probabilities come from the state vector, without sampling.",
    "x is restored from the branch amplitude and known factors, without the true norm.",
)

#: The cost of one mode and of one state-preparation gate, measured on one core of an AMD EPYC.
_MODE_SECONDS = 3e-8
_GATE_SECONDS = 3e-4
_GATE_BYTES = 4096
#: The memory that the modes engine takes for each frequency.
_FREQUENCY_BYTES = 256


@dataclass(frozen=True)
class ProductFormulaForecast:
    """What a run will take. The time is good to a factor of about three."""

    qubits: int
    seconds: float
    bytes: int
    parameters: Parameters


@dataclass(frozen=True, eq=False)
class ProductFormulaResult:
    """One run, with its errors against a direct solve. Both errors keep the global phase.

    Attributes:
        x: The solution with its norm restored, in the dimension and scale of the user's system.
        success_probability: With recovery on the interval [-1, 1].
        point_probability: The success probability of the same state with recovery at p = 0 alone.
        controlled_exponentials: The gates that apply an exponential of A.
        circuit: The circuit that ran. It and `qubit_order` are None on the modes engine.
    """

    engine: str
    x: Complexes
    vector_error: float
    state_error: float
    success_probability: float
    point_probability: float
    qubits: int
    parameters: Parameters
    controlled_exponentials: int
    assumptions: tuple[str, ...] = field(repr=False)
    circuit: "cirq.Circuit | None" = field(default=None, repr=False)
    qubit_order: "tuple[cirq.Qid, ...] | None" = field(default=None, repr=False)

    @property
    def state(self) -> Complexes:
        return self.x / scipy.linalg.norm(self.x)

    @property
    def gain(self) -> float:
        """How much likelier interval recovery is than point recovery."""
        return self.success_probability / self.point_probability

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema": 1,
            "engine": self.engine,
            "qubits": self.qubits,
            "parameters": asdict(self.parameters),
            "x": [[z.real, z.imag] for z in self.x.tolist()],
            "state": [[z.real, z.imag] for z in self.state.tolist()],
            "vector_error": self.vector_error,
            "state_error": self.state_error,
            "success_probability": self.success_probability,
            "point_probability": self.point_probability,
            "controlled_exponentials": self.controlled_exponentials,
            "assumptions": list(self.assumptions),
        }


def predict_product_formula(
    matrix: Any, rhs: Any, *, engine: str = "cirq", **parameters: Any
) -> ProductFormulaForecast:
    """The width, time and memory of `run_product_formula` with the same arguments."""
    return _forecast(make_instance(matrix, rhs, **parameters), engine)


def run_product_formula(
    matrix: Any,
    rhs: Any,
    *,
    engine: str = "cirq",
    progress: Callable[[float], None] | None = None,
    max_seconds: float = MAX_SECONDS,
    max_bytes: float = MAX_BYTES,
    **parameters: Any,
) -> ProductFormulaResult:
    """Solve `matrix x = rhs`, as `make_instance` sets it up from the `parameters`.

    `engine` is cirq, qsim, or modes for a closed form that builds no circuit. `progress` is called
    with the fraction done. A run predicted to exceed `max_seconds` or `max_bytes` is refused.
    """
    instance = make_instance(matrix, rhs, **parameters)
    cost = _forecast(instance, engine)
    if cost.seconds > max_seconds or cost.bytes > max_bytes:
        modes = _forecast(instance, "modes")
        fits = modes.seconds <= max_seconds and modes.bytes <= max_bytes
        raise DuhamelError(
            f"On {engine}, these {cost.qubits} qubits need about {cost.seconds:.2g} s and "
            f"{cost.bytes / 2**30:.2g} GiB; the limits are {max_seconds:g} s and "
            f"{max_bytes / 2**30:.2g} GiB. "
            + ("The modes engine fits." if fits else "Lower N_p or N_q, or raise the limits.")
        )
    return run_instance(instance, engine=engine, progress=progress)


def run_instance(
    instance: Instance, *, engine: str, progress: Callable[[float], None] | None = None
) -> ProductFormulaResult:
    """`run_product_formula` on an instance that is already set up, with no limits."""
    if check_engine(engine) == "modes":
        return assess(instance, run_modes(instance, progress=progress), engine=engine)
    from duhamel.sim.paper import circuit  # Cirq takes seconds to import.

    branch, gates = circuit.run_circuit(instance, engine=engine, progress=progress)
    order = circuit.registers(instance).order
    return assess(instance, branch, engine=engine, circuit=gates, qubit_order=order)


def assess(instance: Instance, branch: Branch, **fields: Any) -> ProductFormulaResult:
    """Restore x from a successful branch, and compare it with a direct solve."""
    # SciPy's norm, unlike NumPy's, survives vectors of size 1e200.
    system, norm = instance.system, scipy.linalg.norm
    kept, truth = instance.user_part(branch.interval), system.solve()
    x = kept * instance.parameters.recovery_factor() * norm(system.rhs)
    return ProductFormulaResult(
        x=x,
        vector_error=float(norm(x - truth) / norm(truth)),
        state_error=float(norm(x / norm(x) - truth / norm(truth))),
        success_probability=float(norm(kept) ** 2),
        point_probability=float(norm(instance.user_part(branch.point)) ** 2),
        qubits=instance.n_qubits,
        parameters=instance.parameters,
        controlled_exponentials=instance.controlled_exponentials,
        assumptions=ASSUMPTIONS,
        **fields,
    )


def check_engine(engine: str) -> str:
    if engine not in ENGINES:
        raise DuhamelError(f"There is no engine '{engine}'. Choose from {', '.join(ENGINES)}.")
    return engine


def _forecast(instance: Instance, engine: str) -> ProductFormulaForecast:
    p, width = instance.parameters, instance.n_qubits
    frequencies = p.n_p + p.n_q
    if check_engine(engine) == "modes":
        seconds = _MODE_SECONDS * p.n_p * p.n_q * len(instance.rhs)
        memory = _FREQUENCY_BYTES * (frequencies + p.n_q * len(instance.rhs)) + 2**24
        return ProductFormulaForecast(width, seconds, memory, p)
    seconds = run_costs.predict_seconds(width, _passes(instance, engine), engine=engine)
    memory = run_costs.predict_bytes(width, engine=engine) + _GATE_BYTES * frequencies
    return ProductFormulaForecast(width, seconds + _GATE_SECONDS * frequencies, memory, p)


def _passes(instance: Instance, engine: str) -> float:
    """The passes over the state. The wider the system, the fewer exponentials fuse into one."""
    _, p_bits, _, system_bits = instance.register_bits
    per_step = 1 + 2 * (1 if system_bits <= 2 else min(p_bits, 2 ** (system_bits - 2)))
    return instance.n_qubits + instance.parameters.steps * per_step * max(1, 2 ** (system_bits - 6))
