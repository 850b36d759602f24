"""How often masscal's 95 % intervals hold the truth in the simulated laboratory.

    python tests/laboratory_study.py [DAYS]

prints the tables of docs/validation.md. It exits with status 1 if a setting covers less than 93 %
without a warning that names the reason.
"""

import itertools
import sys
from dataclasses import replace
from typing import NamedTuple

from laboratory import ALLOYS, BALANCES, Setting, simulate

import masscal

LEAST_COVERAGE = 0.93
FEW_READINGS = "comes from few readings"
NO_AIR = Setting(states_air=False)
NOTHING = replace(NO_AIR, states_densities=False)
DIFFERENCES = Setting(scheme="subdivision", states_readings=False, reference_u=0.003)
STUCK = Setting(balance="coarse", cycles=10)

# Each departure from the plain day, and the words of the warning that may excuse a poor coverage.
DEPARTURES = {
    "Air measured at 1800 m": (Setting(altitude_m=1800), None),
    "No air, at 500 m": (replace(NO_AIR, altitude_m=500), "no air density"),
    "No air, at 1800 m": (replace(NO_AIR, altitude_m=1800), "no air density"),
    "No air or densities, at sea level": (NOTHING, "no air density"),
    "No air or densities, at 1800 m": (replace(NOTHING, altitude_m=1800), "no air density"),
    "No air or densities, at 1800 m, coarse balance": (
        replace(NOTHING, altitude_m=1800, balance="coarse"),
        "no air density",
    ),
    "Sums of references with u = MPE/10": (Setting(scheme="sum", reference_u=0.1), None),
    "Series, tared each time, strong drift": (
        Setting(scheme="series", tare="cycle", drift=3),
        None,
    ),
    "ABBA, tared each time, strong drift": (Setting(tare="cycle", drift=3), None),
    "ABBA, tared each time, no drift": (Setting(tare="cycle", drift=0), None),
    "ABA, two cycles, no accepted deviation": (
        Setting(cycle="ABA", cycles=2, states_accepted_deviation=False),
        FEW_READINGS,
    ),
    "ABBA, two cycles": (Setting(cycles=2), FEW_READINGS),
    "Coarse, never tared, no drift": (replace(STUCK, tare="never", drift=0), None),
    "Coarse, no drift, 30 cycles": (replace(STUCK, cycles=30, drift=0), None),
    "Coarse, no drift, 8 sequences of one cycle": (
        replace(STUCK, cycles=1, repeats=8, drift=0),
        None,
    ),
    "Coarse, no resolution stated": (replace(STUCK, states_resolution=False), "'resolution'"),
    "Flickering, no resolution stated": (
        replace(STUCK, balance="flickering", states_resolution=False),
        "'resolution'",
    ),
    "Subdivision, one cycle, no accepted deviation": (
        Setting(scheme="subdivision", cycles=1, states_accepted_deviation=False, reference_u=0.01),
        FEW_READINGS,
    ),
    "Direct, as differences of two cycles": (
        Setting(states_readings=False, cycles=2),
        FEW_READINGS,
    ),
    "Direct, as differences of three cycles": (Setting(states_readings=False), FEW_READINGS),
    "Subdivision, as differences of three cycles": (
        DIFFERENCES,
        FEW_READINGS,
    ),
    "Subdivision, as differences of six cycles": (
        replace(DIFFERENCES, cycles=6),
        FEW_READINGS,
    ),
    "Subdivision, as differences of ten cycles": (
        replace(DIFFERENCES, cycles=10),
        FEW_READINGS,
    ),
    "Flickering, no resolution stated, three cycles": (
        Setting(balance="flickering", states_resolution=False),
        "'resolution'",
    ),
    "Subdivision of three decades": (Setting(scheme="subdivision", decades=3), None),
    "Subdivision, between-sequence error stated": (
        Setting(scheme="subdivision", between_sequences=1),
        None,
    ),
    "Subdivision, between-sequence error not stated": (
        Setting(scheme="subdivision", between_sequences=1, states_between_sequences=False),
        "Chi-squared",
    ),
}


class Coverage(NamedTuple):
    """Shares of all intervals."""

    covered: float
    covered_or_warned: float

    def __str__(self):
        text = f"{100 * self.covered:.1f}"
        if self.covered >= LEAST_COVERAGE:
            return text
        return f"{text} W" if self.covered_or_warned >= LEAST_COVERAGE else f"**{text}**"


def coverage_of(setting, days, excuse=None, change=lambda job: job, most_days=0):
    """Of the conventional masses. `change` alters each job before it is calibrated.

    A figure within one percentage point of the least coverage, or below it, is too uncertain after
    `days`; the simulation then goes on to `most_days`.
    """
    intervals = covered = excused = 0
    for seed in range(max(days, most_days)):
        if seed == days and excused / intervals >= LEAST_COVERAGE + 0.01:
            break
        day = simulate(setting, seed)
        job = replace(day.job, settings=replace(day.job.settings, coverage=0.95))
        result = masscal.calibrate(change(job))
        is_warned = excuse is not None and any(excuse in text for text in result.warnings)
        for weight in result.weights:
            if weight.role == "unknown":
                error = weight.conventional.correction_mg - day.conventional_mg[weight.name]
                covers = abs(error) <= weight.conventional.expanded_u_mg
                intervals += 1
                covered += covers
                excused += covers or is_warned
    return Coverage(covered / intervals, excused / intervals)


def main(days):
    grid = {
        f"{scheme.capitalize()}, {balance}, {cycles} cycle{'s' * (cycles > 1)}": (
            Setting(scheme=scheme, balance=balance, cycles=cycles),
            FEW_READINGS,
        )
        for scheme, balance, cycles in itertools.product(
            ("direct", "series", "sum", "subdivision"), BALANCES, (1, 10)
        )
    }
    lowest = 1.0
    for settings, classes in ((grid, ALLOYS), (DEPARTURES, ("E1", "F1", "M1"))):
        print(f"\n| Setting | {' | '.join(classes)} |\n|{'---|' * (len(classes) + 1)}")
        for name, (setting, excuse) in settings.items():
            row = [
                coverage_of(replace(setting, accuracy_class=one), days, excuse, most_days=8 * days)
                for one in classes
            ]
            lowest = min(lowest, *(found.covered_or_warned for found in row))
            print(f"| {name} | {' | '.join(map(str, row))} |", flush=True)
    return lowest < LEAST_COVERAGE


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 100))
