"""Coverage intervals with their standard errors, and histograms for display."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from masscal.arrays import Floats
from masscal.arrays.summary import Ends, Histograms
from masscal.results.protocol import Record
from masscal.sampling.engine import Distribution

# The standard deviation of the point where two-sided Brownian motion less t² is greatest.
_CHERNOFF = 0.5134
_DISPLAY_BINS = 128
_DISPLAY_TAIL = 0.0005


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


def _spread(distribution: Distribution, probability: float, step: float) -> float:
    """How far a quantile moves when its probability moves by `step`."""
    low, high = max(probability - step, 0.0), min(probability + step, 1.0)
    return (distribution.quantile(high) - distribution.quantile(low)) * step / (high - low)


def _position_error(
    distribution: Distribution, below: float, coverage: float, trials: int
) -> float:
    """The standard error of the probability under the shortest interval.

    The interval's length is a parabola in that probability plus a random walk, so its minimum is
    found only to the cube root of the number of trials (Chernoff, 1964).
    """
    room = 1 - coverage
    step = min(below, room - below) / 2
    # As for a flat density, where the minimum of the walk alone follows the arcsine law.
    anywhere = room / sqrt(8)

    def length(start: float) -> float:
        return distribution.quantile(min(start + coverage, 1.0)) - distribution.quantile(start)

    if step * trials < 2:
        return 0.0
    rise = (length(below - step) + length(below + step)) / 2 - length(below)
    slopes = (_spread(distribution, p, step) / step for p in (below, below + coverage))
    noise = sqrt(sum(slope * slope for slope in slopes) / trials)
    if rise <= 2 * noise * sqrt(step):
        return min(anywhere, 4 * step)
    return min(anywhere, _CHERNOFF * float(np.cbrt(noise * step * step / rise)) ** 2)


def symmetric_ends(output: Distribution, coverage: float) -> Ends:
    low, high, below = output.symmetric_interval(coverage)
    return low, high, output.quantile_error(below), output.quantile_error(1 - below)


def shortest_ends(output: Distribution, coverage: float, trials: int) -> Ends:
    low, high, below = output.shortest_interval(coverage)
    wander = _position_error(output, below, coverage, trials)
    low_error, high_error = (
        np.hypot(output.quantile_error(p), wander and _spread(output, p, wander))
        for p in (below, min(below + coverage, 1.0))
    )
    return low, high, low_error, high_error


def intervals_of(rows: Sequence[Ends]) -> Intervals:
    return Intervals(*np.array(rows).T.copy())


def display_histograms(fine: Histograms) -> tuple[Histogram, ...]:
    """Merge the fine bins into about a hundred of nearly equal width. The counts stay exact."""
    merged = []
    for edges, counts in zip(fine.edges(), fine.counts.astype(np.int64), strict=True):
        under = np.concatenate([[0], np.cumsum(counts)])
        trials = int(under[-1])
        outside = int(_DISPLAY_TAIL * trials)
        first = np.searchsorted(under, outside, side="right") - 1
        last = np.searchsorted(under, trials - outside)
        bins = min(_DISPLAY_BINS, int(sqrt(trials)))
        inner = np.searchsorted(edges, np.linspace(edges[first], edges[last], bins + 1)[1:-1])
        inner = inner[(edges[first] < edges[inner]) & (edges[inner] < edges[last])]
        kept = np.array([first, *dict.fromkeys(inner.tolist()), last])
        merged.append(
            Histogram(
                edges[kept], np.diff(under[kept]), int(under[first]), trials - int(under[last])
            )
        )
    return tuple(merged)
