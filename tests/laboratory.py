"""A simulated laboratory: true weights, weather and balances, and the job that it would write.

Everything here follows from the physics. Nothing uses masscal's model, its air formula or its
reduction of cycles, so a result can be held against the truth.

    day = simulate(Setting("F1", "subdivision", "coarse"), seed=1)
    result = masscal.calibrate(day.job)
    result["500g"].conventional.correction_mg - day.conventional_mg["500g"]

`simulate(setting, seed, Blunder(...))` gives the same day with one slip in it.
"""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from masscal.calibration import maximum_permissible_error_mg
from masscal.job import (
    AirSettings,
    Balance,
    Comparison,
    Job,
    ModelSettings,
    Reading,
    Settings,
    Weight,
)

# For each class: the densities of its usual alloys, and how well they are known, in kg/m³.
ALLOYS = {
    "E1": ((7960, 8000, 8040), 1),
    "E2": ((7860, 7950, 8050), 15),
    "F1": ((7600, 7950, 8400), 70),
    "F2": ((7700, 7950, 8400), 85),
    "M1": ((7100, 7800, 8400), 150),
}
# For each kind of balance: its scale interval d over the MPE, and a reading's deviation over d.
BALANCES = {"coarse": (1 / 5, 0.1), "flickering": (1 / 6, 0.35), "fine": (1 / 50, 4.0)}
# A decade's comparisons of 10, 5, 2, 2*, 1 and 1*, from Palenčár, Wimmer and Halaj, eq. 1.
DECADE = (
    (-1, 1, 1, 1, 1, 0),
    (-1, 1, 1, 1, 0, 1),
    (0, 1, -1, -1, -1, 0),
    (0, 1, -1, -1, 0, -1),
    (0, 0, 1, -1, 1, -1),
    (0, 0, 1, -1, -1, 1),
    (0, 0, 1, -1, 0, 0),
    (0, 0, 1, 0, -1, -1),
    (0, 0, 0, 1, -1, -1),
    (0, 0, 0, 0, 1, -1),
)
# The uncertainties of the thermometer in K, the barometer in Pa and the hygrometer in %.
SENSORS = (0.1, 20.0, 2.0)
SECONDS_PER_READING = 30.0


@dataclass(frozen=True)
class Setting:
    """What kind of work the laboratory does, and what it writes down."""

    accuracy_class: str = "F1"
    # "direct": each weight against a reference of its size. "series": three weights against one
    # reference, as A B1 B2 B3 A. "sum": each weight against several references together.
    scheme: Literal["direct", "subdivision", "series", "sum"] = "direct"
    balance: Literal["coarse", "flickering", "fine"] = "fine"
    cycles: int = 3
    # Of a comparison of two loads.
    cycle: Literal["ABBA", "ABA"] = "ABBA"
    # How often each sequence is made.
    repeats: int = 1
    # From 1 kg down; each decade has its own balance.
    decades: int = 1
    altitude_m: float = 0.0
    # Whether the balance is set to zero before each sequence, before each cycle, or never.
    tare: Literal["sequence", "cycle", "never"] = "sequence"
    # The balance's drift from one reading to the next, in deviations of a reading.
    drift: float = 0.5
    # The deviation of an error that lasts a whole sequence, in deviations of a reading.
    between_sequences: float = 0.0
    # The standard uncertainty of a reference over the MPE of the class that is calibrated.
    reference_u: float = 1 / 30
    # What the job states. In place of its readings, it can give each sequence of two loads as the
    # mean of its cycles, with the u and the degrees of freedom that their scatter shows.
    states_readings: bool = True
    states_air: bool = True
    states_densities: bool = True
    states_resolution: bool = True
    states_accepted_deviation: bool = True
    states_between_sequences: bool = True
    estimates_between_sequences: bool = False
    # In a subdivision, whether the second 1 of each decade is a check standard.
    check_standards: bool = False


