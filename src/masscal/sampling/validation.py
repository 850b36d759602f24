"""The record of a first-order result's validation (JCGM 101, clause 8), which the core makes."""

from dataclasses import dataclass
from typing import Literal

from masscal.arrays import Floats
from masscal.results.protocol import Record

Verdict = Literal["validated", "rejected", "undecided"]


@dataclass(frozen=True, slots=True, eq=False)
class Validation(Record):
    """The first-order (GUM) result beside Monte Carlo.

    An output is "validated" if both ends of its first-order coverage interval are within
    `tolerance` of those of the symmetric Monte Carlo interval; in a run for moments only, if its
    estimate and u are. `difference` is the larger of the two differences. `covariance_verdict`
    judges all estimates, uncertainties and correlations together (JCGM 102, 8). A verdict is
    "undecided" if the trials were too few to tell.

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
    # A result of release 0.1.0 lacks these two.
    allowance: Floats | None = None
    too_few_dof: tuple[bool, ...] = ()

    @property
    def verdict(self) -> Verdict:
        """The worst of the outputs' verdicts."""
        order: tuple[Verdict, ...] = ("rejected", "undecided", "validated")
        return next(verdict for verdict in order if verdict in self.verdicts)
