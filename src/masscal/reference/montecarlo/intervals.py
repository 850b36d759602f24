"""Quantiles and coverage intervals from histograms: cpp/montecarlo/intervals.cpp in numpy."""

from math import sqrt
from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.summary import CoarseHistogram, Ends, Histograms

_CHERNOFF = 0.5134
_RIVALS = 8
_RIVAL_DEVIATIONS = 3.5
_LEAST_BETWEEN = 32
_COARSE_BINS = 128
_COARSE_TAIL = 0.0005


class EmpiricalDistribution:
    """The distribution of one output, taken as uniform within each bin."""

    def __init__(self, edges: Floats, counts: Floats) -> None:
        self._edges, self._counts = edges, counts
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

    def _spread(self, probability: float, step: float) -> float:
        low, high = max(probability - step, 0.0), min(probability + step, 1.0)
        return (self.quantile(high) - self.quantile(low)) * step / (high - low)

    def quantile_error(self, probability: float) -> float:
        variance = max(probability * (1 - probability), 1 / self._trials) / self._trials
        return self._spread(probability, 2 * sqrt(variance)) / 2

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

    def _position_error(self, below: float, coverage: float) -> float:
        room = 1 - coverage
        step = min(below, room - below) / 2
        anywhere = room / sqrt(8)

        def length(start: float) -> float:
            return self.quantile(min(start + coverage, 1.0)) - self.quantile(start)

        if step * self._trials < 2:
            return 0.0
        rise = (length(below - step) + length(below + step)) / 2 - length(below)
        low, high = (self._spread(p, step) / step for p in (below, below + coverage))
        noise = sqrt((low * low + high * high) / self._trials)
        if rise <= 2 * noise * sqrt(step):
            return min(anywhere, 4 * step)
        return min(anywhere, _CHERNOFF * float(np.cbrt(noise * step * step / rise)) ** 2)

    def _moves_to_rival(
        self, low: float, high: float, below: float, coverage: float
    ) -> tuple[float, float]:
        """How far the ends are from the farthest interval that is as short within the noise."""
        room = 1 - coverage
        for k in range(_RIVALS + 1):
            start = room * (_RIVALS - k if 2 * below < room else k) / _RIVALS
            distance = abs(start - below)
            if 2 * distance < room or distance * self._trials < _LEAST_BETWEEN:
                break
            one = self.quantile(start) - low
            other = self.quantile(min(start + coverage, 1.0)) - high
            moved = sqrt((one * one + other * other) / (distance * self._trials))
            inner_low = self.quantile_error(max(start, below))
            inner_high = self.quantile_error(min(start, below) + coverage)
            inner = sqrt(inner_low * inner_low + inner_high * inner_high)
            if other - one <= _RIVAL_DEVIATIONS * max(moved, inner):
                return abs(one), abs(other)
        return 0.0, 0.0

    def symmetric_ends(self, coverage: float) -> Ends:
        low, high, below = self.symmetric_interval(coverage)
        return low, high, self.quantile_error(below), self.quantile_error(1 - below)

    def shortest_ends(self, coverage: float) -> Ends:
        low, high, below = self.shortest_interval(coverage)
        wander = self._position_error(below, coverage)
        low_error, high_error = (
            np.hypot(self.quantile_error(p), wander and self._spread(p, wander))
            for p in (below, min(below + coverage, 1.0))
        )
        low_move, high_move = self._moves_to_rival(low, high, below, coverage)
        return low, high, max(low_error, low_move / 2), max(high_error, high_move / 2)

    def coarse_histogram(self) -> CoarseHistogram:
        edges, trials = self._edges, int(self._trials)
        under = np.concatenate([[0], np.cumsum(self._counts.astype(np.int64))])
        outside = int(_COARSE_TAIL * trials)
        first = np.searchsorted(under, outside, side="right") - 1
        last = np.searchsorted(under, trials - outside)
        bins = min(_COARSE_BINS, int(sqrt(trials)))
        width = (edges[last] - edges[first]) / bins
        inner = np.searchsorted(edges[:last], np.arange(1, bins) * width + edges[first])
        inner = inner[(edges[first] < edges[inner]) & (edges[inner] < edges[last])]
        kept = np.array([first, *dict.fromkeys(inner.tolist()), last])
        return edges[kept], np.diff(under[kept]), int(under[first]), trials - int(under[last])


def distributions(histograms: Histograms) -> list[EmpiricalDistribution]:
    rows = zip(histograms.edges(), histograms.counts.astype(np.float64), strict=True)
    return [EmpiricalDistribution(edges, counts) for edges, counts in rows]
