"""The parts of a calibration's result. Their field names are also the keys of its JSON."""

from dataclasses import dataclass
from typing import Literal, get_args

from masscal.job.tables import AccuracyClass, Cycle, Role
from masscal.results import Check as Check
from masscal.view.rounding import round_to_match, significant

Method = Literal["gauss-markov", "wls", "ols", "orthogonal"]
METHODS: tuple[Method, ...] = get_args(Method)


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    """The correction (mass less nominal mass) of a weight or of a combination of weights."""

    name: str
    nominal_mg: float
    correction_mg: float
    u_mg: float
    # Effective degrees of freedom (GUM G.4); infinite, and null in JSON, if no input limits them.
    dof: float
    coverage_factor: float
    expanded_u_mg: float
    # The variance from each source, largest first. It sums to u²; "correlation", the term between
    # correlated sources, may be negative.
    budget_mg2: dict[str, float]

    def __str__(self) -> str:
        correction = round_to_match(self.correction_mg, self.u_mg)
        return f"{self.name}: {correction} mg, u = {significant(self.u_mg)} mg"


@dataclass(frozen=True, slots=True, kw_only=True)
class Conformity:
    """A weight's conventional mass against its class (OIML R 111-1, clause 5)."""

    accuracy_class: AccuracyClass
    mpe_mg: float
    # U ≤ MPE/3
    uncertainty_met: bool
    # |correction| + U ≤ MPE
    limits_met: bool

    @property
    def conforms(self) -> bool:
        return self.uncertainty_met and self.limits_met


@dataclass(frozen=True, slots=True, kw_only=True)
class WeightResult(Estimate):
    """The correction of one weight, with its conventional mass and its conformity."""

    role: Role
    # None where the job does not determine it: that needs the volume and the air density.
    conventional: Estimate | None
    conformity: Conformity | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Contribution:
    """One input's line in a budget. `value` and `u` are in the unit of its field in the job."""

    input: str
    source: str
    value: float
    u: float
    sensitivity: float
    contribution_mg: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Residual:
    """A difference, corrected for all that the model knows, or a reference, against the fit."""

    name: str
    kind: Literal["difference", "reference"]
    origin: str
    observed_mg: float
    # From the errors that are this row's alone.
    u_mg: float
    residual_mg: float
    # How many standard deviations the row is from what the others predict; None if they cannot.
    normalised: float | None
    # How often the orthogonal method used the row; None for the other methods.
    count: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """The consistency of the data, which is the same for every method."""

    chi2: float
    dof: int
    # None without degrees of freedom.
    p_value: float | None
    birge_ratio: float | None
    passed: bool | None
    # The row with the largest normalised residual if a test fails, and any that the design cannot
    # tell from it.
    suspects: tuple[str, ...]
    # C = AQ (Palenčár, Wimmer and Halaj, eq. 7): the comparisons do not check the references.
    condition_holds: bool
    # No shared error moves the residuals either, so Gauss-Markov is their eq. 8 and 9.
    reduces_to_weighted_fit: bool
    # Each None unless the job asks for it.
    variance_factor: float | None
    adjustment_mg: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class SequenceResult:
    """How a sequence was evaluated. The deviations are those of one reading."""

    name: str
    balance: str
    cycle: Cycle
    drift_order: int
    nominal_mg: float
    readings: int
    # Its own scatter; None if it is too short to show any.
    own_deviation_mg: float | None
    own_dof: int
    # What its readings were given: their own, the pooled or the accepted deviation.
    deviation_mg: float
    dof: float


@dataclass(frozen=True, slots=True, kw_only=True)
class BalanceResult:
    """The standard deviations that a calibration found for one balance."""

    name: str
    # Stated or estimated.
    between_sequence_mg: float
    # Of one comparison, from the residuals; None if no other checks this balance's comparisons.
    observed_deviation_mg: float | None
    dof: float
