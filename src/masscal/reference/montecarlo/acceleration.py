"""The figures of an accelerated run: cpp/montecarlo/acceleration.cpp in numpy."""

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.summary import Accelerated, Ends, Moments, Summary
from masscal.reference.montecarlo.corrected_law import CorrectedLaw
from masscal.reference.montecarlo.intervals import distributions
from masscal.reference.montecarlo.law import Law
from masscal.reference.montecarlo.linear_model import LinearModel
from masscal.reference.montecarlo.moments import covariance_error, merged, square, statistics

_MOST_CURVED = 0.25
_ROUNDING = 2.0**-48


class ControlVariate:
    """Corrects what is known of the linearised model by the sampled difference."""

    def __init__(self, linear: LinearModel) -> None:
        self._linear, self._covariance = linear, linear.covariance()
        self._laws: dict[int, Law] = {}

    @np.errstate(all="ignore")
    def _moments(self, summary: Summary, whole: Moments) -> Accelerated:
        linear, control, trials = self._linear, whole.control, whole.trials
        assert control is not None
        mean, plain, plain_error = statistics(summary)
        corrected = self._covariance + square(whole.products - control.products) / (trials - 1)
        error = square(covariance_error(control.scatter, trials))
        left, variance = np.maximum(control.squares, 0.0) / (trials - 1), corrected.diagonal()
        known = [linear.varies(i) and linear.least_dof(i) > 2 for i in range(len(mean))]
        used = np.array(known) & (variance > 0) & (left < _MOST_CURVED * plain.diagonal())
        used &= error.diagonal() < plain_error.diagonal()
        u, stretch = np.sqrt(variance), np.where(used, np.sqrt(variance / plain.diagonal()), 1.0)
        mean = np.where(used, linear.estimate + (whole.mean - control.mean), mean)
        mean_error: Floats = np.sqrt(left / trials) + _ROUNDING * (abs(mean) + u)
        both = np.outer(used, used)
        return Accelerated(
            mean,
            np.where(used, mean_error, np.sqrt(plain.diagonal() / trials)),
            np.where(both, corrected, plain * np.outer(stretch, stretch)),
            np.where(both, error + _ROUNDING * np.outer(u, u), plain_error),
            used.tolist(),
            [],
            [],
            [],
        )

    def figures(self, summary: Summary, coverage: float | None) -> Accelerated:
        whole, grid = merged(summary), summary.histograms
        result = self._moments(summary, whole)
        if coverage is None or grid is None or whole.control is None:
            return result
        crossings = whole.control.crossings.reshape(len(whole.mean), -1)
        for i, plain in enumerate(distributions(grid)):
            below = plain.symmetric_interval(coverage)[2]
            tails = below, 1.0 - below
            ends: list[tuple[float, float] | None] = [None, None]
            shortest: Ends | None = None
            if self._linear.varies(i):
                law = self._laws[i] = self._laws.get(i) or self._linear.law(i)
                place = float(grid.centres[i]), float(grid.scales[i])
                estimate = float(self._linear.estimate[i])
                corrected = CorrectedLaw(law, estimate, crossings[i], whole.trials, place, plain)
                ends = [corrected.quantile(p) for p in tails]
                shortest = corrected.shortest_interval(coverage) if all(ends) else None
            low, high = (
                end or (plain.quantile(p), plain.quantile_error(p))
                for end, p in zip(ends, tails, strict=True)
            )
            result.intervals.append(all(ends))
            result.symmetric.append((low[0], high[0], low[1], high[1]))
            result.shortest.append(shortest)
        return result
