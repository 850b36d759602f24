"""The expression graph of cpp/include/masscal/graph.hpp as plain arrays."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from masscal.arrays import Floats

Indices = NDArray[np.int32]


class Operation(IntEnum):
    CONSTANT = 0
    INPUT = 1
    LINEAR = 2
    ADD = 3
    SUBTRACT = 4
    MULTIPLY = 5
    DIVIDE = 6
    NEGATE = 7
    SQUARE_ROOT = 8
    EXPONENTIAL = 9
    LOGARITHM = 10
    ABSOLUTE = 11
    SINE = 12
    COSINE = 13
    HYPERBOLIC_TANGENT = 14
    ARCTANGENT = 15
    MAXIMUM = 16


class Distribution(IntEnum):
    NORMAL = 0
    RECTANGULAR = 1
    TRIANGULAR = 2
    TRAPEZOIDAL = 3
    CURVILINEAR_TRAPEZOID = 4
    ARCSINE = 5
    STUDENT_T = 6
    EXPONENTIAL = 7


class CorrelatedGroup(NamedTuple):
    members: Indices
    correlation: Floats


class Linearisation(NamedTuple):
    """Values, and the Jacobian in compressed rows with the inputs of each in rising order."""

    values: Floats
    row_starts: NDArray[np.int64]
    inputs: Indices
    derivatives: Floats


@dataclass(frozen=True, slots=True, kw_only=True, eq=False, repr=False)
class GraphData:
    """A graph's nodes, terms and inputs, a column each, and the nodes that are its results."""

    operations: NDArray[np.uint8]
    first: Indices
    second: Indices
    constants: Floats
    term_coefficients: Floats
    term_nodes: Indices
    input_names: tuple[str, ...]
    input_sources: tuple[str, ...]
    input_values: Floats
    input_u: Floats
    input_distributions: NDArray[np.uint8]
    input_shapes: Floats
    input_dofs: Floats
    input_pools: Indices
    groups: tuple[CorrelatedGroup, ...]
    outputs: Indices

    def __repr__(self) -> str:
        return (
            f"<GraphData: {len(self.operations)} nodes, {len(self.input_names)} inputs, "
            f"{len(self.outputs)} outputs>"
        )

    @property
    def least_dof(self) -> float:
        """The fewest degrees of freedom of any input."""
        return float(min(self.input_dofs.tolist(), default=np.inf))

    def chi_squared_leaders(self) -> Indices:
        """For each input that is drawn as t, the first input that shares its χ²; or else −1."""
        is_t = self.input_distributions == Distribution.STUDENT_T
        leaders = np.where(is_t, np.arange(len(is_t)), -1).astype(np.int32)
        for members, _ in self.groups:
            leaders[members] = np.where(is_t[members], members[0], -1)
        pooled = np.flatnonzero(self.input_pools >= 0)
        _, first, pool = np.unique(self.input_pools[pooled], return_index=True, return_inverse=True)
        leaders[pooled] = pooled[first[pool]]
        return leaders

    def with_linear_outputs(
        self, matrix: Floats, nodes: ArrayLike, constants: ArrayLike = 0.0
    ) -> Self:
        """A graph whose outputs are new nodes, `constants + matrix @ nodes` less zero terms."""
        rows, columns = np.nonzero(matrix)
        count = len(matrix)
        bounds = len(self.term_nodes) + np.searchsorted(rows, np.arange(count + 1))
        return replace(
            self,
            operations=np.append(self.operations, np.full(count, Operation.LINEAR, np.uint8)),
            first=np.append(self.first, bounds[:-1].astype(np.int32)),
            second=np.append(self.second, bounds[1:].astype(np.int32)),
            constants=np.append(self.constants, np.broadcast_to(constants, count)),
            term_coefficients=np.append(self.term_coefficients, matrix[rows, columns]),
            term_nodes=np.append(self.term_nodes, np.asarray(nodes, np.int32)[columns]),
            outputs=len(self.operations) + np.arange(count, dtype=np.int32),
        )
