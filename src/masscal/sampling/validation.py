"""The record of a first-order result's validation (JCGM 101, clause 8), which the core makes."""

from dataclasses import dataclass
from typing import Literal

from masscal.arrays import Floats
from masscal.results.fields import Fields, record
from masscal.results.protocol import Record

Verdict = Literal["validated", "rejected", "undecided"]


@dataclass(frozen=True, slots=True)
class ComparedFigure:
    """One figure by both methods. `limit` is the numerical tolerance of their difference."""

    gum: float
    monte_carlo: float
    standard_error: float
    limit: float
    verdict: Verdict


@dataclass(frozen=True, slots=True)
class JointValidation:
    """Several outputs together, as JCGM 102, 8.3 compares them.

    `verdict` is of every estimate, every u, the largest eigenvalue of the correlation matrix and
    the coverage factor of the ellipsoid. The two factors are None unless the regions were found.
    The rectangle has only its own verdict, because its first-order factor is an upper bound.
    """

    largest_eigenvalue: ComparedFigure
    ellipsoid_factor: ComparedFigure | None
    rectangle_factor: ComparedFigure | None
    verdict: Verdict


def joint_in(found: Fields) -> JointValidation | None:
    def figure(name: str) -> ComparedFigure | None:
        prefix = f"validation.joint.{name}."
        return record(ComparedFigure, found, prefix) if found[f"{prefix}verdict"] else None

    if (largest := figure("largest_eigenvalue")) is None:
        return None
    factors = figure("ellipsoid_factor"), figure("rectangle_factor")
    return JointValidation(largest, *factors, found["validation.joint.verdict"])


@dataclass(frozen=True, slots=True, eq=False)
class Validation(Record):
    """The first-order (GUM) result beside Monte Carlo.

    An output is "validated" if both ends of its first-order coverage interval are within
    `tolerance` of those of the symmetric Monte Carlo interval; in a run for moments only, if its
    estimate and u are. `difference` is the larger of the two differences. `covariance_verdict`
    judges all estimates, uncertainties and single correlations, and `joint` makes the comparison
    of JCGM 102. A verdict is "undecided" if the trials were too few to tell.

    Inputs that are drawn as t give even a linear model another interval than Welch and
    Satterthwaite's formula does. `allowance` is by how much it is wider on each side, and
    `difference` counts only what lies beyond that. If the allowance exceeds 15 % of `expanded`,
    `too_few_dof` is true and the output cannot be validated.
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
    # A result of release 0.1.0 lacks the rest.
    allowance: Floats | None = None
    too_few_dof: tuple[bool, ...] = ()
    # None unless two outputs or more vary.
    joint: JointValidation | None = None

    @property
    def verdict(self) -> Verdict:
        """The worst of the outputs' verdicts."""
        order: tuple[Verdict, ...] = ("rejected", "undecided", "validated")
        return next(verdict for verdict in order if verdict in self.verdicts)
