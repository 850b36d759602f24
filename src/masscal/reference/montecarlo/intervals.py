"""Quantiles and coverage intervals from histograms: cpp/montecarlo/intervals.cpp in numpy."""

from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.summary import Histograms


class EmpiricalDistribution:
    """The distribution of one output, taken as uniform within each bin."""

    def __init__(self, edges: Floats, counts: Floats) -> None:
        filled = counts != 0
        self._low, self._high = edges[:-1][filled], edges[1:][filled]
        self._through = np.cumsum(counts[filled])
        self._before = self._through - counts[filled]
        self._trials = float(self._through[-1])

    def _at_rank(self, rank: Any) -> Any:
        k = np.searchsorted(self._through[:-1], rank)
        share = (rank - self._before[k]) / (self._through[k] - self._before[k])
        return self._low[k] + share * (self._high[k] - self._low[k])

    def quantile(self, probability: float) -> float:
        return float(self._at_rank(probability * self._trials))

    def quantile_error(self, probability: float) -> float:
        variance = max(probability * (1 - probability), 1 / self._trials) / self._trials
        step = 2 * float(np.sqrt(variance))
        low, high = max(probability - step, 0.0), min(probability + step, 1.0)
        return (self.quantile(high) - self.quantile(low)) * step / (high - low) / 2

    def symmetric_interval(self, coverage: float) -> tuple[float, float, float]:
        """Its ends, and the share of the trials under it."""
        below = 0.5 * (1.0 - coverage)
        return self.quantile(below), self.quantile(1.0 - below), below

    def shortest_interval(self, coverage: float) -> tuple[float, float, float]:
        """The shortest of the intervals that start or end on a bin's edge."""
        inside = coverage * self._trials
        starts, ends = self._before + inside <= self._trials, self._through >= inside
        below = np.append(self._before[starts], self._through[ends] - inside)
        low = np.append(self._low[starts], self._at_rank(self._through[ends] - inside))
        high = np.append(self._at_rank(self._before[starts] + inside), self._high[ends])
        best = np.argmin(high - low)
        return float(low[best]), float(high[best]), float(below[best]) / self._trials


def distributions(histograms: Histograms) -> list[EmpiricalDistribution]:
    rows = zip(histograms.edges(), histograms.counts.astype(np.float64), strict=True)
    return [EmpiricalDistribution(edges, counts) for edges, counts in rows]
