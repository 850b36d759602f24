"""The model of one reading, term by term."""

import csv
import datetime
from dataclasses import replace

import numpy as np
import pytest
from jobs import lettered, sequence, with_row, with_rows, with_settings
from numpy.testing import assert_allclose

import masscal
from masscal.job import Balance, Comparison, Correlation, InputDistribution, Job, Reading, Weight

MMHG = 101325 / 760


def test_cipm_2007_against_published_values(shared):
    with shared("data/air-density/cipm2007.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    assert len(rows) == 15
    for t, p, h, density, _ in rows:
        with pytest.warns(UserWarning, match="outside") if float(t) < 15 else np.errstate():
            found = masscal.air_density(float(t), float(p) * MMHG, float(h))
        last_place = 10.0 ** -len(density.partition(".")[2])
        assert found == pytest.approx(float(density), abs=0.51 * last_place)


def appendix_a(t, p, h, co2, dew_point=None):
    """CIPM-81/91, as Chander prints it."""
    wet = t if dew_point is None else dew_point
    k, kelvin = wet + 273.15, t + 273.15
    vapour = np.exp(1.2378847e-5 * k**2 - 1.9121316e-2 * k + 33.93711047 - 6.3431645e3 / k)
    x = h * (1.00062 + 3.14e-8 * p + 5.6e-7 * wet**2) * vapour / p
    molar = (28.9635 + 12.011 * (co2 - 0.0004)) * 1e-3
    virial = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    virial += x * (5.707e-6 - 2.051e-8 * t) + x**2 * (1.9898e-4 - 2.376e-6 * t)
    z = 1 - p / kelvin * virial + (p / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * x**2)
    return p * molar / (8.314510 * kelvin * z) * (1 - x * (1 - 18.0152e-3 / molar))


def test_cipm_81_91_from_humidity_and_dew_point():
    older = {"formula": "cipm-81/91", "co2_ppm": 650}
    assert masscal.air_density(22, 98000, 40, **older) == pytest.approx(
        appendix_a(22, 98000, 0.4, 650e-6), rel=1e-14
    )
    assert masscal.air_density(22, 98000, dew_point_c=9, **older) == pytest.approx(
        appendix_a(22, 98000, 1, 650e-6, 9), rel=1e-14
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"humidity_percent": 120}, "humidity is 120 %"),
        ({"dew_point_c": 25}, "dew point is 25"),
        ({}, "give one of"),
        ({"humidity_percent": 50, "pressure_pa": 1013.25}, "check the pressure's unit"),
        ({"humidity_percent": 50, "temperature_c": 293.15}, "temperature is 293.15"),
        ({"humidity_percent": float("nan")}, "not a finite number"),
        ({"humidity_percent": 50, "formula": "iso"}, "choose from cipm-2007"),
    ],
)
def test_impossible_air_is_refused(arguments, message):
    with pytest.raises(masscal.InputError, match=message):
        masscal.air_density(**{"temperature_c": 20, "pressure_pa": 101325, **arguments})


def pair(count=1, **climate):
    """A steel kilogram against a platinum one, with no uncertainty but the balance's."""
    weights = (
        Weight("A", 1e6, "reference", 0.1, 0.0, volume_cm3=46.4, u_volume_cm3=0.0),
        Weight("B", 1e6, volume_cm3=125.0, u_volume_cm3=0.0),
    )
    climate = climate or {"air_density_kg_m3": 1.2, "u_air_density_kg_m3": 0.0}
    return Job(weights, (Comparison(("B",), ("A",), -94.0, 0.002, **climate),) * count)


def test_shared_sensor_errors_do_not_average_out():
    job = pair(4, temperature_c=21.0, pressure_pa=1e5, u_pressure_pa=4.0, humidity_percent=45.0)
    job = with_settings(
        job, "air", u_pressure_pa=3.0, u_temperature_k=0.02, u_humidity_percent=1.0, u_co2_ppm=50.0
    )
    found = masscal.calibrate(job)["B"]
    state = {"temperature_c": 21.0, "pressure_pa": 1e5, "humidity_percent": 45.0, "co2_ppm": 400.0}

    def slope(name):
        above, below = (
            masscal.air_density(**{**state, name: state[name] + h}) for h in (0.01, -0.01)
        )
        return 78.6 * (above - below) / 0.02

    assert found.correction_mg == pytest.approx(0.1 - 94 + 78.6 * masscal.air_density(**state))
    assert found.budget_mg2 == pytest.approx(
        {
            "difference": 0.002**2 / 4,
            "pressure": slope("pressure_pa") ** 2 * (3.0**2 + 4.0**2 / 4),
            "temperature": (slope("temperature_c") * 0.02) ** 2,
            "humidity": slope("humidity_percent") ** 2,
            "co2": (slope("co2_ppm") * 50) ** 2,
            "air formula": (78.6 * masscal.air_density(**state) * 22e-6) ** 2,
        },
        rel=1e-5,
    )


