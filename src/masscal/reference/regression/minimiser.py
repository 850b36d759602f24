"""The search for the lowest minimum: cpp/regression/minimiser.cpp and uniqueness.cpp in numpy."""

from collections.abc import Iterator

import numpy as np

from masscal.arrays import Floats
from masscal.errors import ConvergenceError, InputError
from masscal.reference.linalg import cholesky
from masscal.reference.regression.gauss_newton import (
    TOLERANCE,
    GaussNewton,
    Iterate,
    Regression,
    RegressionFit,
)
from masscal.reference.regression.line_scan import LineScan, Minimum
from masscal.reference.regression.polynomial import Polynomial

LINE_SAFETY = 64.0
CURVE_SAFETY = 0.25
MOST_STARTS = 48
AGREEING_STARTS = 12
MOST_WORK = 4_000_000_000


def _sequence() -> Iterator[float]:
    state = 0
    while True:
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        yield (state >> 11) * 2.0**-53


def _chi2_of(minimum: Minimum) -> float:
    return minimum.chi2


class Minimiser:
    def __init__(self, problem: Regression) -> None:
        self._problem, self._iteration, model = problem, GaussNewton(problem), problem.model
        self._curve = model if isinstance(model, Polynomial) and model.unknowns > 1 else None
        is_line = self._curve and model.unknowns == 2
        self._scan = LineScan(self._iteration, self._curve) if self._curve and is_line else None
        self._moved = False

    def _margin(self, chi2: float) -> float:
        dof = len(self._problem.row_starts) - 1 - self._problem.model.unknowns
        return 4 * chi2 / dof if self._problem.rescaled and dof > 0 else 4.0

    def _is_unique(self, curve: Polynomial, level: float) -> bool:
        """This only chooses whether to search, so the order of its sums is free."""
        iteration, given = self._iteration, self._problem.values[::2]
        count, sampled = len(given), min(len(given), 32)
        x = given[np.arange(sampled) * count // sampled]
        slopes = np.array([curve.slopes(unit, x) for unit in np.eye(curve.unknowns)])
        slope_variance = (slopes @ slopes.T * iteration.last_step.covariance).sum() / sampled
        safety = LINE_SAFETY if self._scan else CURVE_SAFETY
        parameters, _, errors = iteration.current
        x, reach = iteration.values[::2] - errors[::2], abs(errors[::2]) + 2 * iteration.u[::2]
        bends = curve.slopes(parameters, x + reach) - curve.slopes(parameters, x - reach)
        demands = safety * level * slope_variance + CURVE_SAFETY * bends**2
        of_x = self._problem.factor[::2]
        shared = (count if self._scan else 1) * ((of_x - of_x.mean(axis=0)) ** 2).sum(axis=1)

        first = offset = 0
        for block in iteration.blocks:
            n = len(block) // 2
            span, projected = slice(first, first + n), iteration.projected_blocks[offset:][: n * n]
            demanded = (block[::2, ::2] + np.diag(shared[span])) * demands[span].max()
            try:
                cholesky(projected.reshape(n, n) - demanded)
            except InputError:
                return False
            first, offset = first + n, offset + n * n
        return True

    def _from_other_starts(self, known: Minimum | None) -> list[Minimum]:
        iteration, found, sequence = self._iteration, [known] if known else [], _sequence()

        def is_new() -> bool:
            return not any(iteration.distance_to(other.at) < 0.05 for other in found)

        columns = self._problem.model.unknowns + self._problem.factor.shape[1]
        work = sum(size // 2 * (columns**2 + size**2 // 12) for size in self._problem.block_sizes)
        all_agree, steps_left = known is not None, MOST_WORK // work
        for start in range(MOST_STARTS):
            if steps_left < 0 or (all_agree and start >= AGREEING_STARTS):
                break
            keeps_curve = start % 3 == 2 and found
            draws = np.fromiter(sequence, float, len(iteration.values))
            errors, squares = np.zeros(len(draws)), draws[1::2] * draws[1::2]
            errors[::2] = (2 if keeps_curve else 1) * iteration.u[::2] * (2 * draws[::2] - 1)
            try:
                parameters = (
                    min(found, key=_chi2_of).at.parameters
                    if keeps_curve
                    else iteration.start_from(errors, squares * squares + 1e-10)
                )
            except InputError:
                continue
            iteration.current, iteration.iterations = Iterate(parameters, errors, errors), 0
            arrived = iteration.relax(1e-3)
            steps_left -= iteration.iterations
            if arrived and not is_new():
                continue
            all_agree = False
            if arrived and iteration.relax(TOLERANCE) and is_new():
                found.append(Minimum(iteration.current, iteration.chi2, iteration.iterations))
        return found

    def _minimise(self, values: Floats, start: Floats, *, with_margin: bool) -> list[Minimum]:
        """Leave the iteration at the lowest minimum, and return the others that were found."""
        iteration, known, converged = self._iteration, None, True
        try:
            iteration.converge(values, start)
        except ConvergenceError:
            zeros = np.zeros(len(values))
            iteration.current, iteration.iterations = Iterate(start, zeros, zeros), 0
            converged = not self._scan and iteration.relax(TOLERANCE)
        if converged:
            chi2 = iteration.chi2
            level = chi2 + self._margin(chi2) * with_margin
            if not self._curve or self._is_unique(self._curve, level):
                return []
            known = Minimum(iteration.current, chi2, iteration.iterations)

        found = []
        if self._curve:
            found = self._scan.minima(known) if self._scan else self._from_other_starts(known)
        found.sort(key=_chi2_of)
        if known and not (found and found[0].chi2 < known.chi2 * (1 - 1e-6)):
            lowest = known
        elif found:
            lowest, self._moved = found[0], True
        else:
            raise ConvergenceError("the regression does not converge from any start")
        iteration.current, _, iteration.iterations = lowest
        return [other for other in found if not iteration.distance_to(other.at) < 1e-3]

    def refit(self, values: Floats, start: Floats) -> Floats:
        """β for other values of the same covariance."""
        self._minimise(values, start, with_margin=False)
        return self._iteration.current.parameters

    def fit(self, *, gain: bool = False) -> RegressionFit:
        iteration, values = self._iteration, self._problem.values
        others = self._minimise(values, iteration.start(), with_margin=True)
        x = values[::2]
        if self._moved and np.ptp(x - iteration.current.errors[::2]) < 1e-4 * np.ptp(x):
            raise ConvergenceError("the regression does not converge: the best curve is vertical")
        fit = iteration.finish(gain=gain)
        margin = self._margin(fit.chi2)
        for (parameters, _, _), chi2, _ in others:
            apart = (parameters - fit.estimate) ** 2 > 0.25 * margin * fit.covariance.diagonal()
            if (self._scan or apart.any()) and chi2 < fit.chi2 + margin:
                return fit._replace(second_minimum=(parameters, chi2))
        return fit


def regress(problem: Regression, *, gain: bool = False) -> RegressionFit:
    """Find β and the least errors that satisfy every row."""
    return Minimiser(problem).fit(gain=gain)
