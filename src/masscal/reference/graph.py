"""The value and the derivatives of a model's graph: cpp/model/linearise.cpp in numpy."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from masscal.arrays import Floats
from masscal.arrays.graph import GraphData, Linearisation, Operation
from masscal.reference import elementary

_BINARY: dict[int, Callable[[Any, Any], Any]] = {
    Operation.ADD: np.add,
    Operation.SUBTRACT: np.subtract,
    Operation.MULTIPLY: np.multiply,
    Operation.DIVIDE: np.divide,
    Operation.ARCTANGENT: elementary.arctan2,
    Operation.MAXIMUM: elementary.maximum,
}
_UNARY: dict[int, Callable[[Any], Any]] = {
    Operation.NEGATE: np.negative,
    Operation.SQUARE_ROOT: np.sqrt,
    Operation.EXPONENTIAL: elementary.exp,
    Operation.LOGARITHM: elementary.log,
    Operation.ABSOLUTE: np.abs,
    Operation.SINE: elementary.sin,
    Operation.COSINE: elementary.cos,
    Operation.HYPERBOLIC_TANGENT: elementary.tanh,
}


def _terms(graph: GraphData, first: int, second: int) -> Iterator[tuple[float, int]]:
    return zip(graph.term_coefficients[first:second], graph.term_nodes[first:second], strict=True)


@np.errstate(all="ignore")
def node_values(graph: GraphData, inputs: Sequence[Any] | Floats) -> list[Any]:
    """The value of every node, given for each input a number or an array of trials."""
    values: list[Any] = []
    for operation, a, b, constant in zip(
        graph.operations.tolist(), graph.first, graph.second, graph.constants, strict=True
    ):
        value = constant
        if operation == Operation.INPUT:
            value = inputs[a]
        elif operation == Operation.LINEAR:
            for coefficient, node in _terms(graph, a, b):
                value = value + coefficient * values[node]
        elif operation in _BINARY:
            value = _BINARY[operation](values[a], values[b])
        elif operation in _UNARY:
            value = _UNARY[operation](values[a])
        values.append(value)
    return values


def evaluate(graph: GraphData) -> Floats:
    """The value of every node, with each input at its value."""
    return np.array(node_values(graph, graph.input_values), np.float64)


def _shares(graph: GraphData, values: Floats, node: int, adjoint: Any) -> list[tuple[int, Any]]:
    """What a node passes of its adjoint to each of its operands."""
    a, b, value = int(graph.first[node]), int(graph.second[node]), values[node]
    match int(graph.operations[node]):
        case Operation.LINEAR:
            return [(int(term), adjoint * factor) for factor, term in _terms(graph, a, b)]
        case Operation.ADD:
            return [(a, adjoint), (b, adjoint)]
        case Operation.SUBTRACT:
            return [(a, adjoint), (b, -adjoint)]
        case Operation.MULTIPLY:
            return [(a, adjoint * values[b]), (b, adjoint * values[a])]
        case Operation.DIVIDE:
            return [(a, adjoint / values[b]), (b, -(adjoint / values[b]) * value)]
        case Operation.NEGATE:
            return [(a, -adjoint)]
        case Operation.SQUARE_ROOT:
            return [(a, adjoint / (2.0 * value))]
        case Operation.EXPONENTIAL:
            return [(a, adjoint * value)]
        case Operation.LOGARITHM:
            return [(a, adjoint / values[a])]
        case Operation.ABSOLUTE:
            return [(a, adjoint * (values[a] / value))]
        case Operation.SINE:
            return [(a, adjoint * elementary.cos(values[a]))]
        case Operation.COSINE:
            return [(a, -adjoint * elementary.sin(values[a]))]
        case Operation.HYPERBOLIC_TANGENT:
            decay = elementary.exp(-2.0 * abs(values[a]))
            return [(a, adjoint * (4.0 * decay / ((1.0 + decay) * (1.0 + decay))))]
        case Operation.ARCTANGENT:
            squares = values[a] * values[a] + values[b] * values[b]
            return [(a, adjoint * (values[b] / squares)), (b, -adjoint * (values[a] / squares))]
        case Operation.MAXIMUM:
            gap = values[a] - values[b]
            sign = gap / abs(gap)
            return [(a, adjoint * (0.5 + 0.5 * sign)), (b, adjoint * (0.5 - 0.5 * sign))]
    return []


def _gradient(graph: GraphData, values: Floats, result: int) -> dict[int, float]:
    """One reverse sweep, last node first, which fixes the order of every sum."""
    adjoints, queue, gradient = {result: np.float64(1.0)}, [-result], {}
    while queue:
        node = -heapq.heappop(queue)
        adjoint = adjoints.pop(node)
        if graph.operations[node] == Operation.INPUT:
            gradient[int(graph.first[node])] = float(adjoint)
        for operand, share in _shares(graph, values, node, adjoint):
            if operand in adjoints:
                adjoints[operand] = adjoints[operand] + share
            else:
                adjoints[operand] = share
                heapq.heappush(queue, -operand)
    return gradient


@np.errstate(all="ignore")
def linearise(graph: GraphData, nodes: ArrayLike) -> Linearisation:
    """The values of `nodes` and their exact derivatives with respect to the inputs."""
    results = np.asarray(nodes, np.intp)
    values = evaluate(graph)
    rows = [sorted(_gradient(graph, values, node).items()) for node in results.tolist()]
    return Linearisation(
        values[results],
        np.cumsum([0, *map(len, rows)], dtype=np.int64),
        np.array([position for row in rows for position, _ in row], np.int32),
        np.array([derivative for row in rows for _, derivative in row], np.float64),
    )
