"""Published query bounds of solvers that need no xi: quoted, and not counted from a circuit."""

import math

from duhamel.results.tables import Quoted

#: Costa et al., arXiv:2111.08152 and 2312.07690: c kappa / Delta walk steps give the error Delta.
#: The authors got the first c by evaluating their bound numerically, and measured the second.
EVALUATED_CONSTANT = 2305
MEASURED_CONSTANT = 1.84
#: Jennings et al., arXiv:2305.11352v3: the queries of the adiabatic stage, over kappa.
RANDOMISED_CONSTANT = 835.4
#: Dalzell, arXiv:2406.12086: the factors of kappa, kappa ln(1 / eps), ln³ kappa and 1.
PATH_CONSTANTS = (56.0, 1.05, 2.78, 3.17)


def quoted_bounds(kappa: float, eps: float, hermitian: bool) -> tuple[Quoted, ...]:
    steps = "each step counted as one query; retries included, at the cheapest setting; needs no xi"
    mixed = "an expected count, as its authors give it; eps is a trace distance; needs no xi"
    dilation = "Hermitian A" if hermitian else "the Hermitian bound doubled for the dilation"
    return (
        Quoted(
            "discrete adiabatic",
            _discrete(EVALUATED_CONSTANT, kappa, eps),
            False,
            "Costa et al., arXiv:2111.08152",
            f"constant {EVALUATED_CONSTANT} from evaluating a bound numerically, so not proven; "
            f"{steps}",
        ),
        Quoted(
            "discrete adiabatic, measured",
            _discrete(MEASURED_CONSTANT, kappa, eps),
            False,
            "Costa et al., arXiv:2312.07690",
            f"constant {MEASURED_CONSTANT} seen on small random systems, so no guarantee; {steps}",
        ),
        Quoted(
            "randomised adiabatic",
            _randomised(kappa, eps) * (1 if hermitian else 2),
            True,
            "Jennings et al., arXiv:2305.11352",
            f"{mixed}; {dilation}",
        ),
        Quoted(
            "kernel reflection, unknown norm",
            _reflecting(kappa, eps),
            True,
            "Dalzell, arXiv:2406.12086",
            "an expected count; eps is a trace distance; needs no xi; any A; unlike a search at "
            "some --confidence, it has no risk beside eps",
        ),
    )


def _discrete(constant: float, kappa: float, eps: float) -> float:
    # After a first error Delta the filter succeeds with probability (1 - Delta² / 2)².
    filtering, errors = kappa * math.log(2 / eps), (k / 100 for k in range(1, 100))
    return min((constant * kappa / e + filtering) / (1 - e * e / 2) ** 2 for e in errors)


def _randomised(kappa: float, eps: float) -> float:
    gap = math.expm1(math.log1p(eps / 4) / 2)
    return RANDOMISED_CONSTANT * kappa + math.ceil(kappa * math.log(2 / gap) + 2)


def _reflecting(kappa: float, eps: float) -> float:
    terms = kappa, kappa * math.log(math.sqrt(1 - eps**2) / eps), math.log(kappa) ** 3, 1
    return sum(constant * term for constant, term in zip(PATH_CONSTANTS, terms, strict=True))
