"""The rows of a job's tables.

These classes are also the file format. A field is a column: its metadata give the header and the
unit that the values are converted to, and its type says how a cell is read. An empty cell leaves
the default. `u` is always a standard uncertainty.
"""

import datetime
from dataclasses import MISSING, dataclass, field
from typing import Any, Literal

Role = Literal["unknown", "reference", "check", "pad", "sensitivity"]
AccuracyClass = Literal["E1", "E2", "F1", "F2", "M1", "M1-2", "M2", "M2-3", "M3"]
Cycle = Literal["abba", "aba", "rtr", "circular", "double-substitution", "series"]
DistributionName = Literal[
    "normal",
    "rectangular",
    "triangular",
    "trapezoidal",
    "curvilinear-trapezoid",
    "arcsine",
    "student-t",
    "exponential",
]
# The names of the weights that stand on the pan together; "500g + 200g" in a file.
Load = tuple[str, ...]


class Assumed(str):
    """The value of a choice that the job leaves open. It equals the choice that is then made."""

    __slots__ = ()
    # The core looks for this mark, and warns where the choice matters.
    is_assumed = True


def _column(header: str, unit: str | None = None, default: object = None) -> Any:
    return field(default=default, metadata={"header": header, "unit": unit})


def _required(header: str, unit: str | None = None) -> Any:
    return _column(header, unit, MISSING)


