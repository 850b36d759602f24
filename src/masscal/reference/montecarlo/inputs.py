"""The draws of a model's inputs."""

from collections.abc import Callable
from math import pi, sqrt
from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import CorrelatedGroup, Distribution, GraphData
from masscal.errors import InputError
from masscal.reference.elementary import exp, log, sin, small_exp_minus_one
from masscal.reference.linalg import cholesky
from masscal.reference.montecarlo.streams import Words, unit_interval
from masscal.reference.montecarlo.ziggurat import normal, t_factor

# Given an input's position and the number of one of its streams, a word for each trial.
Source = Callable[[int, int], Words]


def _standard(graph: GraphData, i: int, words: Source) -> Floats:
    """Variates of mean 0 and standard deviation (for t, scale) 1."""
    kind = Distribution(graph.input_distributions[i])
    shape = 0.0 if kind == Distribution.TRIANGULAR else float(graph.input_shapes[i])

    def centred(k: int) -> Floats:
        return 2.0 * unit_interval(words(i, k)) - 1.0

    match kind:
        case Distribution.NORMAL:
            return normal(words(i, 0))
        case Distribution.RECTANGULAR:
            return sqrt(3.0) * centred(0)
        case Distribution.TRIANGULAR | Distribution.TRAPEZOIDAL:
            size = sqrt(1.5 / (1.0 + shape * shape))
            return (1.0 + shape) * size * centred(0) + (1.0 - shape) * size * centred(1)
        case Distribution.CURVILINEAR_TRAPEZOID:
            size = 3.0 / sqrt(3.0 + shape * shape)
            return (size + shape * size * centred(1)) * centred(0)
        case Distribution.ARCSINE:
            return sqrt(2.0) * sin(pi / 2 * centred(0))
        case Distribution.EXPONENTIAL:
            return -1.0 - log(unit_interval(words(i, 0)))
        case Distribution.STUDENT_T:
            dof = float(graph.input_dofs[i])
            x = log(unit_interval(words(i, 0))) * (-2.0 / dof)
            radius: Floats = np.sqrt(dof * np.where(x < 0.25, small_exp_minus_one(x), exp(x) - 1.0))
            return radius * sin(pi / 2 * centred(1))


def _joint(
    graph: GraphData, group: CorrelatedGroup, words: Source, factors: dict[int, Floats]
) -> dict[int, Any]:
    members = group.members.tolist()
    kinds, dofs = graph.input_distributions, graph.input_dofs
    is_t, dof = kinds[members[0]] == Distribution.STUDENT_T, float(dofs[members[0]])
    for i in members:
        if kinds[i] != (Distribution.STUDENT_T if is_t else Distribution.NORMAL) or (
            is_t and dofs[i] != dof
        ):
            raise InputError(
                f"input '{graph.input_names[i]}' is correlated with others; such inputs must all "
                "be normal, or all t with the same degrees of freedom"
            )
    variates = [normal(words(i, 0)) for i in members]
    drawn = {}
    for i, row in zip(members, cholesky(group.correlation), strict=True):
        total = 0.0 if i in factors else graph.input_values[i]
        for j in np.flatnonzero(row):
            total = total + graph.input_u[i] * row[j] * variates[j]
        drawn[i] = total * factors[i] + graph.input_values[i] if i in factors else total
    return drawn


def _shared_factors(graph: GraphData, words: Source) -> dict[int, Floats]:
    """√(dof/χ²) for each input of a pool or of a multivariate t."""
    leaders = graph.chi_squared_leaders()
    shared = graph.input_pools >= 0
    for members, _ in graph.groups:
        shared[members] = leaders[members] >= 0
    drawn = {
        leader: t_factor(words(leader, 2), float(graph.input_dofs[leader]))
        for leader in np.unique(leaders[shared]).tolist()
    }
    return {i: drawn[leaders[i]] for i in np.flatnonzero(shared).tolist()}


@np.errstate(all="ignore")
def draw_inputs(graph: GraphData, words: Source) -> list[Any]:
    """The trials of each input, or its value if it is known exactly."""
    factors = _shared_factors(graph, words)
    joint: dict[int, Any] = {}
    for group in graph.groups:
        joint |= _joint(graph, group, words, factors)
    for i in factors.keys() - joint.keys():
        joint[i] = graph.input_u[i] * normal(words(i, 0)) * factors[i] + graph.input_values[i]
    return [
        value if u == 0 else joint[i] if i in joint else value + u * _standard(graph, i, words)
        for i, (value, u) in enumerate(zip(graph.input_values, graph.input_u, strict=True))
    ]
