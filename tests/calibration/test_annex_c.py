"""The budget of OIML R 111, annex C, against its formulas and against hand calculations."""

import csv
from dataclasses import replace
from math import exp, hypot, sqrt

import numpy as np
import pytest
from c_library import Library
from jobs import cenam, fault, lettered, sequence, warning_with, with_row, with_rows, with_settings

import masscal
from masscal import calibration, dcc
from masscal.job import Balance, Comparison, Job, OwnTerm, Weight
from masscal.report import write

U_AIR = 0.12 / sqrt(3)


def pair(**tables):
    reference = Weight("A", 1e6, "reference", conventional_correction_mg=0.2, u_correction_mg=0.25)
    return Job((reference, Weight("B", 1e6)), (Comparison(("B",), ("A",), 3.0, 0.2),), **tables)


def line(estimate, source):
    return sqrt(estimate.budget_mg2[source])


def at_altitude(altitude_m, **settings):
    job = with_rows(
        fault("unknown-density"), "comparisons", air_density_kg_m3=None, u_air_density_kg_m3=None
    )
    return with_settings(job, "air", altitude_m=altitude_m, **settings)


def test_as_on_the_certificate():
    result = masscal.calibrate(fault("as-on-the-certificate"))
    assert result["B"].conventional.correction_mg == pytest.approx(0.1375, abs=1e-6)
    assert line(result["B"].conventional, "reference") == pytest.approx(0.008)


def test_climate_log():
    found = masscal.calibrate(fault("climate-log"))["B"]
    assert found.correction_mg == pytest.approx(0.663, abs=5e-4)


def test_high_laboratory():
    job = with_row(fault("high-laboratory"), "weights", 0, calibration_air_density_kg_m3=0.97)
    assert masscal.calibrate(job)["B"].conventional.expanded_u_mg == pytest.approx(0.11, abs=0.005)


@pytest.mark.parametrize("size", [{"u_instability_mg": 0.1}, {"instability_limit_mg": sqrt(0.03)}])
def test_instability(size):
    result = masscal.calibrate(with_row(pair(), "weights", 0, **size))
    assert result["B"].u_mg == pytest.approx(hypot(0.25, 0.2, 0.1))
    assert line(result["B"], "instability") == pytest.approx(0.1)
    assert warning_with(masscal.calibrate(with_row(pair(), "weights", 1, **size)), "is not used")


def by_class(accuracy_class="F1", nominal_mg=1e6):
    reference = Weight("A", nominal_mg, "reference", accuracy_class=accuracy_class)
    return replace(pair(), weights=(reference, Weight("B", nominal_mg, accuracy_class="M1")))


def test_a_reference_that_is_known_by_its_class():
    result = masscal.calibrate(by_class())
    assert result["B"].conventional.correction_mg == pytest.approx(3.0)
    assert line(result["B"].conventional, "reference") == pytest.approx(5 / sqrt(3))
    assert "5 mg" in warning_with(result, "known only by its class")
    assert result.passed
    assert result["A"].conformity is None
    assert "Mass\n" not in str(result)
    trials = masscal.monte_carlo(result, trials=100_000, seed=1, coverage=0.95)
    assert trials.symmetric.high[0] == pytest.approx(4.75, abs=0.03)


def test_references_that_are_known_by_their_class_add_up_linearly():
    halves = (Weight(name, 5e5, "reference", accuracy_class="F1") for name in "AC")
    job = Job((*halves, Weight("B", 1e6)), (Comparison(("B",), ("A", "C"), 3.0, 0.2),))
    assert line(masscal.calibrate(job)["B"], "reference") == pytest.approx(5 / sqrt(3))


def test_density_from_the_material():
    result = masscal.calibrate(fault("unknown-density"))
    found = result["B"].conventional
    assert found.correction_mg == pytest.approx(3.2 - 0.15e6 * (1 / 8400 - 1 / 8010), abs=1e-3)
    assert (round(found.correction_mg, 2), round(found.u_mg, 2)) == (4.07, 0.37)
    assumed = result["B"].assumed_density
    assert (assumed.basis, assumed.density_kg_m3, assumed.u_density_kg_m3) == ("material", 8400, 85)
    assert result["A"].assumed_density is None
    assert "8400 kg/m³" in warning_with(result, "assumed")


