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
    # U for a certificate: not below the job's capabilities, and rounded up to two digits. None in a
    # result of release 0.1.0.
    certified_u_mg: float | None = None

    def __str__(self) -> str:
        correction = round_to_match(self.correction_mg, self.u_mg)
        return f"{self.name}: {correction} mg, u = {significant(self.u_mg)} mg"


@dataclass(frozen=True, slots=True, kw_only=True)
class Conformity:
    """A weight against its class or its own tolerance, by the job's decision rule.

    What was not assessed is None, and so is all that follows `limits_met` in a result of 0.1.0.
    """

    # None for a weight with its own tolerance, which `mpe_mg` then holds.
    accuracy_class: AccuracyClass | None
    mpe_mg: float
    # U ≤ MPE/3, which only the rule "r111" requires.
    uncertainty_met: bool
    # |correction| ≤ `acceptance_limit_mg`
    limits_met: bool
    outcome: Literal["pass", "conditional-pass", "conditional-fail", "fail"] | None = None
    # That the true correction is within the MPE (JCGM 106, 7.4).
    probability: float | None = None
    # The U of the verdict, which is for 95.45 % whatever the job's coverage is.
    certified_u_mg: float | None = None
    acceptance_limit_mg: float | None = None
    # A density outside the limits of the class makes the outcome "fail".
    density_met: bool | None = None
    # What the class asks of the weighings. These do not change the outcome.
    cycles_met: bool | None = None
    climate_met: bool | None = None

    @property
    def conforms(self) -> bool:
        """Whether the weight passes. A conditional pass is not enough."""
        return self.outcome == "pass" if self.outcome else self.uncertainty_met and self.limits_met


@dataclass(frozen=True, slots=True, kw_only=True)
class AssumedDensity:
    """The density that served for a weight whose job states none."""

    basis: Literal["material", "class"]
    density_kg_m3: float
    u_density_kg_m3: float


@dataclass(frozen=True, slots=True, kw_only=True)
class WeightResult(Estimate):
    """The correction of one weight, with its conventional mass and its conformity."""

    role: Role
    # None where the job does not determine it: that needs the volume and the air density.
    conventional: Estimate | None
    conformity: Conformity | None
    assumed_density: AssumedDensity | None = None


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
