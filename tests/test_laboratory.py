"""A quick, seeded part of tests/laboratory_study.py, and checks of the laboratory itself."""

import numpy as np
import pytest
from jobs import with_settings
from laboratory import Blunder, Setting, air_density_kg_m3, simulate
from laboratory_study import DEPARTURES, FEW_READINGS, LEAST_COVERAGE, coverage_of

import masscal


def test_the_laboratorys_air_is_that_of_cipm_2007():
    assert air_density_kg_m3(20, 101325, 50) == pytest.approx(1.199314, rel=1e-4)


@pytest.mark.parametrize("kind", ["sequence", "reading", "swap"])
def test_a_blunder_changes_only_its_own_sequence(kind):
    setting = Setting("E2", "subdivision")
    sound, spoilt = simulate(setting, 1), simulate(setting, 1, Blunder(kind))
    pairs = enumerate(zip(sound.job.readings, spoilt.job.readings, strict=True))
    changed = [at for at, (one, other) in pairs if one != other]
    assert {sound.job.readings[at].sequence for at in changed} == {spoilt.blunder_sequence}
    assert (changed == [spoilt.blunder_reading]) == (kind == "reading")
    assert sound.mass_mg == spoilt.mass_mg


def test_masses_are_found_as_well_as_conventional_masses():
    day = simulate(Setting("E1", "subdivision", decades=3, altitude_m=1800), 0)
    result = masscal.calibrate(day.job)
    errors = result.corrections_mg - [day.mass_mg[name] for name in result.names]
    assert np.abs(errors / result.u_mg).max() < 4


@pytest.mark.parametrize(
    "setting",
    [
        Setting("E1", "subdivision", "fine", cycles=2),
        Setting("E2", "direct", "flickering", cycles=10),
        Setting("F1", "direct", "fine", cycles=1),
        Setting("F2", "series", "coarse", tare="cycle"),
        Setting("M1", "subdivision", "coarse", cycles=1),
    ],
    ids=lambda setting: f"{setting.accuracy_class}-{setting.scheme}-{setting.balance}",
)
def test_intervals_cover_or_the_result_warns(setting):
    assert coverage_of(setting, 100, FEW_READINGS).covered_or_warned >= LEAST_COVERAGE


@pytest.mark.parametrize(
    ("name", "section", "earlier"),
    [
        ("Coarse, no drift, 30 cycles", "model", {"rounding": "independent"}),
        ("Coarse, no drift, 8 sequences of one cycle", "model", {"rounding": "independent"}),
        ("Sums of references with u = MPE/10", "model", {"reference_errors": "independent"}),
        ("No air, at 500 m", "air", {"buoyancy": "ignored"}),
    ],
)
def test_each_correction_is_needed_for_the_coverage(name, section, earlier):
    setting, _ = DEPARTURES[name]
    assert coverage_of(setting, 60).covered >= LEAST_COVERAGE
    undone = coverage_of(setting, 60, change=lambda job: with_settings(job, section, **earlier))
    assert undone.covered < LEAST_COVERAGE


@pytest.mark.parametrize("name", ["No air, at 1800 m", "No air or densities, at 1800 m"])
def test_a_high_laboratory_without_air_is_warned(name):
    setting, excuse = DEPARTURES[name]
    found = coverage_of(setting, 20, excuse)
    assert (found.covered < LEAST_COVERAGE, found.covered_or_warned) == (True, 1)
