"""What is kept of the trials: the types of cpp/include/masscal/summary.hpp as plain arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from masscal.arrays import Floats
from masscal.errors import InputError

BLOCK_TRIALS = 4096
BIN_BITS = 8
OCTAVES = 24
HALF_BINS = OCTAVES << BIN_BITS
CONTROL_CELLS = 896

# The two ends of an interval, and then their standard errors.
Ends = tuple[float, float, float, float]
# The edges, the counts between them, and the trials below and above them.
CoarseHistogram = tuple[Floats, NDArray[np.int64], int, int]


class NonFiniteError(InputError):
    """The output at position `output` is NaN or infinite in trial `trial`, counted from 0."""

    def __init__(self, message: str, trial: int, output: int) -> None:
        super().__init__(message, trial, output)
        self.trial = trial
        self.output = output


class ControlSums(NamedTuple):
    mean: Floats
    products: Floats
    scatter: Floats
    squares: Floats
    crossings: Floats


class Moments(NamedTuple):
    trials: int
    mean: Floats
    products: Floats
    scatter: Floats
    control: ControlSums | None = None


class Histograms(NamedTuple):
    centres: Floats
    scales: Floats
    least: Floats
    most: Floats
    counts: NDArray[np.uint64]
    first_bin: int

    def edges(self) -> Floats:
        """The edges of each output's bins, none beyond its least and greatest trial."""
        bins = self.first_bin + np.arange(self.counts.shape[1] + 1, dtype=np.int64)
        distance = ((abs(bins) + (1023 << BIN_BITS)) << (52 - BIN_BITS)).view(np.float64) - 1.0
        starts = np.copysign(np.where(abs(bins) < HALF_BINS, distance, np.inf), bins)
        edges: Floats = self.centres[:, None] + self.scales[:, None] * starts
        return np.clip(edges, self.least[:, None], self.most[:, None])


class Summary(NamedTuple):
    first: int
    last: int
    subtrees: dict[int, Moments]
    histograms: Histograms | None

    @property
    def is_accelerated(self) -> bool:
        return any(moments.control for moments in self.subtrees.values())


class Accelerated(NamedTuple):
    """The type of the same name in cpp/include/masscal/acceleration.hpp."""

    mean: Floats
    mean_error: Floats
    covariance: Floats
    covariance_error: Floats
    moments: list[bool]
    intervals: list[bool]
    symmetric: list[Ends]
    shortest: list[Ends | None]
