"""Plans against brute force and against least squares in numpy."""

import concurrent.futures
import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from clusters import dask_client
from small_sets import every_row_is_checked, expanded_u_of, small_job

import masscal
from masscal.job import Balance, ClimateRecord, Job, Weight
from masscal.reference.plan import fewest_weighings

E1_SET = masscal.load(Path(__file__).parents[1] / "faults/plan-e1")
TWO_BALANCES = ((2, 0.005), (10, 0.01))


@pytest.mark.parametrize(
    ("nominal", "targets", "balances", "options"),
    [
        ((1, 1), (0.009,), ((1, 0.01),), {}),
        ((1, 1, 1, 1), (0.0135, 0.0135, 0.0135), ((2, 0.01),), {}),
        ((1, 1, 1, 1), (0.011, 0.02, 0.05), ((2, 0.01),), {"max_on_pan": 1}),
        ((1, 1, 1, 1), (0.02, 0.02, 0.02), ((2, 0.01),), {"orthogonal": True}),
        ((2, 2, 1, 1), (0.012, 0.008, 0.008), ((3, 0.01),), {"robust": False}),
        ((5, 2, 2, 1, 1), (0.008, 0.008, 0.006, 0.006), TWO_BALANCES, {}),
        ((5, 3, 2, 1, 1), (0.011, 0.009, 0.009, 0.009), ((10, 0.01),), {"max_repeats": 1}),
        ((10, 5, 2, 2, 1, 1), (0.012, 0.008, 0.008, 0.006, 0.006), TWO_BALANCES, {}),
        ((10, 5, 2, 2, 1, 1), (1, 1, 1, 1, 1), TWO_BALANCES, {}),
        ((10, 5, 2, 2, 1, 1), (1, 1, 1, 1, 1), TWO_BALANCES, {"robust": False}),
    ],
)
def test_small_plans_agree_with_brute_force(nominal, targets, balances, options):
    job = small_job(nominal, targets, balances)
    found = masscal.plan(job, threads=1, **options)
    best = fewest_weighings(nominal, 0.002, balances, targets, most=10, **options)
    assert (found.weighings, found.lower_bound, found.proved_optimal) == (
        len(best),
        len(best),
        True,
    )
    predicted = [weight.expanded_u_mg for weight in found.weights]
    assert predicted == pytest.approx(expanded_u_of(job, found.scheme), rel=1e-9)
    assert np.all(predicted[1:] <= np.array(targets))


def test_the_e1_set():
    """The search is stopped early, when an attempt has failed for the first time."""

    def stop_after_the_first_failure(done, _):
        if done:
            raise KeyboardInterrupt

    found = masscal.plan(E1_SET, max_on_pan=4, threads=1, progress=stop_after_the_first_failure)
    scheme = np.array(found.scheme)
    assert 45 <= found.lower_bound <= len(scheme) <= 60
    assert "was interrupted" in found.warnings[-1]
    assert max((scheme == 1).sum(axis=1).max(), (scheme == -1).sum(axis=1).max()) <= 4
    assert not (scheme @ [weight.nominal_mg for weight in E1_SET.weights]).any()
    assert every_row_is_checked(E1_SET, scheme)
    expanded = expanded_u_of(E1_SET, scheme)
    assert [weight.expanded_u_mg for weight in found.weights] == pytest.approx(expanded, rel=1e-8)
    for weight, u in zip(E1_SET.weights, expanded, strict=True):
        if weight.accuracy_class:
            assert (
                u <= masscal.calibration.maximum_permissible_error_mg(weight.nominal_mg, "E1") / 3
            )
    # The verdict rounds U up to two digits, and 0.05 mg / 3 is between 0.016 mg and 0.017 mg.
    assert {weight.name: weight.target_mg for weight in found.weights}["100g"] == 0.016
    assert [balance for balance, _ in itertools.groupby(s.balance for s in found.steps)] == [
        "balance 3",
        "balance 2",
        "balance 1",
    ]


def test_a_set_from_tonnes_to_milligrams():
    weights = [Weight("reference", 1e6, "reference", 0.0, 0.02), Weight("1t", 1e9)]
    for power, (size, mark) in itertools.product(
        range(9), ((5, ""), (5, "*"), (2, ""), (2, "*"), (1, ""), (1, "*"), (1, "**"))
    ):
        weights.append(Weight(f"{size}e{power}{mark}", size * 10.0**power))
    balances = ((5e3, 0.004), (1e5, 0.02), (1e6, 0.1), (1e7, 1), (1e8, 10), (1e9, 100))
    job = Job(
        tuple(weights),
        balances=tuple(
            Balance(f"up to {most:g}", accepted_deviation_mg=s, capacity_mg=most)
            for most, s in balances
        ),
        settings=masscal.job.Settings(accuracy_class="F1"),
    )
    found = masscal.plan(job, max_on_pan=4, time_limit_s=0)
    assert (len(weights), found.finished, found.proved_optimal) == (65, False, False)
    assert 65 <= found.lower_bound <= found.weighings
    assert every_row_is_checked(job, found.scheme)
    expanded = expanded_u_of(job, found.scheme)
    assert [weight.expanded_u_mg for weight in found.weights] == pytest.approx(expanded, rel=1e-6)
    assert all(u <= w.target_mg for u, w in zip(expanded[1:], found.weights[1:], strict=True))


