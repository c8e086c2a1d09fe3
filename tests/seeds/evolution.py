"""The attempts of an evolution in time."""

import numpy as np

from duhamel.bloqs import MatrixOracle, RhsOracle
from duhamel.bloqs.algorithms.parts import ModeGenerator, Parts, SourceGenerator
from duhamel.bloqs.algorithms.qsvt import ProjectorPhase
from duhamel.bloqs.algorithms.transport import (
    PrepareEither,
    RootTransportAttempt,
    TransportAttempt,
    Weighted,
)
from duhamel.bloqs.encodings.combinations import Diagonal, Negated
from duhamel.model.attempts.transport import RootTransport, Transport
from duhamel.model.evolution.horizon import Horizon, Span
from duhamel.model.evolution.kernels import TunedKernel
from duhamel.model.evolution.semidefinite import GaussianKernel


def seeds():
    first, second = (MatrixOracle(Diagonal.of(1, (0,), np.array([1, x]))) for x in (0.3, -0.6))
    parts, rhs = Parts(first, second), RhsOracle.from_vector([1, 2])
    either = RhsOracle(PrepareEither(rhs.inner, RhsOracle.from_vector([1, 0]).inner))
    horizon = Horizon(Span(0.1), first.hermitian_parts)
    plain = TransportAttempt(
        Transport(horizon, TunedKernel(2, 1, 2, 1, 1, 0.3), 0, 2, True, 0.5), first, rhs
    )
    both = horizon._replace(span=Span(0.1, source=0.5))
    root = RootTransport(both, GaussianKernel(1, 2, 2, 0.1, 0.5, 1), 0, 2, True, 0.4)
    return [
        parts,
        Parts(None, second),
        Negated(first),
        ModeGenerator(MatrixOracle.from_matrix([[1, 1], [0, 1]]), 1, 2.0),
        SourceGenerator(ModeGenerator(parts, 1, 2.0), 1.0, 0.3),
        ProjectorPhase(1, (0.1, 0.2, 0.4, 0.9), 2),
        Weighted(plain, Diagonal.of(1, (0,), np.array([1, 0.5]))),
        RootTransportAttempt(root, first, either),
    ]