@dataclass(frozen=True, slots=True)
class Row:
    # Where the row was read, for messages: "job/weights.csv, row 3".
    origin: str = field(default="", compare=False, repr=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Weight(Row):
    """A weight, or anything else that goes on the pan.

    An `unknown` is estimated. A `reference` ties the set to the unit of mass. A `check` is
    estimated and then compared with its stated correction. A `pad` or a `sensitivity` weight has a
    known mass, is not estimated, and does not count when the sides' nominal masses are compared.
    """

    name: str = _required("name")
    nominal_mg: float = _required("nominal", "mg")
    role: Role = _column("role", default="unknown")
    correction_mg: float | None = _column("correction", "mg")
    u_correction_mg: float | None = _column("u correction", "mg")
    # In place of `correction_mg`, where a certificate states only the conventional mass.
    conventional_correction_mg: float | None = _column("conventional correction", "mg")
    dof: float | None = _column("dof")
    # Volume or density, at 20 °C.
    volume_cm3: float | None = _column("volume", "cm3")
    u_volume_cm3: float | None = _column("u volume", "cm3")
    density_kg_m3: float | None = _column("density", "kg/m3")
    u_density_kg_m3: float | None = _column("u density", "kg/m3")
    # The cubic coefficient.
    expansion_per_k: float | None = _column("expansion", "1/K")
    u_expansion_per_k: float | None = _column("u expansion", "1/K")
    # Of the centre of gravity, above the pan.
    height_mm: float | None = _column("height", "mm")
    u_height_mm: float | None = _column("u height", "mm")
    # The stated correction holds on the day `calibrated` and drifts from then to the job's date.
    calibrated: datetime.date | None = _column("calibrated")
    drift_mg_per_year: float | None = _column("drift", "mg/year")
    u_drift_mg_per_year: float | None = _column("u drift", "mg/year")
    accuracy_class: AccuracyClass | None = _column("class")
    # For reports and certificates. `certificate` is the number of the weight's own, earlier one.
    serial_number: str | None = _column("serial number")
    manufacturer: str | None = _column("manufacturer")
    material: str | None = _column("material")
    certificate: str | None = _column("certificate")
    # The air in which the stated correction was found, with the volume or density given here.
    calibration_air_density_kg_m3: float | None = _column("calibration air density", "kg/m3")
    # The expanded uncertainty that `masscal.plan` is to reach, in place of a third of the MPE.
    target_u_mg: float | None = _column("target U", "mg")
    # Your own limit of the conventional correction, in place of the MPE of a class.
    tolerance_mg: float | None = _column("tolerance", "mg")
    # How far the mass may have moved since its calibration: a standard uncertainty, or a limit.
    u_instability_mg: float | None = _column("u instability", "mg")
    instability_limit_mg: float | None = _column("instability limit", "mg")
    # What a magnetic force adds to the indication. The u may stand alone.
    magnetism_mg: float | None = _column("magnetism", "mg")
    u_magnetism_mg: float | None = _column("u magnetism", "mg")
    # Within the limits of the weight's class, these two need no `u_magnetism_mg`.
    susceptibility: float | None = _column("susceptibility", "1")
    polarisation_ut: float | None = _column("polarisation", "uT")


@dataclass(frozen=True, slots=True, kw_only=True)
class Climate(Row):
    """The air during a comparison or reading: its density, or what that follows from.

    Each `u` is the error of this row alone. Errors that all rows share are in `AirSettings`.
    """

    air_density_kg_m3: float | None = _column("air density", "kg/m3")
    u_air_density_kg_m3: float | None = _column("u air density", "kg/m3")
    temperature_c: float | None = _column("temperature", "°C")
    u_temperature_k: float | None = _column("u temperature", "K")
    pressure_pa: float | None = _column("pressure", "Pa")
    u_pressure_pa: float | None = _column("u pressure", "Pa")
    humidity_percent: float | None = _column("humidity", "%")
    u_humidity_percent: float | None = _column("u humidity", "%")
    dew_point_c: float | None = _column("dew point", "°C")
    u_dew_point_k: float | None = _column("u dew point", "K")
    co2_ppm: float | None = _column("co2", "ppm")
    u_co2_ppm: float | None = _column("u co2", "ppm")


@dataclass(frozen=True, slots=True)
class ClimateRecord(Climate):
    """One row of a logger's table, which is interpolated to the readings and comparisons.

    Its time is in seconds from the same origin as theirs. Files may give dates and clock times.
    """

    time_s: float = _required("time", "s")


@dataclass(frozen=True, slots=True)
class Comparison(Climate):
    """The indication of `plus` less that of `minus`, in air."""

    plus: Load = _required("plus")
    minus: Load = _required("minus")
    difference_mg: float = _required("difference", "mg")
    # Where it is not given, the balance's accepted deviation stands in.
    u_difference_mg: float | None = _column("u difference", "mg")
    dof: float | None = _column("dof")
    balance: str | None = _column("balance")
    name: str | None = _column("name")
    # Selects its air from the table `climate`.
    time_s: float | None = _column("time", "s")
    # The reason why this row is not used. Every result shows it.
    excluded: str | None = _column("excluded")


@dataclass(frozen=True, slots=True)
class Reading(Climate):
    """One indication. The readings of a sequence are listed in the order of taking."""

    sequence: str = _required("sequence")
    load: Load = _required("load")
    indication_mg: float = _required("indication", "mg")
    # From any origin. A file may give dates or clock times. Without it, readings are evenly spaced.
    time_s: float | None = _column("time", "s")
    balance: str | None = _column("balance")
    # The reason why this row is not used. Every result shows it.
    excluded: str | None = _column("excluded")


@dataclass(frozen=True, slots=True)
class Sequence(Row):
    """How one sequence of readings is evaluated, where that differs from `ReadingSettings`."""

    name: str = _required("name")
    cycle: Cycle | None = _column("cycle")
    drift_order: int | None = _column("drift order")
    balance: str | None = _column("balance")
    # The reason why none of its readings is used. Every result shows it.
    excluded: str | None = _column("excluded")


@dataclass(frozen=True, slots=True)
class Balance(Row):
    """A balance. A job's only balance serves every row that names none."""

    name: str = _required("name")
    resolution_mg: float | None = _column("resolution", "mg")
    # The long-run standard deviations of one reading and of one comparison, for the F tests.
    accepted_reading_deviation_mg: float | None = _column("accepted reading deviation", "mg")
    accepted_deviation_mg: float | None = _column("accepted deviation", "mg")
    accepted_dof: float | None = _column("accepted dof")
    # The standard deviation of an error that all readings of a sequence leave in its difference.
    between_sequence_mg: float | None = _column("between-sequence deviation", "mg")
    # "conventional": adjusted with a weight of 8000 kg/m³ in air of 1.2 kg/m³. "mass": the
    # indication is the mass that the load weighs, less the air that it displaces. If it is
    # not stated, "mass" is assumed, with a warning where that matters.
    indicates: Literal["mass", "conventional"] = _column("indicates", default=Assumed("mass"))
    u_sensitivity: float | None = _column("u sensitivity", "1")
    # Of the weights that counterpoise the load inside a comparator. They share its buoyancy, so
    # that a change of air density during a sequence moves the indication far less.
    counterweight_density_kg_m3: float | None = _column("counterweight density", "kg/m3")
    # The largest load.
    capacity_mg: float | None = _column("capacity", "mg")
    # The time that one reading takes, with the change of the load. It serves only to plan.
    reading_time_s: float | None = _column("reading time", "s")
    # The eccentricity of one difference: its standard uncertainty, or the range of the readings in
    # the test and how far the loads stand apart, over the distance from the centre to a corner.
    u_eccentricity_mg: float | None = _column("u eccentricity", "mg")
    eccentricity_test_mg: float | None = _column("eccentricity test", "mg")
    off_centre_fraction: float | None = _column("off-centre fraction", "1")
    # The load for which those figures hold. With it, the error is in proportion to the load.
    eccentricity_load_mg: float | None = _column("eccentricity load", "mg")


@dataclass(frozen=True, slots=True)
class Combination(Row):
    """A sum or difference of weights: a restraint, a check standard, or a result to report."""

    plus: Load = _required("plus")
    minus: Load = _column("minus", default=())
    role: Literal["unknown", "reference", "check"] = _column("role", default="unknown")
    correction_mg: float | None = _column("correction", "mg")
    u_correction_mg: float | None = _column("u correction", "mg")


@dataclass(frozen=True, slots=True)
class Correlation(Row):
    """Of two inputs, named as in the budget ("volume of 500g"). A weight's name alone stands for
    its stated correction."""

    first: str = _required("first")
    second: str = _required("second")
    coefficient: float = _required("correlation")


@dataclass(frozen=True, slots=True)
class InputDistribution(Row):
    """The distribution of one input ("volume of 500g") or of every input of a source ("volume").

    The input keeps its value and standard uncertainty. Later rows override earlier ones.
    """

    input: str = _required("input")
    distribution: DistributionName = _required("distribution")
    shape: float | None = _column("shape")
    dof: float | None = _column("dof")


@dataclass(frozen=True, slots=True)
class Capability(Row):
    """The least expanded uncertainty, for k = 2, that the laboratory may certify at a nominal mass.

    It is interpolated linearly between the rows.
    """

    nominal_mg: float = _required("nominal", "mg")
    expanded_u_mg: float = _required("U", "mg")


@dataclass(frozen=True, slots=True)
class OwnTerm(Row):
    """A correction or an uncertainty of the laboratory's own, with its own line in the budget.

    Its size is one of `u_mg`, `half_width_mg`, `u_per_nominal` and `half_width_per_nominal`.
    """

    name: str = _required("name")
    value_mg: float | None = _column("value", "mg")
    u_mg: float | None = _column("u", "mg")
    half_width_mg: float | None = _column("half-width", "mg")
    # As fractions of the nominal mass of the weight or the load.
    u_per_nominal: float | None = _column("u per nominal", "1")
    half_width_per_nominal: float | None = _column("half-width per nominal", "1")
    # None is normal for a u, and rectangular for a half-width.
    distribution: Literal["normal", "rectangular", "triangular", "arcsine"] | None = _column(
        "distribution"
    )
    dof: float | None = _column("dof")
    # Names of weights, or of balances, comparisons and sequences, or one of the words "unknowns"
    # (the default), "references" and "differences".
    applies_to: Load = _column("applies to", default=())
    # What shares one error. None is "weight" for weights, and "loads" for differences.
    common_to: Literal["weight", "weighing", "loads", "balance", "job"] | None = _column(
        "common to"
    )