def test_a_large_weight_against_many_small_ones():
    job = small_job((500, *[20] * 26), [0.05] * 26, u_reference_mg=0.1)
    found = masscal.plan(job, time_limit_s=0)
    assert max(len(step.plus) for step in found.steps) == 25
    assert max(expanded_u_of(job, found.scheme)[1:]) <= 0.05


def timed_job(target_mg, *balances):
    return replace(small_job((1, 1), (target_mg,), u_reference_mg=0.0), balances=balances)


def test_the_cycles_are_the_fewest_that_serve():
    """n cycles of ABBA give the variance s²/n, so U = 2 × 0.01/√n needs 7 of them for 0.0076."""
    found = masscal.plan(timed_job(0.0076, Balance("B", accepted_reading_deviation_mg=0.01)))
    assert (found.weighings, sum(step.cycles for step in found.steps)) == (2, 7)
    assert found.weights[1].expanded_u_mg == pytest.approx(0.02 / 7**0.5)
    assert {step.order for step in found.steps} <= {"ABBA" * n for n in range(1, 7)}


@pytest.mark.parametrize(("seconds", "chosen", "cycles"), [(30, "fine", 4), (50, "fast", 16)])
def test_the_time_decides_between_balances(seconds, chosen, cycles):
    fine = Balance("fine", accepted_reading_deviation_mg=0.01, reading_time_s=seconds)
    fast = Balance("fast", accepted_reading_deviation_mg=0.02, reading_time_s=10)
    found = masscal.plan(timed_job(0.01001, fine, fast))
    assert {step.balance for step in found.steps} == {chosen}
    assert found.time_s == found.lower_bound_s == 4 * cycles * (seconds if chosen == "fine" else 10)
    assert (found.proved_optimal, found.weighings) == (True, 2)


def test_repeats_do_not_average_out_an_error_of_the_same_loads():
    """Each pair of loads keeps 0.01 mg of eccentricity, so only other pairs can help."""
    balance = Balance("B", accepted_deviation_mg=0.001, u_eccentricity_mg=0.01)
    job = replace(small_job((1, 1, 1), (0.017, 0.017), u_reference_mg=0.0), balances=(balance,))
    found = masscal.plan(job, robust=False)
    assert len(set(found.scheme)) == found.weighings == 3
    assert found.weights[1].expanded_u_mg == pytest.approx(2 * (2 / 3 * 1.01e-4) ** 0.5)


def test_the_better_balance_may_change_with_the_load():
    """The first has 0.001 mg at 1 g, but its eccentricity makes that 0.1 mg at 1 kg."""
    sensitive = {"u_eccentricity_mg": 0.1, "eccentricity_load_mg": 1e6}
    balances = (
        Balance("light", accepted_deviation_mg=0.001, capacity_mg=1e6, **sensitive),
        Balance("heavy", accepted_deviation_mg=0.02, capacity_mg=1e6),
    )
    job = small_job((1000, 1000, 1, 1), (0.03, None, 0.005))
    small = replace(job.weights[0], name="gram", nominal_mg=1e3)
    job = replace(job, weights=(*job.weights[:2], small, job.weights[3]), balances=balances)
    found = masscal.plan(job)
    assert [(step.load_mg, step.balance) for step in found.steps] == [
        *[(1e6, "heavy")] * 2,
        *[(1e3, "light")] * 2,
    ]
    assert found.proved_optimal


def test_the_bound_allows_for_a_balance_that_indicates_conventional_mass():
    """Air of 1.2 kg/m³ shortens its differences by 0.015 %, so four give just below 0.01 mg."""
    job = timed_job(0.009999, Balance("B", accepted_deviation_mg=0.01, indicates="conventional"))
    weights = tuple(replace(w, density_kg_m3=8000.0, u_density_kg_m3=0.0) for w in job.weights)
    air = ClimateRecord(0.0, air_density_kg_m3=1.2)
    found = masscal.plan(replace(job, weights=weights, climate=(air,)))
    assert (found.weighings, found.lower_bound) == (4, 4)
    assert found.weights[1].expanded_u_mg == pytest.approx(0.01 * (1 - 1.2 / 8000))


def test_required_and_forbidden_comparisons_and_the_total_of_readings():
    job = small_job((2, 2, 1, 1), (0.012, 0.008, 0.008))
    free = masscal.plan(job)
    rows = {"required": [(0, 0, 1, -1)] * 3, "forbidden": [(1, -1, 0, 0)]}
    found = masscal.plan(job, **rows)
    assert found.scheme.count((0, 0, -1, 1)) >= 3
    assert (-1, 1, 0, 0) not in found.scheme
    assert (found.weighings > free.weighings, found.proved_optimal) == (True, True)
    assert masscal.plan(job, total_readings=4 * free.weighings).weighings == free.weighings
    with pytest.raises(masscal.InputError, match="no plan can meet every target and constraint"):
        masscal.plan(job, total_readings=4 * free.weighings - 1)


def test_the_plan_depends_on_neither_threads_nor_executors():
    job = small_job((10, 5, 2, 2, 1, 1), (0.007, 0.004, 0.004, 0.004, 0.004))
    alone = masscal.plan(job, threads=1)
    assert masscal.plan(job, threads=3).scheme == alone.scheme
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        assert masscal.plan(job, executor=pool).scheme == alone.scheme
    with dask_client() as client:
        assert masscal.plan(job, executor=client).to_json() == alone.to_json()
