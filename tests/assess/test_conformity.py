"""Decision rules, the certified uncertainty, and the other limits of a class."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from c_library import Library
from jobs import fault, from_design, lettered, sequence, warning_with, with_row, with_settings
from scipy import stats

import masscal
from masscal import io
from masscal.job import Balance, Capability, ClimateRecord, Combination, Settings
from masscal.job.tables import AccuracyClass


def one_weight(correction, u, *, nominal=1e6, rule="r111", **columns):
    job = from_design([nominal] * 2, [[-1, 1]], [correction], u)
    job = with_settings(with_row(job, "weights", 1, **columns), "air", buoyancy="corrected")
    return with_settings(job, "conformity", rule=rule)


def verdict_of(job):
    return masscal.calibrate(job).weights[1].conformity


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("coverage", [0.68, 0.9545, 0.999])
def test_the_class_is_judged_at_k_2_whatever_the_coverage(coverage):
    result = masscal.calibrate(with_settings(fault("class-and-coverage"), coverage=coverage))
    found = result["B"].conformity
    assert (found.certified_u_mg, found.uncertainty_met, found.conforms) == (2.0, False, False)
    assert "U = 2.00 mg (limit MPE/3 = 1.67 mg)" in result.failed_checks[0]


def test_a_weight_out_of_tolerance_is_a_finding(run, tmp_path):
    job = fault("out-of-tolerance")
    result = masscal.calibrate(job)
    assert (result.passed, result.failed_checks, result["B"].conformity.outcome) == (
        True,
        (),
        "fail",
    )
    assert "'B'" in warning_with(result, "does not conform")
    assert masscal.Calibration.from_json(json.loads(json.dumps(result.to_json()))).passed
    c = Library()
    found = c.make("calibrate", c.job(job), None)
    assert (found["passed"].item(), found.texts("conformity.outcome")) == (1, ["", "fail"])

    masscal.save(job, tmp_path / "job")
    outcome = run("calibrate", tmp_path / "job", "--strict", "--report", tmp_path / "page.html")
    assert (outcome.exit_code, "No check failed" in outcome.stdout) == (0, True)
    assert "FAILED" not in (tmp_path / "page.html").read_text("utf-8")
    assert not masscal.calibrate(
        with_settings(job, "conformity", out_of_tolerance="failure")
    ).passed


# With a tolerance of 1 mg and U = 0.2 mg. Each limit belongs to the better side.
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("correction", "guarded", "simple", "four"),
    [
        (0.8, "pass", "pass", "pass"),
        (0.81, "fail", "pass", "conditional-pass"),
        (1.0, "fail", "pass", "conditional-pass"),
        (1.01, "fail", "fail", "conditional-fail"),
        (1.2, "fail", "fail", "conditional-fail"),
        (1.21, "fail", "fail", "fail"),
    ],
)
def test_decision_rules(sign, correction, guarded, simple, four):
    expected = {"r111": guarded, "guard-band": guarded, "simple": simple, "ilac-g8": four}
    for rule, outcome in expected.items():
        result = masscal.calibrate(one_weight(sign * correction, 0.1, rule=rule, tolerance_mg=1.0))
        found = result["w1"].conformity
        assert (rule, found.outcome, found.conforms) == (rule, outcome, outcome == "pass")
        assert found.acceptance_limit_mg == (1.0 if rule == "simple" else 0.8)
        assert result.passed
        assert (f"  {outcome.replace('-', ' ')}\n" in repr(result)) == ("-" in outcome)


def test_only_the_rule_of_r111_limits_the_uncertainty():
    for rule, conforms in (("r111", False), ("simple", True), ("guard-band", True)):
        result = masscal.calibrate(one_weight(0.0, 1.0, rule=rule, accuracy_class="F1"))
        assert (result["w1"].conformity.conforms, result.passed) == (conforms, conforms)
        assert warning_with(result, "limit MPE/3")


def test_an_uncertainty_of_exactly_a_third_is_allowed():
    """0.3 / 3 is below 0.1 in doubles."""
    assert verdict_of(one_weight(0.2, 0.05, nominal=2e5, accuracy_class="E2")).conforms


def test_a_tolerance_replaces_the_class():
    job = one_weight(3.0, 0.1, nominal=453592.37, tolerance_mg=4.5)
    result = masscal.calibrate(with_settings(job, accuracy_class="E2"))
    found = result["w1"].conformity
    assert (found.accuracy_class, found.mpe_mg, found.conforms) == (None, 4.5, True)
    assert "tolerance [mg]" in repr(result)
    with pytest.raises(masscal.InputError, match="tolerance must be"):
        verdict_of(one_weight(0.0, 0.1, tolerance_mg=-1.0))


def test_a_fine_tolerance_needs_the_buoyancy_as_a_class_does():
    job = fault("no-air")
    by_class = masscal.calibrate(job).weights[1]
    job = with_settings(job, accuracy_class=None)
    job = with_row(job, "weights", 1, accuracy_class=None, tolerance_mg=by_class.conformity.mpe_mg)
    found = masscal.calibrate(job).weights[1]
    assert (round(found.expanded_u_mg, 1), found.conformity.conforms) == (1.3, False)
    job = with_settings(one_weight(0.0, 0.05, tolerance_mg=1.0), "air", buoyancy="automatic")
    result = masscal.calibrate(job)
    assert "with the uncorrected buoyancy" in result.failed_checks[0]


@pytest.mark.parametrize("dof", [None, 4.0])
def test_the_probability_follows_the_certified_uncertainty(dof):
    job = with_row(one_weight(-0.7, 0.2, tolerance_mg=1.0), "comparisons", 0, dof=dof)
    found, law = verdict_of(job), stats.t(dof or np.inf)
    u = found.certified_u_mg / law.isf(stats.norm.sf(2))
    assert found.probability == pytest.approx(law.cdf(1.7 / u) - law.cdf(-0.3 / u), rel=1e-9)


def test_the_probabilities_of_jcgm_106(shared):
    rows = rows_of(shared("data/jcgm106/conformance-probability.csv"))
    assert len(rows) == 6
    for row in rows:
        y, u = float(row["y"]), float(row["u"])
        low, high = float(row["lower"] or y - 50 * u), float(row["upper"] or y + 50 * u)
        job = one_weight(y - (low + high) / 2, u, tolerance_mg=(high - low) / 2)
        found = verdict_of(with_settings(job, "conformity", uncertainty="calculated"))
        digits = len(row["p_published"]) - 2
        assert round(found.probability, digits) == float(row["p_published"])
        assert found.probability == pytest.approx(float(row["p_recomputed"]), abs=1e-5)


def test_the_risks_at_the_guard_bands_of_ilac_g8(shared):
    for row in rows_of(shared("data/jcgm106/ilac-g8-guard-bands.csv")):
        band = float(row["r"])
        job = one_weight(10 - 0.2 * band, 0.1, rule="guard-band", tolerance_mg=10.0)
        found = verdict_of(with_settings(job, "conformity", guard_band=band))
        assert found.conforms
        assert 1 - found.probability == pytest.approx(float(row["false_accept_recomputed"]), 1e-3)


@pytest.mark.parametrize(
    ("expanded", "certified"),
    [(0.1201, 0.13), (0.07, 0.07), (0.00029, 0.00029), (0.991, 1.0), (9.95, 10), (1101, 1200)],
)
def test_the_certified_uncertainty_is_rounded_up(expanded, certified):
    assert masscal.calibrate(one_weight(0.0, expanded / 2))["w1"].certified_u_mg == certified


CAPABILITIES = (Capability(1e6, 0.6), Capability(1e5, 0.06), Capability(2e5, 0.1))


@pytest.mark.parametrize(
    ("nominal", "certified", "is_outside"),
    [(1e6, 0.6, 0), (2e5, 0.1, 0), (6e5, 0.35, 0), (5e4, 0.06, 1), (2e6, 1.2, 1)],
)
def test_no_uncertainty_is_certified_below_the_capabilities(nominal, certified, is_outside):
    job = replace(one_weight(0.0, 0.001, nominal=nominal), capabilities=CAPABILITIES)
    result = masscal.calibrate(job)
    assert result["w1"].certified_u_mg == result["w1"].conventional.certified_u_mg == certified
    assert (result["w1"].expanded_u_mg, result["w0"].certified_u_mg) == (0.002, 0)
    assert (bool(warning_with(result, "does not reach")), result.passed) == (is_outside, True)


def test_capabilities_decide_verdicts_and_hold_for_sums():
    job = one_weight(0.0, 0.001, accuracy_class="E2")
    assert verdict_of(job).conforms
    job = replace(job, capabilities=CAPABILITIES, combinations=(Combination(("w0", "w1")),))
    result = masscal.calibrate(job)
    assert (result["w1"].conformity.uncertainty_met, result.passed) == (False, False)
    assert result.combinations[0].certified_u_mg == 1.2
    assert result.combination("w1 - w0").certified_u_mg == 0.002
    # 0.6 mg × 2.576 / 2
    assert masscal.calibrate(with_settings(job, coverage=0.99))["w1"].certified_u_mg == 0.78


def test_bad_capabilities(tmp_path):
    job = replace(one_weight(0.0, 0.1), capabilities=CAPABILITIES)
    masscal.save(job, tmp_path / "job")
    assert masscal.load(tmp_path / "job") == job == io.from_data(io.to_data(job))
    for text, message in (
        ("nominal [g],U [mg]\n1000,1\n1000,2", "row 3: an earlier row has the same nominal mass"),
        ("nominal [g],U [mg]\n1000,0", "row 2: the expanded uncertainty must be"),
        ("nominal [g],u [mg]\n1000,1", "is a standard uncertainty"),
        ("nominal [g],U (k=3) [mg]\n1000,1", "for k = 2"),
    ):
        (tmp_path / "job/capabilities.csv").write_text(text)
        with pytest.raises(masscal.InputError, match=message):
            masscal.calibrate(masscal.load(tmp_path / "job"))


def in_air(accuracy_class, nominal=1e6, **columns):
    job = from_design([nominal] * 2, [[-1, 1]], [0.0], 1e-4)
    job = with_row(job, "weights", 0, density_kg_m3=8000.0)
    job = with_row(job, "weights", 1, accuracy_class=accuracy_class, **columns)
    return with_row(job, "comparisons", 0, air_density_kg_m3=1.2)


@pytest.mark.parametrize(
    ("job", "is_met"),
    [
        (in_air("E2", density_kg_m3=8210.0), True),
        (in_air("E2", density_kg_m3=8400.0), False),
        (in_air("E2", volume_cm3=128.5), False),
        (in_air("F1", density_kg_m3=8400.0), True),
        (in_air("M1", density_kg_m3=2700.0), False),
        (in_air("E2", 10, density_kg_m3=2700.0), None),
        (in_air("M3", density_kg_m3=2700.0), None),
        (in_air("E2", material="brass"), False),
        (in_air("E2", material="brass", density_kg_m3=8200.0), True),
        (in_air("F1", material="brass"), None),
        (in_air("E2"), None),
    ],
)
def test_density_limits(job, is_met):
    result = masscal.calibrate(job)
    found = result["w1"].conformity
    assert (found.density_met, found.limits_met, result.passed) == (is_met, True, True)
    assert found.conforms == (is_met is not False) != bool(warning_with(result, "density does"))
    assert verdict_of(with_settings(job, "conformity", requirements="mass")).conforms


def weighed(accuracy_class: AccuracyClass, *patterns):
    readings = [
        reading
        for at, pattern in enumerate(patterns)
        for reading in sequence(
            f"s{at}", pattern, np.random.default_rng(at).normal(0, 0.01, 99)[: len(pattern)]
        )
    ]
    job = lettered(
        tuple(readings),
        sorted(set("".join(patterns))),
        Settings(accuracy_class=accuracy_class),
        balances=(Balance("b", accepted_reading_deviation_mg=0.01),),
    )
    return masscal.calibrate(with_settings(job, "air", buoyancy="corrected"))


def test_the_least_cycles_of_table_c3(shared):
    for row in rows_of(shared("data/oiml-r111-limits/minimum-cycles.csv")):
        for column, cycle in (("ABBA", "ABBA"), ("ABA", "ABA"), ("AB1..BnA", "ABCA")):
            least = int(row[column])
            for count in {least, max(least - 1, 1)}:
                found = weighed(row["class"], cycle * count)["B"].conformity
                assert (row, found.cycles_met) == (row, count == least)


def test_too_few_cycles_are_a_finding():
    result = weighed("E2", "ABBA", "ACCA", "ACCA", "ADADADA")
    assert [result[name].conformity.cycles_met for name in "BCD"] == [False, True, True]
    assert warning_with(result, "2 of ABBA").endswith("There are fewer for 'B'.")
    assert (result.passed, result["B"].conformity.conforms) == (True, True)
    assert verdict_of(in_air("E1", density_kg_m3=8000.0)).cycles_met is None


def in_climate(accuracy_class, *states, hours=1.0):
    """A comparison in each state of temperature and humidity, so many hours apart."""
    job = in_air(accuracy_class, density_kg_m3=8000.0)
    first = replace(job.comparisons[0], air_density_kg_m3=None, pressure_pa=1e5)
    rows = (
        replace(first, time_s=3600 * hours * at, temperature_c=warmth, humidity_percent=humidity)
        for at, (warmth, humidity) in enumerate(states)
    )
    return replace(job, comparisons=tuple(rows))


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (in_climate("E1", (20.0, 45), (20.3, 50)), ""),
        (in_climate("E1", (20.4, 45), (20.0, 45)), "changed by 0.40 K within 1 h (limit 0.3 K)"),
        (in_climate("E1", (20.0, 45), (20.4, 45), hours=2), ""),
        (in_climate("E1", (20, 45), (20.3, 45), (20.6, 45)), "by 0.60 K within 12 h"),
        (in_climate("E2", (20, 45), (20, 51), (20, 57), hours=2), "by 12 % within 4 h"),
        (in_climate("E2", (28, 45)), "the temperature reached 28.0 °C"),
        (in_climate("F1", (28, 35)), "C.2.1): the humidity reached 35.0 %"),
        (in_climate("M1", (28, 20), (30, 80)), ""),
        # Times that all start at 0 say nothing of how fast the climate changed.
        (in_climate("E1", (20, 45), (22, 45), hours=0), ""),
    ],
)
def test_climate_limits(job, words):
    result = masscal.calibrate(job)
    found = result["w1"].conformity
    assert (found.climate_met, found.conforms, result.passed) == (not words, True, True)
    assert words in warning_with(result, "The climate")


def test_the_climate_limits_of_table_c1(shared):
    for row in rows_of(shared("data/oiml-r111-limits/ambient-conditions.csv")):
        for column, hours in (
            ("t_change_per_h_K", 1),
            ("t_change_per_12h_K", 12),
            ("rh_change_per_4h_pct", 4),
        ):
            for share in (1.0, 1.01) if row[column] else ():
                step = share * float(row[column])
                later = (20, 41 + step) if hours == 4 else (20 + step, 41)
                job = in_climate(row["class"], (20, 41), later, hours=hours)
                assert (row, column, verdict_of(job).climate_met) == (row, column, share == 1)


def test_the_climate_may_come_from_a_log():
    job = in_climate("E2", (None, None), (None, None))
    log = tuple(
        ClimateRecord(1200.0 * at, temperature_c=20 + at / 2, pressure_pa=1e5, humidity_percent=50)
        for at in range(4)
    )
    assert "by 1.5 K within 1 h" in warning_with(
        masscal.calibrate(replace(job, climate=log)), "The climate"
    )
