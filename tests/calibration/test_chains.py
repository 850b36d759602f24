"""A result and its certificate as references of a job that treats the air differently."""

from dataclasses import replace

import pytest
from certified import SETTINGS
from jobs import warning_with, with_row, with_settings

import masscal
from masscal import calibration, dcc, history, report
from masscal.job import Comparison, Job, Weight

# Conventional corrections: A has 0.1 mg, the brass B 1.0 mg and C 2.0 mg. In air of 1.2 kg/m³, a
# balance shows their differences. The mass of B is 7.1 mg less than its conventional mass.
BRASS = Weight("B", 1e6, density_kg_m3=8400.0, u_density_kg_m3=20.0, serial_number="B-1")
STEEL = Weight("C", 1e6, density_kg_m3=7950.0, u_density_kg_m3=10.0)
ROUTES = pytest.mark.parametrize("route", ["result", "certificate"])


def mass_of(conventional_mg, density):
    return (1e6 + conventional_mg) * (1 - 1.2 / 8000) / (1 - 1.2 / density) - 1e6


def job_of(reference, weight, difference_mg, air):
    row = Comparison((weight.name,), (reference.name,), difference_mg, 0.01, air_density_kg_m3=air)
    return Job((reference, weight), (row,), settings=replace(SETTINGS, accuracy_class=None))


def first(air):
    reference = Weight(
        "A", 1e6, "reference", None, 0.05, conventional_correction_mg=0.1, density_kg_m3=8000.0
    )
    return masscal.calibrate(job_of(reference, BRASS, 0.9, air))


def second(air, difference_mg=1.0):
    return job_of(Weight("B", 1e6, "reference"), STEEL, difference_mg, air)


@pytest.fixture
def chained(tmp_path):
    def chain(route, earlier, job):
        if route == "result":
            return masscal.calibrate(calibration.with_references(job, earlier))
        report.write(earlier, tmp_path / "earlier.xml")
        return masscal.calibrate(dcc.with_references(job, dcc.read(tmp_path / "earlier.xml")))

    return chain


@ROUTES
@pytest.mark.parametrize("first_air", [1.2, None])
@pytest.mark.parametrize("second_air", [1.2, None])
def test_mass_and_conventional_mass_are_not_mixed_up(chained, route, first_air, second_air):
    found = chained(route, first(first_air), second(second_air))["C"].conventional
    assert found.correction_mg == pytest.approx(2.0, abs=5e-4)
    assert found.u_mg == pytest.approx((0.05**2 + 2 * 0.01**2) ** 0.5, rel=1e-3)


@ROUTES
def test_corrected_differences_are_differences_of_mass(chained, route):
    difference = mass_of(2.0, 7950) - mass_of(1.0, 8400)
    job = with_settings(second(None, difference), "air", buoyancy="corrected")
    result = chained(route, first(1.2), job)
    assert result["C"].correction_mg == pytest.approx(mass_of(2.0, 7950), abs=5e-4)
    assert result["C"].conventional.correction_mg == pytest.approx(2.0, abs=5e-4)
    assert warning_with(result, "taken as differences of mass")


@ROUTES
def test_a_reference_keeps_its_identity(chained, route):
    reference = chained(route, first(1.2), second(1.2)).job.weights[0]
    assert (reference.serial_number, reference.certificate) == ("B-1", "M-2025-017")
    with pytest.raises(masscal.InputError, match="serial number 'B-2', but 'B-1'"):
        chained(route, first(1.2), with_row(second(1.2), "weights", 0, serial_number="B-2"))


@ROUTES
def test_an_uncertainty_that_is_replaced_gets_a_warning(chained, route):
    job = with_row(second(1.2), "weights", 0, u_correction_mg=0.5)
    assert warning_with(chained(route, first(1.2), job), "the one in this row is not used")


def test_a_history_does_not_mix_mass_and_conventional_mass(tmp_path):
    paths = [tmp_path / "in air.json", tmp_path / "without air.json"]
    for path, air in zip(paths, [1.2, None], strict=True):
        job = with_row(first(air).job, "weights", 1, role="check", conventional_correction_mg=1.0)
        report.write(masscal.calibrate(job), path)
    charts = history.load(paths)
    assert charts.checks[0].values_mg == pytest.approx([1.0, 1.0], abs=5e-4)
    assert warning_with(charts, "its chart shows conventional masses")