@dataclass(frozen=True)
class Blunder:
    """One slip, in the sequence of this position or else in one chosen by chance.

    "sequence": one load is too heavy throughout, as with a speck of dust, by `size` standard
    deviations of the sequence's difference. "reading": one reading is wrong by `size` deviations
    of a reading. "steps": the load is too heavy by `size` scale intervals. "swap": the
    names of the first two loads are exchanged.
    """

    kind: Literal["sequence", "reading", "steps", "swap"] = "sequence"
    size: float = 10.0
    sequence: int | None = None


@dataclass(frozen=True)
class Day:
    """A job and the truth behind it."""

    job: Job
    # The true corrections of every weight, by name.
    mass_mg: dict[str, float]
    conventional_mg: dict[str, float]
    # The sequence that holds the blunder and, for a wrong reading, its position in `job.readings`.
    blunder_sequence: str | None = None
    blunder_reading: int | None = None


@dataclass(frozen=True)
class Body:
    """A weight as it really is, and its row in the job."""

    row: Weight
    conventional_mg: float
    density_kg_m3: float

    @property
    def mass_mg(self):
        conventional = self.row.nominal_mg + self.conventional_mg
        return conventional * (1 - 1.2 / 8000) / (1 - 1.2 / self.density_kg_m3)


@dataclass(frozen=True)
class Instrument:
    """A balance as it really is, and its row in the job."""

    row: Balance
    step_mg: float
    deviation_mg: float


def air_density_kg_m3(temperature_c, pressure_pa, humidity_percent):
    """Moist air as a mixture of two nearly ideal gases, with Magnus's vapour pressure."""
    saturation_pa = 611.2 * math.exp(17.62 * temperature_c / (243.12 + temperature_c))
    vapour_pa = 1.004 * saturation_pa * humidity_percent / 100
    molar = (pressure_pa - vapour_pa) * 0.0289655 + vapour_pa * 0.0180153
    return molar / (0.99962 * 8.31446 * (temperature_c + 273.15))


def _label(nominal_mg):
    unit, size = ("kg", 1e6) if nominal_mg >= 1e6 else ("g", 1e3)
    return f"{nominal_mg / size:g}{unit}"


class _Cabinet:
    """The day's weights. The references come from one earlier calibration, so most of their
    error is common to them all."""

    def __init__(self, setting, rng):
        self.setting, self.rng, self.bodies = setting, rng, {}
        self.common_error = rng.normal()

    def mpe_mg(self, nominal_mg):
        return maximum_permissible_error_mg(nominal_mg, self.setting.accuracy_class)

    def add(self, nominal_mg, mark="", role="unknown"):
        setting, rng, mpe = self.setting, self.rng, self.mpe_mg(nominal_mg)
        densities, u_density = ALLOYS[setting.accuracy_class]
        row = Weight(_label(nominal_mg) + mark, nominal_mg, role)
        conventional = rng.uniform(-0.4, 0.4) * mpe
        if role == "unknown":
            density = float(rng.choice(densities))
        else:
            density, u_density, u = 8000.0, u_density / 5, setting.reference_u * mpe
            common = 0.9 if role == "reference" else 0.0
            error = common * self.common_error + math.sqrt(1 - common**2) * rng.normal()
            conventional /= 3
            row = replace(
                row, conventional_correction_mg=conventional + u * error, u_correction_mg=u
            )
        if setting.states_densities:
            row = replace(row, density_kg_m3=density, u_density_kg_m3=float(u_density))
        self.bodies[row.name] = Body(row, conventional, rng.normal(density, u_density))
        return row.name


