"""A linearised output's law plus the sampled difference: corrected_law.cpp in numpy."""

import math
from bisect import bisect_left
from itertools import accumulate

from masscal.arrays import Floats
from masscal.arrays.summary import CONTROL_CELLS, Ends
from masscal.reference.montecarlo.cells import cell_starts
from masscal.reference.montecarlo.intervals import EmpiricalDistribution
from masscal.reference.montecarlo.law import Law

_POOLED = 3
_FEWEST_NEAR = 20.0
_WORTHWHILE = 0.5
_SCAN_STEPS = 16


class CorrectedLaw:
    """Values are measured from the estimate, except in what the public methods return."""

    def __init__(
        self,
        law: Law,
        estimate: float,
        crossings: Floats,
        trials: int,
        grid: tuple[float, float],
        plain: EmpiricalDistribution,
    ) -> None:
        self._law, self._estimate, self._trials, self._plain = law, estimate, trials, plain
        self._shifts, self._squares, self._products = (crossings.reshape(-1, 3).T / trials).tolist()
        starts, (centre, scale) = cell_starts(), grid
        nodes = (centre - estimate) + scale * (0.5 * (starts[:-1] + starts[1:]))
        self._nodes: list[float] = nodes.tolist()
        values = (law.below(x) + shift for x, shift in zip(self._nodes, self._shifts, strict=True))
        self._rising: list[float] = list(accumulate(values, max, initial=0.0))[1:]

    def _width(self, cell: int) -> float:
        return self._nodes[cell + 1] - self._nodes[cell]

    def _below(self, cell: int, x: float) -> float:
        share = (x - self._nodes[cell]) / self._width(cell)
        start, end = self._shifts[cell : cell + 2]
        return self._law.below(x) + float(start + share * (end - start))

    def _cell_of(self, probability: float) -> int:
        return bisect_left(self._rising, probability, 1, CONTROL_CELLS - 1) - 1

    def _inverse(self, probability: float) -> float:
        cell = self._cell_of(probability)
        low, high = self._nodes[cell : cell + 2]
        for _ in range(10):
            middle = 0.5 * (low + high)
            low, high = (middle, high) if self._below(cell, middle) < probability else (low, middle)
        start, end = self._below(cell, low), self._below(cell, high)
        if start < probability <= end:
            return low + (probability - start) / (end - start) * (high - low)
        return low

    def _variance(self, cell: int, x: float) -> float:
        shifts, own, shared = self._shifts, 0.0, 0.0
        for at in range(cell + 1 - _POOLED, cell + _POOLED + 1):
            own += self._squares[at] - shifts[at] * shifts[at]
            shared += self._products[at] - shifts[at] * shifts[at + 1]
        share = (x - self._nodes[cell]) / self._width(cell)
        mixed = 2.0 * share * (1.0 - share)
        sampling = ((1.0 - mixed) * own + mixed * shared) / (2.0 * _POOLED * self._trials)
        before, after = ((shifts[k + 1] - shifts[k]) / self._width(k) for k in (cell - 1, cell + 1))
        bend = (after - before) * self._width(cell) / 2
        of_cells, of_law = bend * (1.0 / 24 + 0.5 * share * (1.0 - share)), self._law.error(x)
        return float(max(sampling, 0.0) + of_cells * of_cells + of_law * of_law)

    def quantile(self, probability: float) -> tuple[float, float] | None:
        """Its value and its error, or None where the plain estimate is to be used."""
        cell = self._cell_of(probability)
        if not _POOLED < cell < CONTROL_CELLS - _POOLED - 2:
            return None
        near = self._rising[cell + _POOLED + 1] - self._rising[cell - _POOLED]
        if not near * self._trials >= _FEWEST_NEAR:
            return None
        x = self._inverse(probability)
        own, of_plain = self._variance(cell, x), probability * (1.0 - probability) / self._trials
        if not own < _WORTHWHILE * of_plain:
            return None
        step = min(2.0 * math.sqrt(of_plain), 0.5 * min(probability, 1.0 - probability))
        rise = self._inverse(probability + step) - self._inverse(probability - step)
        error = rise / (2.0 * step) * math.sqrt(own) + 2.0**-52 * abs(self._estimate)
        if not 0.0 < error < self._plain.quantile_error(probability):
            return None
        return self._estimate + x, error

    def shortest_interval(self, coverage: float) -> Ends | None:
        def length(under: float) -> float:
            return self._inverse(under + coverage) - self._inverse(under)

        room = 1.0 - coverage
        step = room / _SCAN_STEPS
        best = min(0.5 * room, *(k * step for k in range(1, _SCAN_STEPS)), key=length)
        for _ in range(18):
            step /= 2
            best = min(best, best - step, best + step, key=length)
        reach = 0.5 * min(best, room - best)
        low, high = self.quantile(best), self.quantile(best + coverage)
        if reach < room / (4 * _SCAN_STEPS) or low is None or high is None:
            return None
        noise = math.sqrt(low[1] * low[1] + high[1] * high[1])
        rise = 0.5 * (length(best - reach) + length(best + reach)) - length(best)
        if not rise > 8.0 * noise:
            return None
        travel = 0.5 * (self._inverse(best + reach) - self._inverse(best - reach))
        curvature = rise / (travel * travel)
        tilted = noise / (curvature * self._width(self._cell_of(best)))
        wander = min(tilted, 0.8 * math.sqrt(noise / curvature)) + travel * step / reach
        low_error, high_error = (math.sqrt(e * e + wander * wander) for e in (low[1], high[1]))
        return low[0], high[0], low_error, high_error
