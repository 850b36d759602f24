"""Choices that a job leaves open. A warning gives the size of their effect where it matters."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from jobs import (
    EXAMPLES,
    fault,
    lettered,
    sequence,
    warning_with,
    with_row,
    with_rows,
    with_settings,
)

import masscal
from masscal.calibration import maximum_permissible_error_mg
from masscal.job import Balance, Combination, Comparison, Correlation, Job, Weight

U_AIR = 0.12 / np.sqrt(3)


def conforms(result, name="B"):
    verdict = result[name].conformity
    return verdict is not None and verdict.uncertainty_met and verdict.limits_met


def without_densities(job):
    return with_rows(job, "weights", density_kg_m3=None, u_density_kg_m3=None)


@pytest.mark.parametrize("name", ["kilogram", "whole-set"])
def test_the_examples_leave_nothing_open_that_matters(name):
    result = masscal.calibrate(masscal.load(EXAMPLES / name))
    assert set(result.warnings) == {check.message for check in result.checks if not check.passed}


def test_uncorrected_buoyancy_is_an_uncertainty():
    result = masscal.calibrate(fault("no-air"))
    volumes = 1e6 / 7500 - 1e6 / 8010
    u_volumes = np.hypot(1e6 * 70 / 7500**2, 1e6 * 5 / 8010**2)
    buoyancy = U_AIR**2 * (volumes**2 + u_volumes**2)
    assert result["B"].correction_mg == 3.9
    assert result["B"].budget_mg2["buoyancy"] == pytest.approx(buoyancy)
    assert result["B"].expanded_u_mg == pytest.approx(1.3, abs=0.02)
    assert not conforms(result)
    assert "above about 800 m" in warning_with(result, "air.buoyancy")


def test_buoyancy_is_left_out_where_the_class_or_the_job_says_so():
    job = fault("no-air")
    corrected = masscal.calibrate(with_settings(job, "air", buoyancy="corrected"))
    assert not warning_with(corrected, "buoyancy")
    for result in (corrected, masscal.calibrate(with_row(job, "weights", 1, accuracy_class="M1"))):
        assert result["B"].u_mg == pytest.approx(np.hypot(0.25, 0.125))
        assert conforms(result)


def test_corrected_differences_of_mass_give_conventional_masses_from_the_volumes():
    job = with_row(
        fault("no-air"), "weights", 0, conventional_correction_mg=None, correction_mg=0.0
    )
    found = masscal.calibrate(with_settings(job, "air", buoyancy="corrected"))["B"]
    conventional = (1e6 + 3.9) * (1 - 1.2 / 7500) / (1 - 1.2 / 8000) - 1e6
    assert (found.correction_mg, found.conventional.correction_mg) == pytest.approx(
        (3.9, conventional)
    )


def test_buoyancy_settings_that_contradict_the_job_are_refused():
    with pytest.raises(masscal.InputError, match=r"row 2.*corrected twice"):
        masscal.calibrate(with_settings(fault("high-laboratory"), "air", buoyancy="corrected"))
    job = with_row(
        fault("no-air"), "weights", 0, conventional_correction_mg=None, correction_mg=0.0
    )
    with pytest.raises(masscal.InputError, match="only for conventional masses"):
        masscal.calibrate(with_settings(job, "air", buoyancy="uncertainty"))


def test_without_densities_the_verdict_allows_for_the_limits_of_the_class():
    job = without_densities(fault("no-air"))
    excess = np.linspace(1e6 / 7390 - 125, 1e6 / 8730 - 125, 100_001)
    expanded = 2 * np.sqrt(0.25**2 + 0.125**2 + U_AIR**2 * np.mean(excess**2))
    result = masscal.calibrate(job)
    assert f"is 0.56 mg. It would be {expanded:.2f} mg" in warning_with(result, "air.buoyancy")
    assert conforms(result)
    # 4.2 mg + U is within the MPE of 5 mg only while the buoyancy is left out.
    assert not conforms(masscal.calibrate(with_row(job, "comparisons", 0, difference_mg=4.2)))

    stated = masscal.calibrate(with_settings(job, "air", buoyancy="uncertainty"))
    assert stated["B"].expanded_u_mg == pytest.approx(expanded, rel=1e-4)
    assert not warning_with(stated, "buoyancy")


@pytest.mark.parametrize("of_reference", [None, 8010.0])
def test_without_air_a_material_stands_for_the_density(of_reference):
    job = with_row(without_densities(fault("no-air")), "weights", 0, density_kg_m3=of_reference)
    job = with_row(job, "weights", 1, material="aluminium", tolerance_mg=20.0)
    result = masscal.calibrate(job)
    volume = np.hypot(1e6 / 2700 - 1e6 / (of_reference or 8000), 1e6 * 65 / 2700**2)
    expanded = 2 * np.linalg.norm([0.25, 0.125, U_AIR * volume])
    assert f"It would be {expanded:.2f} mg" in warning_with(result, "air.buoyancy")
    assert not conforms(result)


def test_unused_densities_get_the_size_of_their_effect():
    job = with_row(fault("no-air"), "weights", 1, accuracy_class=None)
    with_class = masscal.calibrate(fault("no-air"))["B"].expanded_u_mg
    assert f"It would be {with_class:.2f} mg" in warning_with(
        masscal.calibrate(job), "are not used"
    )
    job = with_row(job, "weights", 0, conventional_correction_mg=None, correction_mg=0.0)
    shift = 1.2 * (1e6 / 7500 - 1e6 / 8010)
    assert f"'B' would be {shift:.1f} mg higher" in warning_with(masscal.calibrate(job), "not used")


@pytest.mark.parametrize("method", ["gauss-markov", "wls"])
def test_the_missing_correction_with_references_of_both_kinds(method):
    stated = {"role": "reference", "u_correction_mg": 0.05}
    job = Job(
        weights=(
            Weight("A", 5e5, correction_mg=0.1, density_kg_m3=8000.0, **stated),
            Weight("B", 5e5, conventional_correction_mg=0.2, density_kg_m3=8400.0, **stated),
            Weight("C", 1e6, density_kg_m3=7800.0),
        ),
        comparisons=(Comparison(("C",), ("A", "B"), 0.3, 0.02),),
    )
    result = masscal.calibrate(job, method)
    in_air = masscal.calibrate(with_rows(job, "comparisons", air_density_kg_m3=1.2), method)
    # The volume of B drops out: in this air it weighs as much as its conventional mass in steel.
    shift = 1.2 * (1e6 / 7800 - 1e6 / 8000)
    assert in_air["C"].correction_mg - result["C"].correction_mg == pytest.approx(shift, abs=1e-3)
    assert f"'C' would be {shift:.2f} mg higher" in warning_with(result, "not used")


def test_a_coarse_tolerance_allows_for_the_buoyancy_that_is_left_out():
    job = with_row(fault("no-air"), "weights", 1, accuracy_class=None, tolerance_mg=50.0)
    assert conforms(masscal.calibrate(job))
    assert not conforms(masscal.calibrate(with_row(job, "weights", 1, density_kg_m3=2700.0)))


def test_class_e1_needs_measured_air():
    weights = (
        Weight("A", 1e6, "reference", None, 0.02, 0.0, density_kg_m3=8000.0, u_density_kg_m3=1.0),
        Weight("B", 1e6, density_kg_m3=8000.0, u_density_kg_m3=1.0, accuracy_class="E1"),
    )
    job = Job(weights, (Comparison(("B",), ("A",), 0.1, 0.01),))
    result = masscal.calibrate(job)
    assert result["B"].conformity is None
    assert "cannot be assessed" in warning_with(result, "needs measured air")
    assert conforms(masscal.calibrate(with_rows(job, "comparisons", air_density_kg_m3=1.19)))
    assert conforms(masscal.calibrate(with_settings(job, "air", buoyancy="corrected")))


def u_of_excess_volume(accuracy_class, nominal_mg):
    weights = (
        Weight("A", nominal_mg, "reference", 0.0, 0.0),
        Weight("B", nominal_mg, accuracy_class=accuracy_class),
    )
    job = Job(weights, (Comparison(("B",), ("A",), 0.0, 1e-3),))
    found = masscal.calibrate(with_settings(job, "air", buoyancy="uncertainty"))["B"]
    return np.sqrt(found.budget_mg2["buoyancy"]) / U_AIR


@pytest.mark.parametrize("accuracy_class", ["E1", "E2", "F1"])
@pytest.mark.parametrize("nominal_mg", [1e4, 2e4, 5e4])
def test_the_density_limits_follow_the_rule_of_r111(accuracy_class, nominal_mg):
    """At a limit, air 10 % from 1.2 kg/m³ gives a quarter of the MPE (clause 10.1)."""
    limit = maximum_permissible_error_mg(nominal_mg, accuracy_class) / 4 / 0.12
    assert u_of_excess_volume(accuracy_class, nominal_mg) == pytest.approx(limit / 3**0.5, rel=0.02)


def test_the_density_limits_are_those_of_table_5(shared):
    with shared("data/oiml-r111-limits/density-limits.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["class"][0] in "EF"]
    assert len(rows) == 35
    for row in rows:
        nominal = 1e3 * float(row["nominal_g"])
        limits = np.array([float(row["min_kg_m3"]), float(row["max_kg_m3"] or 21400)])
        excess = np.linspace(*(nominal / limits - nominal / 8000), 100_001)
        found = u_of_excess_volume(row["class"], nominal)
        assert found == pytest.approx(np.sqrt(np.mean(excess**2)), rel=1e-4), row


def test_without_air_a_conventional_balance_shows_the_conventional_difference():
    job = replace(fault("no-air"), balances=(Balance("b", indicates="conventional"),))
    assert masscal.calibrate(job)["B"].correction_mg == 3.9


def test_references_on_one_pan_add_up_linearly_and_both_figures_are_given():
    result = masscal.calibrate(fault("reference-sum"))
    assert result["20kg"].expanded_u_mg == pytest.approx(2 * np.hypot(1.5 + 1.5 + 1 + 1, 1))
    assert "is 10.2 mg. It would be 5.5 mg" in warning_with(result, "model.reference_errors")
    trials = masscal.monte_carlo(result, 20_000, seed=1)
    assert trials.u[-1] == pytest.approx(result["20kg"].u_mg, rel=0.02)


@pytest.mark.parametrize(("choice", "variance"), [("correlated", 26), ("independent", 7.5)])
def test_the_job_can_state_how_its_references_are_correlated(choice, variance):
    job = fault("reference-sum")
    names = [weight.name for weight in job.weights[:4]]
    r = float(choice == "correlated")
    table = tuple(Correlation(a, b, r) for at, a in enumerate(names) for b in names[:at])
    for stated in (
        with_settings(job, "model", reference_errors=choice),
        replace(job, correlations=table),
    ):
        result = masscal.calibrate(stated)
        assert result["20kg"].u_mg == pytest.approx(np.sqrt(variance))
        assert not warning_with(result, "correlated")


def two_references(*comparisons):
    weights = (Weight("A", 1e6, "reference", 0.0, 1.0), Weight("C", 1e6, "reference", 0.0, 1.5))
    unknowns = sorted({plus for plus, _ in comparisons})
    rows = tuple(Comparison((plus,), (minus,), 0.0, 0.01) for plus, minus in comparisons)
    return Job((*weights, *(Weight(name, 1e6) for name in unknowns)), rows)


def test_nothing_is_said_of_references_whose_correlation_does_not_matter():
    noisy = with_rows(fault("reference-sum"), "comparisons", u_difference_mg=30.0)
    direct = two_references("BA", "DC")
    for job in (noisy, direct):
        assert not warning_with(masscal.calibrate(job), "correlated")
    summed = masscal.calibrate(replace(direct, combinations=(Combination(("B", "D")),)))
    assert summed.combinations[0].u_mg == pytest.approx(2.5, rel=1e-4)
    assert "'B + D'" in warning_with(summed, "correlated")


def test_references_that_check_each_other_are_not_correlated_unasked():
    """With a correlation of exactly 1, their difference would seem to measure their errors."""
    job = two_references("BA", "BC")
    result = masscal.calibrate(job)
    assert result["B"].u_mg == pytest.approx((1 + 1.5**-2) ** -0.5, rel=1e-3)
    assert "is 1.66 mg. It would be 2.31 mg" in warning_with(result, "taken as independent")
    stated = masscal.calibrate(with_settings(job, "model", reference_errors="correlated"))
    assert warning_with(stated, "holds only if the correlation is exactly 1")


def test_what_the_balance_indicates_is_asked_for_where_it_matters():
    job = fault("platinum-and-steel")
    assert "0.0140 mg higher" in warning_with(masscal.calibrate(job), "'indicates'")
    for indicates, correction in (("conventional", 0.0), ("mass", -0.014)):
        result = masscal.calibrate(replace(job, balances=(Balance("b", indicates=indicates),)))
        assert result["steel"].correction_mg == pytest.approx(correction, abs=5e-5)
        assert not warning_with(result, "indicate")
    noisy = with_rows(job, "comparisons", u_difference_mg=0.1)
    assert not warning_with(masscal.calibrate(noisy), "indicate")


def test_what_the_balance_indicates_is_asked_for_with_readings_too():
    job = fault("platinum-and-steel")
    loads = [("prototype",), ("steel",), ("steel",), ("prototype",)] * 3
    levels = np.tile([0, -93.52, -93.52, 0], 3) + np.random.default_rng(0).normal(0, 0.001, 12)
    readings = sequence("S", loads, levels, air_density_kg_m3=1.19)
    result = masscal.calibrate(replace(job, comparisons=(), readings=readings))
    assert "0.0140 mg higher" in warning_with(result, "'indicates'")


@pytest.mark.parametrize("by_volume", [False, True])
def test_the_density_of_a_reference_cancels_if_it_was_used_before(by_volume):
    job = fault("reference-density-twice")
    u_volumes = 1e6 * np.array([70 / 7950**2, 1 / 7960**2])
    if by_volume:
        volume = {"volume_cm3": 1e6 / 7950, "u_volume_cm3": u_volumes[0]}
        job = with_row(job, "weights", 0, density_kg_m3=None, u_density_kg_m3=None, **volume)
    text = warning_with(masscal.calibrate(job), "'calibration air density'")
    assert "'B' is 2.64 mg" in text
    assert "U would be 0.11 mg" in text
    for air in (0.0, 1.2):
        result = masscal.calibrate(with_row(job, "weights", 0, calibration_air_density_kg_m3=air))
        expected = np.linalg.norm([0.05, 0.02, *(u_volumes * (1.19 - air, 1.19))])
        assert result["B"].u_mg == pytest.approx(expected, rel=1e-5)
        assert not warning_with(result, "calibration air")


@pytest.mark.parametrize("air", [0.97, 1.1, 1.2])
def test_the_air_of_a_references_calibration_follows_r111(air):
    """Equation C.6.3-1, whose third term is negative here."""
    job = with_row(fault("high-laboratory"), "weights", 0, calibration_air_density_kg_m3=air)
    now, then = 0.97 - 1.2, air - 1.2
    buoyancy = 1e12 / 8000**4 * (now**2 * 1**2 + now * (now - 2 * then) * 100**2)
    found = masscal.calibrate(job)["B"].conventional
    assert found.u_mg == pytest.approx(np.sqrt(0.363**2 + 0.02**2 + buoyancy), rel=0.01)


def test_a_correlation_with_the_volume_settles_it_too():
    correlations = (Correlation("A", "density of A", -0.01),)
    job = replace(fault("reference-density-twice"), correlations=correlations)
    assert not warning_with(masscal.calibrate(job), "calibration air")
    with pytest.raises(masscal.InputError, match="leave the column empty"):
        masscal.calibrate(with_row(job, "weights", 0, calibration_air_density_kg_m3=1.2))


def test_a_repeatability_from_very_few_readings_is_doubted():
    job = lettered(sequence("S", "ABBA", [0, 0.1, 0.102, 0]))
    job = with_row(job, "weights", 0, u_correction_mg=0.01)
    assert "(1 degree of freedom)" in warning_with(masscal.calibrate(job), "few readings")
    known = replace(job, balances=(Balance("b", accepted_reading_deviation_mg=0.02),))
    assert "would be 0.0224 mg" in warning_with(masscal.calibrate(known), "few readings")
    for settled in (
        with_settings(known, "readings", repeatability="accepted"),
        with_row(job, "weights", 0, u_correction_mg=0.1),
    ):
        assert not warning_with(masscal.calibrate(settled), "few readings")


def test_a_fit_that_is_weighted_by_few_readings_is_doubted():
    rows = tuple(Comparison(("B",), ("A",), one, 0.1, dof=2.0) for one in (0, 0.1, 0.2, 0.1))
    job = lettered((), comparisons=rows)
    # Meier's variance of a weighted mean: (1 + 4 Σ w (1 − w) / ν) / Σ u⁻².
    meier = np.sqrt((1 + 4 * 4 * 0.25 * 0.75 / 2) / 400)
    text = warning_with(masscal.calibrate(job), "few readings")
    assert f"is 0.0500 mg, and could be {meier:.4f} mg" in text
    single = replace(job, comparisons=rows[:1])
    assert warning_with(masscal.calibrate(with_rows(single, "comparisons", dof=1.0)), "1 degree")
    for result in (
        masscal.calibrate(job, "ols"),
        masscal.calibrate(single),
        masscal.calibrate(with_rows(job, "comparisons", dof=14.0)),
    ):
        assert not warning_with(result, "few readings")