def _plan(setting, cabinet):
    """Yields the loads of each sequence, and the smallest weight that its balance must serve."""
    top = cabinet.add(1e6, " ref", "reference") if setting.scheme == "subdivision" else None
    for decade in range(setting.decades):
        unit = 1e5 / 10**decade
        if setting.scheme == "subdivision":
            sizes = ((5, ""), (2, ""), (2, "*"), (1, ""))
            names = [top, *(cabinet.add(size * unit, mark) for size, mark in sizes)]
            names.append(cabinet.add(unit, "*", "check" if setting.check_standards else "unknown"))
            top = names[4]
            for signs in DECADE:
                pairs = list(zip(names, signs, strict=True))
                yield [tuple(n for n, sign in pairs if sign == side) for side in (-1, 1)], unit
        elif setting.scheme == "sum":
            sizes = ((5, " ref"), (2, " ref"), (2, "* ref"), (1, " ref"))
            references = tuple(cabinet.add(size * unit, mark, "reference") for size, mark in sizes)
            yield [references, (cabinet.add(10 * unit),)], 10 * unit
            yield [references[1:], (cabinet.add(5 * unit),)], 10 * unit
        else:
            marks = ("", "*", "**") if setting.scheme == "series" else ("",)
            for nominal in (10 * unit, 5 * unit, 2 * unit)[: 4 - len(marks)]:
                reference = cabinet.add(nominal, " ref", "reference")
                yield [(reference,), *((cabinet.add(nominal, mark),) for mark in marks)], nominal


def _instrument(setting, nominal_mg, mpe_mg):
    relative_step, scatter = BALANCES[setting.balance]
    step = float(f"{relative_step * mpe_mg:.1g}")
    deviation = scatter * step
    between = setting.between_sequences * deviation
    row = Balance(
        f"balance for {_label(nominal_mg)}",
        resolution_mg=step if setting.states_resolution else None,
        # A laboratory finds this figure from rounded readings.
        accepted_reading_deviation_mg=math.hypot(deviation, step / math.sqrt(12))
        if setting.states_accepted_deviation
        else None,
        between_sequence_mg=between if between and setting.states_between_sequences else None,
        indicates="conventional",
    )
    return Instrument(row, step, deviation)


def _weather(setting, rng):
    """Yields the true air density of one sequence after another, and what the sensors show."""
    barometric_pa = 101325 * (1 - 2.25577e-5 * setting.altitude_m) ** 5.25588
    state = rng.normal((20.5, barometric_pa, 48), (0.8, 900, 4))
    offsets = rng.normal(0, SENSORS)
    while True:
        state = state + rng.normal(0, (0.03, 25, 0.2))
        shown = (state + offsets).tolist()
        names = ("temperature_c", "pressure_pa", "humidity_percent")
        yield air_density_kg_m3(*state), dict(zip(names, shown, strict=True))


def _cycle(setting, loads):
    if loads > 2:
        return [*range(loads), 0]
    return [0, 1, 1, 0] if setting.cycle == "ABBA" else [0, 1, 0]


def _indications(setting, instrument, levels_mg, order, rng):
    """What the balance shows for loads that press on its pan like these conventional masses."""
    deviation, step = instrument.deviation_mg, instrument.step_mg
    lasting = rng.normal(0, setting.between_sequences * deviation / math.sqrt(2), len(levels_mg))
    signal = (levels_mg - levels_mg[0] + lasting)[order] + rng.normal(0, deviation, len(order))
    signal += rng.normal(0, setting.drift * deviation) * np.arange(len(order))
    zero = rng.uniform(-20, 20) * step
    if setting.tare == "never":
        signal += zero
    else:
        # Taring subtracts the signal before it is rounded, together with its noise.
        length = len(order) // (setting.cycles if setting.tare == "cycle" else 1)
        signal -= np.repeat(signal[::length], length)
    return np.round(np.round(signal / step) * step, 9) + 0.0


def _deviation_of_difference(setting, instrument, order, rng):
    """Of the mean readings of the first two loads of a sequence."""
    step, deviation = instrument.step_mg, instrument.deviation_mg
    if deviation > step:
        share = 1 / order.count(0) + 1 / order.count(1)
        lasting = setting.between_sequences * deviation
        return math.sqrt(share * (deviation**2 + step**2 / 12) + lasting**2)
    # How much of the rounding averages out depends on the noise and the drift, so it is tried.
    errors, loads = [], np.array(order)
    for _ in range(100):
        levels = rng.uniform(0, step, max(order) + 1)
        shown = _indications(setting, instrument, levels, order, rng) - levels[order]
        errors.append(shown[loads == 1].mean() - shown[loads == 0].mean())
    return float(np.std(errors))


