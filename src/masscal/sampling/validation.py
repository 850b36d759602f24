"""Numerical tolerance, stability and the validation of a first-order result (JCGM 101, 7.9, 8)."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Literal

import numpy as np

from masscal.arrays import Floats
from masscal.model.model import FirstOrder
from masscal.results.protocol import Record
from masscal.sampling.regions import varying

if TYPE_CHECKING:
    from masscal.sampling.result import MonteCarlo

Verdict = Literal["validated", "rejected", "undecided"]

# With fewer trials the standard errors are themselves too rough for a verdict (7.9.4 b).
FEWEST_TRIALS = 10_000
# A difference must pass its tolerance by this many standard errors to count as real. A whole set
# has a thousand correlations, so three would raise false alarms.
_BEYOND_DOUBT = 4


@dataclass(frozen=True, slots=True, eq=False)
class Validation(Record):
    """The first-order (GUM) result beside Monte Carlo.

    An output is "validated" if both ends of its first-order coverage interval are within
    `tolerance` of those of the symmetric Monte Carlo interval; in a run for moments only, if its
    estimate and u are. `difference` is the larger of the two differences. `covariance_verdict`
    judges all estimates, uncertainties and correlations together (JCGM 102, 8). A verdict is
    "undecided" if the trials were too few to tell.
    """

    _DERIVED = ("verdict",)

    digits: int
    estimate: Floats
    u: Floats
    # None for moments only.
    expanded: Floats | None
    tolerance: Floats
    difference: Floats
    verdicts: tuple[Verdict, ...]
    correlation_difference: float
    covariance_verdict: Verdict

    @property
    def verdict(self) -> Verdict:
        """The worst of the outputs' verdicts."""
        order: tuple[Verdict, ...] = ("rejected", "undecided", "validated")
        return next(verdict for verdict in order if verdict in self.verdicts)


def numerical_tolerance(value: Floats, u: Floats, digits: int) -> Floats:
    """Half a unit in the last of `digits` significant digits of u (7.9.2), or rounding error."""
    exponents = [int(f"{each:.{digits - 1}e}".partition("e")[2]) for each in u.tolist()]
    half_units = np.array([float(f"5e{exponent - digits}") for exponent in exponents])
    rounding: Floats = 16 * np.spacing(abs(value))
    return np.maximum(np.where(u > 0, half_units, 0.0), rounding)


def is_stable(result: "MonteCarlo", digits: int) -> bool:
    """Whether twice the standard error of every figure is within the tolerance (7.9.4 k)."""
    errors = [result.mean_error, result.u_error]
    if result.symmetric:
        errors += [result.symmetric.low_error, result.symmetric.high_error]
    return bool((2 * np.array(errors) <= numerical_tolerance(result.mean, result.u, digits)).all())


def _judge(difference: Floats, error: Floats, tolerance: Floats, trials: int) -> Verdict:
    if trials < FEWEST_TRIALS:
        return "undecided"
    if (difference > tolerance + _BEYOND_DOUBT * error).any():
        return "rejected"
    agreed = (difference <= tolerance) & (2 * error <= tolerance)
    return "validated" if agreed.all() else "undecided"


def _coverage_factors(coverage: float, dof: Floats) -> Floats:
    factors = np.full(len(dof), -NormalDist().inv_cdf((1 - coverage) / 2))
    if (finite := np.isfinite(dof)).any():
        from scipy.special import stdtrit

        factors[finite] = -stdtrit(dof[finite], (1 - coverage) / 2)
    return factors


def validate(result: "MonteCarlo", first: FirstOrder, digits: int) -> Validation:
    estimate, u, found_u = np.array(first.estimate), first.u, result.u
    tolerance = numerical_tolerance(estimate, np.where(u > 0, u, found_u), digits)
    differences = of_moments = abs(np.array([result.mean - estimate, found_u - u]))
    errors = errors_of_moments = np.array([result.mean_error, result.u_error])
    expanded = None
    if result.coverage and (ends := result.symmetric):
        expanded = _coverage_factors(result.coverage, first.dof) * u
        differences = abs(
            np.array([estimate - expanded - ends.low, estimate + expanded - ends.high])
        )
        errors = np.array([ends.low_error, ends.high_error])
    verdicts = tuple(
        _judge(differences[:, i], errors[:, i], tolerance[i], result.trials) for i in range(len(u))
    )

    keep = varying(estimate, u) & varying(result.mean, found_u)
    pairs = np.tril(np.outer(keep, keep), -1)
    scale = np.outer(found_u, found_u)[pairs]
    gaps = abs(result.covariance[pairs] / scale - first.covariance[pairs] / np.outer(u, u)[pairs])
    covariance_verdict = _judge(
        np.append(of_moments, gaps),
        np.append(errors_of_moments, result.covariance_error[pairs] / scale),
        np.concatenate([tolerance, tolerance, np.full(len(gaps), float(f"5e{-digits - 1}"))]),
        result.trials,
    )
    return Validation(
        digits,
        estimate,
        u,
        expanded,
        tolerance,
        differences.max(axis=0),
        verdicts,
        float(gaps.max(initial=0.0)),
        covariance_verdict,
    )
