"""What a circuit will cost to run, from its width and length alone. Imports no simulator.

The constants were measured on one core of an AMD EPYC with a walk step of 60 gates on random
qubits and two multiplexors. Expect a factor of two or three either way on another machine.
"""

from duhamel.model.errors import DuhamelError

#: Tables that recur are kept up to this many bytes, or the size of the state if that is more.
TABLE_BYTES = 2**27

#: For each runner, the seconds of one pass over the state: a fixed part, and a part per amplitude.
_PASS_SECONDS = {"cirq": (1.5e-4, 5.3e-9), "qsim": (4e-4, 3.5e-9)}
#: Peak bytes for each amplitude: the state, the work space, the tables and the result.
_AMPLITUDE_BYTES = {"cirq": 80, "qsim": 40}
#: Wider states are out of reach anyway, and their sizes would overflow a float.
_WIDEST = 900


def predict_seconds(n_qubits: int, passes: float, *, engine: str = "cirq") -> float:
    """The time of `passes` fused gates. The measured walk step fuses into 13 of them."""
    fixed, each = _PASS_SECONDS[_checked(engine)]
    return passes * (fixed + each * 2.0 ** min(n_qubits, _WIDEST))


def predict_bytes(n_qubits: int, *, engine: str = "cirq") -> int:
    """The peak memory of a run, beyond that of the circuit itself."""
    return _AMPLITUDE_BYTES[_checked(engine)] * 2**n_qubits + TABLE_BYTES


def _checked(engine: str) -> str:
    if engine not in _PASS_SECONDS:
        raise DuhamelError(f"'{engine}' does not run circuits. Choose cirq or qsim.")
    return engine
