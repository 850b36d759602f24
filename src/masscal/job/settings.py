"""A job's settings. Each class is a section of job.toml and each field a key."""

import datetime
from dataclasses import dataclass, field
from typing import Literal

from masscal.job.tables import AccuracyClass, Cycle


@dataclass(frozen=True, slots=True, kw_only=True)
class AirSettings:
    """The air density. Each `u` here is one error that the whole job shares, such as a sensor's."""

    formula: Literal["cipm-2007", "cipm-81/91"] = "cipm-2007"
    # Relative; None takes the formula's published figure.
    u_formula: float | None = None
    co2_ppm: float = 400.0
    u_co2_ppm: float = 0.0
    u_temperature_k: float = 0.0
    u_pressure_pa: float = 0.0
    u_humidity_percent: float = 0.0
    u_dew_point_k: float = 0.0
    u_density_kg_m3: float = 0.0
    # "shared" makes the rows' `u air density` one error, fully correlated between the rows.
    density_errors: Literal["independent", "shared"] = "independent"
    # For a job that states no air. "uncertainty" puts the buoyancy into the budget, and "automatic"
    # does so for stated densities where a class from E1 to F2 is judged. "corrected" says that the
    # differences are already corrected.
    buoyancy: Literal["automatic", "uncertainty", "corrected", "ignored"] = "automatic"
    # Above sea level. A job that states no air is corrected with the mean air of this altitude.
    altitude_m: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ModelSettings:
    """The terms of the model beyond buoyancy."""

    # "estimated" scales the comparisons' variances by the residuals (Palenčár et al., eq. 10).
    variance_factor: Literal["known", "estimated"] = "known"
    # Adds the OLS residual deviation to each comparison (Ramirez et al., eq. 15).
    adjustment_term: bool = False
    # "stated" takes the balances' figures. The others estimate it from the job by REML.
    between_sequence: Literal["stated", "estimated", "estimated-per-balance"] = "stated"
    # The standard uncertainty of convection over the nominal mass; Chander has 5e-8 for class E1.
    convection: float = 0.0
    convection_common_to: Literal["reading", "sequence", "weight"] = "sequence"
    # The relative loss of gravity with height.
    gravity_gradient_per_m: float = 3.14e-7
    u_gravity_gradient_per_m: float = 0.0
    # Of references that the table of correlations does not relate. "correlated" adds their
    # uncertainties linearly. None does so where it raises an uncertainty, and warns.
    reference_errors: Literal["independent", "correlated"] | None = None
    # "persistent" lets rounding average out only as far as the readings scatter.
    rounding: Literal["persistent", "independent"] = "persistent"
    # Which differences an error of the sensitivity multiplies. "observed" biases the results.
    scale_error: Literal["fitted", "observed"] = "fitted"
    # "joint" says that the uncertainties of correlated inputs were estimated from the same data.
    correlated_dof: Literal["separate", "joint"] = "separate"
    # How Monte Carlo draws an input whose u has finite degrees of freedom (JCGM 101, 6.4.9).
    finite_dof: Literal["student-t", "normal"] = "student-t"
    # Fits many small groups of correlated inputs in linear time. False repeats the last digits of
    # release 0.1.0, which is slow for more than 500 such inputs.
    join_correlated: bool = True


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadingSettings:
    """How readings become differences."""

    # None recognises each sequence's cycle by the order of its loads.
    cycle: Cycle | None = None
    # Of the polynomial in time; None is 1 where the sequence is long enough.
    drift_order: int | None = None
    # Chander's method 2 (each sequence, then the scheme) or method 1 (all differences at once).
    route: Literal["per-sequence", "all-differences"] = "per-sequence"
    # Where the standard deviation of a reading comes from: the sequence's own scatter, that of all
    # sequences of its balance and nominal load, or the balance's accepted figure.
    repeatability: Literal["sequence", "pooled", "accepted"] = "pooled"
    # The scatter of the readings about the drift polynomial, or that of the differences of the
    # cycles about their mean, as OIML R 111 takes it.
    scatter: Literal["drift", "cycles"] = "drift"
    # "per-cycle" allows for a balance that is tared between the cycles or series of a sequence.
    zero: Literal["per-cycle", "per-sequence"] = "per-cycle"


