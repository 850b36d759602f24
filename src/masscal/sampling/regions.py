"""Coverage regions (JCGM 102, 7.7).

A region's factor is a quantile of each trial's distance from the mean, which is known only at the
end. So the same trials are drawn again, through the model with the two distances appended.
"""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import GraphData, Operation
from masscal.sampling.engine import engine_for
from masscal.sampling.runner import Runner

# An output adds no dimension if the others explain all but this share of its variance.
_DEPENDENT = 1e-10


@dataclass(frozen=True, slots=True)
class Regions:
    """The coverage factors of the two regions that hold all outputs at once, with their errors.

    The ellipsoid is (y − mean)ᵀ covariance⁻¹ (y − mean) ≤ ellipsoid_factor², in the `dimension`
    directions in which the outputs vary. The rectangle is |y − mean| ≤ rectangle_factor × u.
    """

    ellipsoid_factor: float
    ellipsoid_factor_error: float
    rectangle_factor: float
    rectangle_factor_error: float
    dimension: int


def varying(mean: Floats, u: Floats) -> np.ndarray:
    """The outputs that vary by more than the rounding of their value."""
    return np.asarray(u > 16 * np.spacing(abs(mean)))


def _whitening(correlation: Floats) -> Floats:
    """Rows that turn standardised outputs into uncorrelated ones, by pivoted elimination."""
    left, residuals, rows = correlation.copy(), np.eye(len(correlation)), []
    while left.diagonal().max() > _DEPENDENT:
        pivot = left.diagonal().argmax()
        root = np.sqrt(left[pivot, pivot])
        column, row = left[:, pivot] / root, residuals[pivot] / root
        left -= np.outer(column, column)
        residuals -= np.outer(column, row)
        rows.append(row)
    return np.array(rows)


def _with_distances(graph: GraphData, standardised: list[int], whitened: list[int]) -> GraphData:
    """A graph whose outputs are the 2-norm of `whitened` and the ∞-norm of `standardised`."""
    nodes: list[tuple[Operation, int, int, float]] = []

    def node(operation: Operation, a: int = 0, b: int = 0, constant: float = 0.0) -> int:
        nodes.append((operation, a, b, constant))
        return len(graph.operations) + len(nodes) - 1

    def add(a: int, b: int) -> int:
        return node(Operation.ADD, a, b)

    half = node(Operation.CONSTANT, constant=0.5)

    def larger(a: int, b: int) -> int:
        gap = node(Operation.ABSOLUTE, node(Operation.SUBTRACT, a, b))
        return node(Operation.MULTIPLY, add(add(a, b), gap), half)

    squares = reduce(add, (node(Operation.MULTIPLY, z, z) for z in whitened))
    largest = reduce(larger, (node(Operation.ABSOLUTE, z) for z in standardised))
    outputs = np.array([node(Operation.SQUARE_ROOT, squares), largest], np.int32)
    operations, first, second, constants = zip(*nodes, strict=True)
    return replace(
        graph,
        operations=np.append(graph.operations, np.array(operations, np.uint8)),
        first=np.append(graph.first, np.array(first, np.int32)),
        second=np.append(graph.second, np.array(second, np.int32)),
        constants=np.append(graph.constants, constants),
        outputs=outputs,
    )


def find_regions(run: Runner, mean: Floats, covariance: Floats, coverage: float) -> Regions:
    u = np.sqrt(covariance.diagonal())
    keep = varying(mean, u)
    if not keep.any():
        return Regions(0.0, 0.0, 0.0, 0.0, 0)
    mean, u, graph = mean[keep], u[keep], run.work.graph
    whitening = _whitening(covariance[np.ix_(keep, keep)] / np.outer(u, u))
    centred = graph.with_linear_outputs(np.eye(len(u)), graph.outputs[keep], -mean)
    standardised = centred.with_linear_outputs(np.diag(1 / u), centred.outputs)
    whitened = standardised.with_linear_outputs(whitening, standardised.outputs)
    distances = _with_distances(whitened, standardised.outputs.tolist(), whitened.outputs.tolist())
    again = Runner(run.work._replace(graph=distances, accelerate=False), run.executor, run.progress)
    histograms = again.advance(run.done).histograms
    assert histograms is not None
    ellipsoid, rectangle = (
        (distance.quantile(coverage), distance.quantile_error(coverage))
        for distance in engine_for(run.work.backend).distributions(histograms)
    )
    return Regions(*ellipsoid, *rectangle, len(whitening))