def test_the_materials_are_those_of_table_b7(shared):
    with shared("data/oiml-r111-limits/alloy-densities.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 13
    for row in rows:
        job = with_row(fault("unknown-density"), "weights", 1, material=row["material"].title())
        assumed = masscal.calibrate(job)["B"].assumed_density
        expected = float(row["density_kg_m3"]), float(row["U_k2_kg_m3"]) / 2
        assert (assumed.density_kg_m3, assumed.u_density_kg_m3) == expected


def test_density_from_the_class():
    result = masscal.calibrate(with_row(fault("unknown-density"), "weights", 1, material="steel"))
    found = result["B"].conventional
    assert found.correction_mg == pytest.approx(3.2 - 0.15e6 * (1 / 8000 - 1 / 8010), abs=1e-3)
    # Class F2 allows 6400 to 10 700 kg/m³.
    excess_cm3 = np.linspace(1e6 / 10700, 1e6 / 6400, 100_001) - 125
    assert line(found, "volume") == pytest.approx(0.15 * sqrt(np.mean(excess_cm3**2)), rel=1e-3)
    assert result["B"].assumed_density.basis == "class"
    assert "'steel' is not known" in warning_with(result, "assumed")


def test_nothing_is_assumed_without_need():
    job = with_row(pair(), "weights", 1, material="brass")
    assert masscal.calibrate(job).model._graph.input_names == (
        masscal.calibrate(pair()).model._graph.input_names
    )
    assert masscal.calibrate(job)["B"].assumed_density is None


@pytest.mark.parametrize("material", ["brass", None])
@pytest.mark.parametrize("through", ["result", "certificate"])
def test_an_assumed_density_cancels_in_the_next_job(material, through, tmp_path):
    first = with_row(fault("unknown-density"), "weights", 1, material=material)
    example = cenam().settings
    earlier = masscal.calibrate(replace(first, settings=example))
    weights = Weight("B", 1e6, "reference"), Weight("C", 1e6, volume_cm3=125.0, u_volume_cm3=0.0)
    row = Comparison(("C",), ("B",), 0.0, 0.1, air_density_kg_m3=1.05, u_air_density_kg_m3=0.0)
    if through == "result":
        job = calibration.with_references(Job(weights, (row,)), earlier)
        assert "assumed" in job.warnings[-1]
    else:
        write(earlier, tmp_path / "dcc.xml")
        job = dcc.with_references(Job(weights, (row,)), dcc.read(tmp_path / "dcc.xml"))
    # What is left is A, both comparisons, and A's density in air of 1.05 kg/m³.
    expected = hypot(0.25, 0.2, 0.1, 0.15 * 5e6 / 8010**2)
    assert masscal.calibrate(job)["C"].u_mg == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("altitude_m", "stated_u"), [(0, 0), (1800, 0), (1800, 0.01)])
def test_air_from_the_altitude(altitude_m, stated_u):
    result = masscal.calibrate(at_altitude(altitude_m, u_density_kg_m3=stated_u))
    excess_air = 1.2 * exp(-1.2 * 9.81 * altitude_m / 101325) - 1.2
    volume = 1e6 * (1 / 8400 - 1 / 8010)
    u_volume = hypot(85e6 / 8400**2, 5e6 / 8010**2)
    u_air = stated_u or U_AIR
    u = hypot(0.25, 0.2, excess_air * u_volume, u_air * volume, u_air * u_volume)
    found = result["B"].conventional
    assert found.correction_mg == pytest.approx(3.2 + excess_air * volume, abs=1e-3)
    assert found.u_mg == pytest.approx(u, rel=1e-3)
    assert f"altitude of {altitude_m} m" in warning_with(result, "air was not measured")
    assert not warning_with(result, "no effect")
    assert not warning_with(result, "no air density")


def test_readings_take_the_air_of_the_altitude_too():
    job = at_altitude(1800)
    readings = sequence("S", "ABBAABBA", [0, 3.1, 3.1, 0, 0, 2.9, 2.9, 0])
    found = masscal.calibrate(replace(job, comparisons=(), readings=readings))
    assert found.corrections_mg == pytest.approx(masscal.calibrate(job).corrections_mg)


def test_measured_air_comes_before_the_altitude():
    job = fault("unknown-density")
    result = masscal.calibrate(with_settings(job, "air", altitude_m=1800))
    assert result["B"] == masscal.calibrate(job)["B"]
    assert warning_with(result, "air.altitude_m has no effect")


def test_class_e1_is_not_judged_with_assumed_air():
    result = masscal.calibrate(with_row(at_altitude(100), "weights", 1, accuracy_class="E1"))
    assert result["B"].conformity is None
    assert warning_with(result, "needs measured air")


