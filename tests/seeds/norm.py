"""A probe of the search for the solution norm, on a regularised system."""

from duhamel import Problem
from duhamel.bloqs.algorithms.search import assemble_probe
from duhamel.bloqs.primitives.precision import with_bits
from duhamel.model.attempts.reflection import Projection
from duhamel.model.maths.chebyshev import Window
from duhamel.model.norm_search.path import PathStep
from duhamel.model.norm_search.votes import Vote
from setups import oracles_of


def seeds():
    oracles = oracles_of(Problem.from_example("spd2"))
    step = PathStep(Vote(1, 0.4, 0.1, 2, 1, 0.5), 1.5, 0.6, Projection(Window.least(1.5, 0.4)))
    return [with_bits(assemble_probe(step, 1.2, oracles), 4)]
