"""Help in choosing a curve's degree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from masscal._core.assess import CURVE_SIGNIFICANCE
from masscal.errors import MasscalError
from masscal.regression.curve import Curve, with_degree


@dataclass(frozen=True, slots=True)
class DegreeTrial:
    """How well a polynomial of one degree fits a curve's points."""

    degree: int
    chi2: float
    dof: int
    p_value: float | None
    """Of chi-squared; None for a rescaled fit."""
    bic: float
    """The Bayesian information criterion: χ² + m ln n for m coefficients and n points. For a
    rescaled fit, n ln(χ²/n) stands for χ²."""


def compare_degrees(curve: Curve, highest: int | None = None) -> tuple[DegreeTrial, ...]:
    """Fit the curve's points with each degree up to `highest`: by default 5, or two above its own.

    A degree that leaves no degree of freedom, or whose fit fails, is left out.
    """
    count, trials = len(curve.x), []
    highest = max(5, curve.degree + 2) if highest is None else highest
    for degree in range(min(highest, count - 2, 20) + 1):
        try:
            fit = with_degree(curve, degree)
        except MasscalError:
            continue
        misfit = fit.chi2
        if fit.rescaled:
            # A perfect fit leaves rounding errors, which no higher degree should be chosen for.
            rounding = float(((1e-15 * fit.y / (fit.u_y + (fit.u_y == 0))) ** 2).sum())
            misfit = count * math.log(max(fit.chi2, rounding, 1e-300) / count)
        bic = misfit + (degree + 1) * math.log(count)
        trials.append(DegreeTrial(degree, fit.chi2, fit.dof, fit.p_value, bic))
    return tuple(trials)


def suggest_degree(trials: Sequence[DegreeTrial]) -> int | None:
    """The degree of least BIC among those that pass the chi-squared test; None if none does."""
    passed = [one for one in trials if one.p_value is None or one.p_value >= CURVE_SIGNIFICANCE]
    return min(passed, key=lambda one: one.bic).degree if passed else None