def _comparison(setting, readings):
    """A sequence of two loads, as a laboratory's spreadsheet reduces it."""
    first = readings[0]
    signs = (-0.5, 0.5, 0.5, -0.5) if setting.cycle == "ABBA" else (-0.5, 1, -0.5)
    cycles = np.reshape([one.indication_mg for one in readings], (setting.cycles, -1)) @ signs
    return Comparison(
        readings[1].load,
        first.load,
        float(cycles.mean()),
        float(cycles.std(ddof=1)) / math.sqrt(setting.cycles),
        name=first.sequence,
        dof=setting.cycles - 1.0,
        balance=first.balance,
        temperature_c=first.temperature_c,
        pressure_pa=first.pressure_pa,
        humidity_percent=first.humidity_percent,
    )


def simulate(setting, seed, blunder=None):
    """One day's work. The same setting and seed give the same day, with or without a blunder."""
    rng, chance = map(
        np.random.default_rng,
        np.random.SeedSequence([seed, list(ALLOYS).index(setting.accuracy_class)]).spawn(2),
    )
    cabinet = _Cabinet(setting, rng)
    plan = list(_plan(setting, cabinet)) * setting.repeats
    instruments = {size: _instrument(setting, size, cabinet.mpe_mg(size)) for _, size in plan}
    bodies, weather = cabinet.bodies, _weather(setting, rng)
    spoilt = None
    if blunder:
        spoilt = int(chance.integers(len(plan))) if blunder.sequence is None else blunder.sequence

    readings, wrong_reading = [], None
    for at, (loads, size) in enumerate(plan):
        instrument, (air, shown) = instruments[size], next(weather)
        # The balance was adjusted in this air with a weight of 8000 kg/m³.
        levels = np.array(
            [
                sum(bodies[n].mass_mg * (1 - air / bodies[n].density_kg_m3) for n in load)
                for load in loads
            ]
        ) / (1 - air / 8000)
        order = _cycle(setting, len(loads)) * setting.cycles
        slip = blunder.kind if at == spoilt else None
        deviation = math.hypot(instrument.deviation_mg, instrument.step_mg / math.sqrt(12))
        if slip == "sequence":
            levels[1] += blunder.size * _deviation_of_difference(setting, instrument, order, chance)
        if slip == "steps":
            levels[1] += blunder.size * instrument.step_mg
        indications = _indications(setting, instrument, levels, order, rng)
        if slip == "reading":
            position = int(chance.integers(len(order)))
            steps = round(blunder.size * deviation / instrument.step_mg)
            indications[position] += steps * instrument.step_mg
            wrong_reading = len(readings) + position
        if slip == "swap":
            loads = [loads[1], loads[0], *loads[2:]]
        for position, (load, indication) in enumerate(zip(order, indications, strict=True)):
            readings.append(
                Reading(
                    f"S{at + 1}",
                    loads[load],
                    float(indication),
                    SECONDS_PER_READING * (len(readings) + 10 * at),
                    instrument.row.name,
                    **(shown if setting.states_air and position == 0 else {}),
                )
            )

    sensors = zip(("u_temperature_k", "u_pressure_pa", "u_humidity_percent"), SENSORS, strict=True)
    job = Job(
        weights=tuple(body.row for body in bodies.values()),
        readings=tuple(readings),
        balances=tuple(instrument.row for instrument in instruments.values()),
        settings=Settings(
            accuracy_class=setting.accuracy_class,
            air=AirSettings(**dict(sensors)) if setting.states_air else AirSettings(),
            model=ModelSettings(between_sequence="estimated-per-balance")
            if setting.estimates_between_sequences
            else ModelSettings(),
        ),
    )
    if not setting.states_readings:
        sequences = itertools.groupby(readings, lambda one: one.sequence)
        rows = tuple(_comparison(setting, list(group)) for _, group in sequences)
        job = replace(job, readings=(), comparisons=rows)
    return Day(
        job,
        {name: body.mass_mg - body.row.nominal_mg for name, body in bodies.items()},
        {name: body.conventional_mg for name, body in bodies.items()},
        None if spoilt is None else f"S{spoilt + 1}",
        wrong_reading,
    )
