"""Coverage intervals with their standard errors, and histograms for display."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from masscal.arrays import Floats
from masscal.arrays.summary import Ends
from masscal.results.protocol import Record


@dataclass(frozen=True, slots=True, eq=False)
class Intervals(Record):
    """A coverage interval for each output, and the standard errors of its ends."""

    low: Floats
    high: Floats
    low_error: Floats
    high_error: Floats


@dataclass(frozen=True, slots=True, eq=False)
class Histogram(Record):
    """The central 99.9 % or more of an output's trials; `below` and `above` count the others."""

    edges: Floats
    counts: NDArray[np.int64]
    below: int
    above: int

    @property
    def density(self) -> Floats:
        """The probability density in each bin; infinite for a constant output."""
        trials = self.below + int(self.counts.sum()) + self.above
        with np.errstate(divide="ignore"):
            return self.counts / (trials * np.diff(self.edges))


def intervals_of(rows: Sequence[Ends]) -> Intervals:
    return Intervals(*map(np.array, zip(*rows, strict=True)))