@pytest.mark.parametrize(
    ("columns", "u"),
    [
        ({"u_eccentricity_mg": 0.3}, 0.3),
        ({"eccentricity_test_mg": 2.0, "off_centre_fraction": 0.25}, 0.5 / sqrt(12)),
        ({"u_eccentricity_mg": 0.3, "eccentricity_load_mg": 5e6}, 0.06),
    ],
)
def test_eccentricity_does_not_average_out(columns, u):
    readings = sequence("1", "ABBA", [0, 1, 1.1, 0]) + sequence("2", "BAAB", [1, 0, 0.1, 1])
    result = masscal.calibrate(lettered(readings, balances=(Balance("AX", **columns),)))
    assert line(result["B"], "eccentricity") == pytest.approx(u)


def test_magnetism():
    result = masscal.calibrate(with_row(pair(), "weights", 1, magnetism_mg=0.5, u_magnetism_mg=0.1))
    assert result["B"].correction_mg == pytest.approx(2.7)
    assert line(result["B"], "magnetism") == pytest.approx(0.1)
    result = masscal.calibrate(with_row(pair(), "weights", 0, u_magnetism_mg=0.1))
    assert (result["A"].u_mg, line(result["B"], "magnetism")) == pytest.approx((0.25, 0.1))


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"susceptibility": 0.07, "polarisation_ut": 8.0}, ""),
        ({"susceptibility": 0.08}, "limit of class E2 is 0.07"),
        ({"polarisation_ut": -9.0}, "limit of class E2 is 8 µT"),
        ({"polarisation_ut": 9.0, "u_magnetism_mg": 0.01}, ""),
    ],
)
def test_limits_of_magnetism(columns, words):
    result = masscal.calibrate(with_row(pair(), "weights", 1, accuracy_class="E2", **columns))
    warning = warning_with(result, "magnetic force")
    assert words in warning
    assert bool(warning) == bool(words)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (by_class("E2"), r"weights\[0\].*only if it is F1 or lower"),
        (by_class(nominal_mg=3e5), r"weights\[0\].*no such nominal mass"),
        (with_row(by_class(), "weights", 0, u_correction_mg=0.1), "needs a correction"),
        (with_row(pair(), "weights", 0, u_instability_mg=1, instability_limit_mg=1), "only one"),
        (pair(balances=(Balance("AX", eccentricity_test_mg=1.0),)), r"balances\[0\].*each other"),
        (pair(balances=(Balance("AX", eccentricity_load_mg=1.0),)), r"balances\[0\].*needs"),
        (pair(balances=(Balance("AX", capacity_mg=6e5),)), r"comparisons\[0\].*'AX' is 600 g"),
        (at_altitude(100, buoyancy="corrected"), "remove one of the two"),
        (
            with_row(fault("unknown-density"), "weights", 1, material="wood", accuracy_class=None),
            "row 3.*needs a volume or density",
        ),
    ],
)
def test_refusals(job, message):
    with pytest.raises(masscal.InputError, match=message):
        masscal.calibrate(job)


def everything():
    job = with_row(at_altitude(900), "weights", 0, instability_limit_mg=0.1, u_magnetism_mg=0.02)
    job = with_row(job, "weights", 1, nominal_mg=1e6 + 500)
    balance = Balance("AX", u_sensitivity=1e-4, u_eccentricity_mg=0.05, capacity_mg=1.1e6)
    terms = OwnTerm("film", 0.01, u_mg=0.03), OwnTerm("pan", half_width_mg=0.1, applies_to=("AX",))
    job = with_row(job, "comparisons", 0, difference_mg=503.0)
    return replace(job, balances=(balance,), terms=terms)


def test_every_route_has_the_same_model(tmp_path):
    result = masscal.calibrate(everything())
    in_numpy = masscal.calibrate(everything(), backend="reference")
    assert np.array_equal(in_numpy.covariance_mg2, result.covariance_mg2)
    trials = masscal.monte_carlo(result, trials=200_000, seed=3)
    assert trials.u == pytest.approx(result.u_mg, rel=0.01)
    assert calibration.verify(calibration.Calibration.from_json(result.to_json())).agrees
    masscal.io.save(everything(), tmp_path / "job")
    assert masscal.load(tmp_path / "job") == everything()


def test_c_has_the_same_model():
    c, result = Library(), masscal.calibrate(everything())
    in_c = c.make("calibrate", c.job(everything()), {})
    assert np.array_equal(in_c["covariance_mg2"], result.covariance_mg2)
    assert in_c.texts("assumed_density.basis") == ["", "material"]


def test_the_budget_of_the_conventional_mass_is_shown(run, examples):
    shown = run("calibrate", examples.parent / "tests/faults/unknown-density", "--details").stdout
    table = shown.partition("Standard uncertainty of the conventional mass by source")[2]
    assert "0.181" in table