def test_climate_outside_the_formulas_range_is_a_warning():
    job = pair(3, temperature_c=30.0, pressure_pa=1e5, u_pressure_pa=4.0, dew_point_c=8.0)
    job = replace(job, balances=(Balance("b", indicates="conventional"),))
    (warning,) = masscal.calibrate(job).warnings
    assert warning.startswith("comparisons[0]: 30 °C is outside")
    assert "2 more rows" in warning


def test_expansion_and_height():
    job = pair(air_density_kg_m3=1.2, u_air_density_kg_m3=0.0, temperature_c=23.0)
    job = with_row(job, "weights", 0, expansion_per_k=2.6e-5, height_mm=19.5)
    job = with_row(
        job,
        "weights",
        1,
        expansion_per_k=4.8e-5,
        u_expansion_per_k=1e-6,
        height_mm=40.0,
        u_height_mm=2.0,
    )
    found = masscal.calibrate(job)["B"]
    buoyancy = 1.2 * (125 * (1 + 3 * 4.8e-5) - 46.4 * (1 + 3 * 2.6e-5))
    # The higher weight is pulled less, so its mass is more than it shows.
    mass = ((1e6 + 0.1) * (1 - 3.14e-7 * 0.0195) - 94 + buoyancy) / (1 - 3.14e-7 * 0.040)
    assert found.correction_mg == pytest.approx(mass - 1e6, abs=1e-9)
    assert found.budget_mg2["height"] == pytest.approx((0.314 * 0.002) ** 2, rel=1e-5)
    assert found.budget_mg2["expansion"] == pytest.approx((1.2 * 125 * 3e-6) ** 2)


def test_a_volume_from_density_is_that_of_the_true_mass():
    job = with_row(
        pair(),
        "weights",
        1,
        volume_cm3=None,
        u_volume_cm3=None,
        density_kg_m3=2700.0,
        u_density_kg_m3=0.0,
    )
    found = masscal.calibrate(job)["B"]
    mass = (1e6 + 0.1 - 94 - 1.2 * 46.4) / (1 - 1.2 / 2700)
    assert found.correction_mg == pytest.approx(mass - 1e6, abs=1e-9)
    conventional = mass * (1 - 1.2 / 2700) / (1 - 1.2 / 8000)
    assert found.conventional.correction_mg == pytest.approx(conventional - 1e6, abs=1e-9)


def test_a_balance_that_shows_conventional_mass():
    balance = Balance("b", 0.01, indicates="conventional", u_sensitivity=1e-4)
    found = masscal.calibrate(replace(pair(2), balances=(balance,)))["B"]
    assert found.correction_mg == pytest.approx(0.1 - 94 * 0.99985 + 1.2 * 78.6, abs=1e-12)
    # The two comparisons are alike, so their rounding does not average out.
    variances = {"difference": 0.002**2 / 2, "resolution": 0.01**2 / 6, "sensitivity": 94e-4**2}
    assert found.budget_mg2 == pytest.approx({k: v * 0.99985**2 for k, v in variances.items()})


def test_conventional_in_conventional_out():
    """In air of 1.2 kg/m³ the volumes drop out of conventional masses, errors and all."""
    job = with_rows(pair(), "weights", u_volume_cm3=0.05)
    job = with_row(job, "weights", 0, correction_mg=None, conventional_correction_mg=94.3)
    result = masscal.calibrate(replace(job, balances=(Balance("b", indicates="conventional"),)))
    conventional = result["B"].conventional
    assert (conventional.correction_mg, conventional.u_mg) == pytest.approx((0.3, 0.002))
    assert result["B"].u_mg == pytest.approx(np.hypot(0.06, 0.002), rel=1e-6)


def test_a_reference_drifts():
    job = with_row(
        pair(),
        "weights",
        0,
        calibrated=datetime.date(2020, 1, 1),
        drift_mg_per_year=0.01,
        u_drift_mg_per_year=0.002,
    )
    result = masscal.calibrate(with_settings(job, date=datetime.date(2024, 1, 1)))
    assert (result["A"].correction_mg, result["A"].u_mg) == pytest.approx((0.14, 0.008))
    assert result["B"].budget_mg2["drift"] == pytest.approx(0.008**2)