@dataclass(frozen=True, slots=True, kw_only=True)
class ConformitySettings:
    """How a weight is judged against its class or its own tolerance."""

    # "r111" needs U ≤ MPE/3 and |correction| + U ≤ MPE. "simple" needs |correction| ≤ MPE, and
    # "guard-band" narrows that limit. "ilac-g8" also has a conditional pass and a conditional fail.
    rule: Literal["r111", "simple", "guard-band", "ilac-g8"] = "r111"
    # For the last two rules, as a multiple of U.
    guard_band: float = 1.0
    # "certified" is U for 95.45 %, not below the capabilities, and rounded up. "calculated" is the
    # unrounded U at the job's coverage.
    uncertainty: Literal["certified", "calculated"] = "certified"
    # "mass" leaves out the class's limits of density, cycles and climate.
    requirements: Literal["all", "mass"] = "all"
    # "failure" makes a weight that does not conform a failed check of the calibration.
    out_of_tolerance: Literal["finding", "failure"] = "finding"


@dataclass(frozen=True, slots=True, kw_only=True)
class Contact:
    """The laboratory or its customer."""

    name: str = ""
    street: str = ""
    post_code: str = ""
    city: str = ""
    # Two capitals, as in ISO 3166-1.
    country: str = ""
    email: str = ""
    phone: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class CertificateSettings:
    """What a report or certificate says beyond the results. None of it changes a number."""

    number: str = ""
    # The person who answers for it.
    responsible: str = ""
    # The first day of the weighings, if they took more than the job's `date`.
    first_day: datetime.date | None = None
    issued: datetime.date | None = None
    # Where the weighings were made.
    location: Literal["laboratory", "customer", "other"] = "laboratory"
    # The laboratory's own words; masscal claims neither traceability nor accreditation for it.
    traceability: str = ""
    remark: str = ""
    accreditation: str = ""
    # The post of the person responsible, such as "Head of laboratory".
    function: str = ""
    # The address of the weighings, if they were not made in the laboratory.
    site: str = ""
    # The customer's order, the day on which the weights arrived, and their state on that day.
    order: str = ""
    received: datetime.date | None = None
    item_condition: str = ""
    # The name of the laboratory's procedure, and how this calibration departed from it.
    procedure: str = ""
    deviations: str = ""
    # The number of a certificate that this one replaces.
    replaces: str = ""
    # Why the result is accepted although a check failed. Without it, the certificate is a draft.
    accepted: str = ""
    # The job or result of the weights as they arrived, and what was done to them after that.
    # Here and below, a relative path starts at the folder that holds the job.
    as_found: str = ""
    work_done: str = ""
    # A code of ISO 639, with a country if its decimal sign or dates differ: "de", "es_MX".
    language: str = "en"
    paper: Literal["a4", "us-letter"] = "a4"
    # The files that a PDF carries.
    attach: Literal["dcc-and-result", "dcc", "nothing"] = "dcc-and-result"
    # The paths of pictures, of the laboratory's own words, and of its own layouts.
    logo: str = ""
    accreditation_mark: str = ""
    catalogue: str = ""
    pdf_template: str = ""
    html_template: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """The settings of a job, as its file job.toml or its sheet `settings` gives them."""

    title: str = ""
    # The day of the weighings.
    date: datetime.date | None = None
    # For weights that state no class of their own.
    accuracy_class: AccuracyClass | None = None
    # The probability that a sound job fails one of its statistical tests.
    significance: float = 0.05
    # "each-test" gives every test the whole significance, and takes estimated variances as known.
    significance_of: Literal["job", "each-test"] = "job"
    # The coverage probability of expanded uncertainties; 0.9545 gives k = 2 for a normal result.
    coverage: float = 0.9545
    air: AirSettings = field(default_factory=AirSettings)
    model: ModelSettings = field(default_factory=ModelSettings)
    readings: ReadingSettings = field(default_factory=ReadingSettings)
    conformity: ConformitySettings = field(default_factory=ConformitySettings)
    certificate: CertificateSettings = field(default_factory=CertificateSettings)
    laboratory: Contact = field(default_factory=Contact)
    customer: Contact = field(default_factory=Contact)
