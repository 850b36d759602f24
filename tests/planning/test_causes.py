"""What a plan says when a target cannot be met or the job is not fit for planning."""

from dataclasses import replace

import pytest
from small_sets import small_job

import masscal
from masscal.job import Balance, Capability, Combination, ReadingSettings, Settings, Weight

JOB = small_job((10, 5, 2, 2, 1, 1), (0.012, 0.008, 0.008, 0.006, 0.006))


def with_weight(job, at, **cells):
    weights = list(job.weights)
    weights[at] = replace(weights[at], **cells)
    return replace(job, weights=tuple(weights))


def in_air(job, u_volume_cm3):
    weights = [replace(w, volume_cm3=w.nominal_mg / 8000, u_volume_cm3=0.0) for w in job.weights]
    return with_weight(replace(job, weights=tuple(weights)), 2, u_volume_cm3=u_volume_cm3)


E2 = with_weight(JOB, 1, target_u_mg=None, accuracy_class="E2")


@pytest.mark.parametrize(
    ("job", "options", "words"),
    [
        (with_weight(JOB, 0, u_correction_mg=0.02), {}, "'w1' .* 0.0200 mg.*'correction of refer"),
        (in_air(JOB, 0.01), {}, "'w2' .* 0.0240 mg.*'volume of w2'"),
        (small_job((1, 1), (0.005,), ((1, 1.0),)), {}, "(?s)at most 1000 weighings.*balance 'B1'"),
        (small_job((1, 1), (0.009,)), {"max_repeats": 3}, "(?s)no plan can.*the balance 'B1'"),
        (
            replace(JOB, balances=(Balance("B", accepted_deviation_mg=1, capacity_mg=5e3),)),
            {},
            "'B', takes 5 g",
        ),
        (JOB, {"max_on_pan": 2}, "more than 2 on a pan"),
        (small_job((10, 5, 2, 2, 1), [1] * 4), {}, "Too few combinations"),
        (with_weight(JOB, 1, height_mm=5.0), {}, "Some weights have a height"),
        (small_job((1, 1), (1,)), {"forbidden": [(1, -1)]}, "a comparison that is forbidden"),
        (replace(E2, capabilities=(Capability(5e3, 0.02),)), {}, "'capabilities' does not let"),
        (with_weight(E2, 1, nominal_mg=4e3), {}, "has no weight of the nominal mass of 'w1'"),
        (small_job((1, 1), (None,)), {}, "no weight has a target"),
        (replace(JOB, balances=()), {}, "needs the table 'balances'"),
        (replace(JOB, balances=(Balance("B"),)), {}, "how well the balances repeat"),
        (with_weight(JOB, 0, role="check"), {}, "has no reference"),
        (with_weight(JOB, 1, nominal_mg=-1.0), {}, r"weights\[1\].*nominal mass"),
        (small_job([1] * 129, [1] * 128), {}, "from 2 to 128 weights"),
        (JOB, {"required": [(1, -1, 0, 0, 0, 0)]}, "same nominal mass on both sides"),
        (JOB, {"required": [(1, -1)]}, "for each of the job's 6 weights"),
        (
            small_job((1, 1), (1,)),
            {"max_repeats": 1},
            r"constraints:\n- the repeats .* at most 1\n- the other weighings check[^\n]*$",
        ),
        (JOB, {"reserve": 1}, "reserve is a fraction"),
        (JOB, {"max_cycles": 101}, "max_cycles must be from 1 to 100"),
        (JOB, {"time_limit_s": -1}, "time limit"),
    ],
)
def test_the_cause_is_named(job, options, words):
    with pytest.raises(masscal.InputError, match=words):
        masscal.plan(job, **options)


def test_the_largest_part_of_each_variance_is_named():
    job = in_air(with_weight(JOB, 0, u_correction_mg=0.01), 0.0025)
    found = masscal.plan(job, time_limit_s=0)
    assert [(weight.dominant_source, weight.dominant) for weight in found.weights[1:5:3]] == [
        ("reference", "correction of reference"),
        ("balance", "B1"),
    ]
    assert found.weights[2].dominant == "volume of w2"
    half_of_reference = 0.005 / (found.weights[1].expanded_u_mg / 2)
    assert found.weights[1].dominant_share == pytest.approx(half_of_reference**2)
    assert any("expects 1013.25 hPa" in warning for warning in found.warnings)


@pytest.mark.parametrize(("resolution_mg", "warned"), [(None, 0), (0.001, 0), (0.01, 1)])
def test_only_a_coarse_resolution_is_warned_of(resolution_mg, warned):
    balance = Balance("B", resolution_mg, accepted_reading_deviation_mg=0.007)
    settings = Settings(readings=ReadingSettings(repeatability="accepted"))
    job = replace(small_job((1, 1), (0.008,)), balances=(balance,), settings=settings)
    found = [text for text in masscal.plan(job).warnings if "no densities" not in text]
    assert ["less than its scale interval" in text for text in found] == [True] * warned


@pytest.mark.parametrize("job", [JOB, replace(JOB, settings=Settings(accuracy_class="E1"))])
def test_the_missing_buoyancy_is_warned_of_once(job):
    assert sum("buoyancy" in text for text in masscal.plan(job, time_limit_s=0).warnings) == 1


@pytest.mark.parametrize(("most", "warned"), [(2, True), (3, False)])
def test_too_few_cycles_for_the_class_are_warned_of(most, warned):
    job = with_weight(small_job((1, 1), (1,)), 1, accuracy_class="E1")
    job = replace(job, balances=(Balance("B", accepted_reading_deviation_mg=0.001),))
    found = masscal.plan(job, max_cycles=most)
    assert any("asks for 3 cycles" in text for text in found.warnings) == warned


def test_a_job_without_measurements_is_sent_to_the_plan(run, examples):
    outcome = run("calibrate", examples / "plan")
    assert (outcome.exit_code, "`masscal plan` can choose" in outcome.stderr) == (2, True)


def test_check_standards_are_measured_unless_they_are_left_out():
    job = replace(JOB, weights=(*JOB.weights, Weight("check", 1e3, "check", 0.0)))
    assert any(row[-1] for row in masscal.plan(job, time_limit_s=0).scheme)
    without = masscal.plan(job, check_standards=False, time_limit_s=0)
    assert not any(row[-1] for row in without.scheme)
    assert without.empty_job().weights == JOB.weights


def test_a_restraint_and_a_reserve():
    weights = tuple(Weight(name, 1e6) for name in "ABC")
    job = replace(
        JOB,
        weights=weights,
        combinations=(Combination(("A", "B"), (), "reference", 0.0, 0.0),),
        balances=(Balance("B", accepted_deviation_mg=0.149),),
        settings=Settings(accuracy_class="E1"),
    )
    found = masscal.plan(job, reserve=0.1)
    assert [weight.target_mg for weight in found.weights] == pytest.approx([0.15] * 3)
    # C against A twice and B twice gives each weight the variance s²/4.
    assert (found.weighings, found.proved_optimal) == (4, True)
    assert [weight.expanded_u_mg for weight in found.weights] == pytest.approx([0.149] * 3)