def test_pads_are_common_to_the_job_and_cancel_when_exchanged():
    pads = (Weight("p", 300.0, "pad", 0.5, 0.01), Weight("q", 301.0, "pad", -0.2, 0.01))
    weights = (Weight("A", 50.0, "reference", 0.0, 0.0), Weight("B", 50.0), *pads)
    first = Comparison(("B", "p"), ("A", "q"), 0.02 - 0.3, 0.001)
    exchanged = Comparison(("B", "q"), ("A", "p"), 0.02 + 0.3, 0.001)
    same_pad = Comparison(("B", "p"), ("A", "p"), 0.02, 0.001)
    for rows, variance in [
        ((first, first), 2e-4 + 5e-7),
        ((first, exchanged), 5e-7),
        ((same_pad,), 1e-6),
    ]:
        found = masscal.calibrate(Job(weights, rows))["B"]
        assert (found.correction_mg, found.u_mg**2) == pytest.approx((0.02, variance))


@pytest.mark.parametrize(
    ("common_to", "variance"), [("reading", 1 / 6), ("sequence", 1 / 2), ("weight", 2)]
)
def test_convection_averages_by_what_it_is_common_to(common_to, variance):
    readings = sequence("s", "ABBA" * 3, [0] * 12) + sequence("t", "ABBA" * 3, [0] * 12)
    job = lettered(readings, balances=(Balance("b", 0.001),))
    found = masscal.calibrate(
        with_settings(job, "model", convection=5e-8, convection_common_to=common_to)
    )["B"]
    assert found.budget_mg2 == pytest.approx(
        {"convection": 0.05**2 * variance, "resolution": 1e-6 / 6}
    )


def test_between_sequence_error_treats_all_loads_alike():
    job = lettered(
        sequence("s", "ABC" * 3, [0] * 9),
        "ABC",
        balances=(Balance("b", 1e-6, between_sequence_mg=0.01),),
    )
    result = masscal.calibrate(job)
    assert_allclose(
        [result.combination(x).u_mg for x in ("A - B", "B - C", "A - C")], 0.01, rtol=1e-8
    )


def in_changing_air(densities, indications, **balance):
    readings = tuple(
        Reading("s", (load,), indication, air_density_kg_m3=density)
        for load, indication, density in zip("ABBA", indications, densities, strict=True)
    )
    job = replace(
        pair(), comparisons=(), readings=readings, balances=(Balance("b", None, 0.001, **balance),)
    )
    return masscal.calibrate(job)["B"].correction_mg


def test_each_reading_has_its_own_buoyancy():
    air, volumes = np.array([1.2, 1.2003, 1.2001, 1.1999]), np.array([46.4, 125, 125, 46.4])
    masses = np.array([0.1, 0.4, 0.4, 0.1])
    assert in_changing_air(air, masses - air * volumes) == pytest.approx(0.4, abs=1e-12)
    shown = masses - air * (volumes - 1e6 / 7900)
    assert in_changing_air(air, shown, counterweight_density_kg_m3=7900.0) == pytest.approx(
        0.4, abs=1e-12
    )


def test_air_is_interpolated_between_readings():
    shown = [0, -94, -94, 0]
    expected = in_changing_air([1.2, 1.201, 1.202, 1.203], shown)
    assert in_changing_air([1.2, None, None, 1.203], shown) == pytest.approx(expected, abs=1e-12)
    assert in_changing_air([None, 1.2015, None, None], shown) == pytest.approx(expected, abs=1e-12)


def test_a_correlation_between_sources_has_its_own_line():
    job = with_row(pair(), "weights", 0, u_correction_mg=0.02, u_volume_cm3=0.01)
    found = masscal.calibrate(replace(job, correlations=(Correlation("A", "volume of A", 0.5),)))[
        "B"
    ]
    assert found.budget_mg2["correlation"] == pytest.approx(-2 * 0.5 * 0.02 * 0.012)
    assert sum(found.budget_mg2.values()) == pytest.approx(found.u_mg**2)


def test_distributions_reach_the_model():
    rows = (
        InputDistribution("volume", "rectangular"),
        InputDistribution("volume of B", "student-t", dof=5.0),
    )
    job = replace(with_rows(pair(), "weights", u_volume_cm3=0.01), distributions=rows)
    graph = masscal.calibrate(job).model._graph
    kinds = dict(zip(graph.input_names, graph.input_distributions.tolist(), strict=True))
    assert kinds == {
        "volume of A": 1,
        "correction of A": 0,
        "volume of B": 6,
        "difference of B vs A": 0,
    }


def test_a_vacuum_needs_no_volumes():
    job = with_rows(pair(air_density_kg_m3=0.0), "weights", volume_cm3=None, u_volume_cm3=None)
    found = masscal.calibrate(with_settings(job, "air", u_density_kg_m3=1e-3))["B"]
    assert (found.correction_mg, found.u_mg, found.conventional) == (
        pytest.approx(-93.9),
        0.002,
        None,
    )
