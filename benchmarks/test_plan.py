"""The plan of an E1 set, against a plain exchange heuristic in numpy."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import masscal
from masscal.job import ConformitySettings, Settings

JOB = masscal.load(Path(__file__).parents[1] / "tests/faults/plan-e1")
UNROUNDED = Settings(conformity=ConformitySettings(uncertainty="calculated"))
GROUP = "plan of an E1 set"


def comparisons_over_their_deviations():
    nominal = np.array([weight.nominal_mg for weight in JOB.weights])
    by_load = {}
    for count in range(1, 5):
        for pan in itertools.combinations(range(len(nominal)), count):
            by_load.setdefault(nominal[list(pan)].sum(), []).append(pan)
    unit, rows = np.eye(len(nominal)), []
    for load, pans in by_load.items():
        deviations = [b.accepted_deviation_mg for b in JOB.balances if load <= b.capacity_mg]
        for first, second in itertools.combinations(pans if deviations else (), 2):
            if not set(first) & set(second):
                rows.append(
                    (unit[list(first)].sum(0) - unit[list(second)].sum(0)) / min(deviations)
                )
    return np.array(rows)


def exchange(rows, limits):
    """Add the most useful weighings until the limits are met. Then drop one, and exchange."""
    prior = np.diag([JOB.weights[0].u_correction_mg ** -2] + [1e-2] * (len(limits) - 1))

    def covariance_of(chosen):
        return np.linalg.inv(prior + rows[chosen].T @ rows[chosen])

    def shortfall(variances):
        return np.log(np.maximum(variances / limits, 1)).sum(axis=-1)

    def with_best(chosen):
        covariance = covariance_of(chosen)
        images = rows @ covariance
        gains = images**2 / (1 + (images * rows).sum(axis=1, keepdims=True))
        return [*chosen, shortfall(np.diag(covariance) - gains).argmin()]

    def missed(chosen):
        return shortfall(np.diag(covariance_of(chosen)))

    chosen = []
    while missed(chosen):
        chosen = with_best(chosen)
    while not missed(chosen):
        best = chosen
        chosen = min((best[:at] + best[at + 1 :] for at in range(len(best))), key=missed)
        before = np.inf
        while 0 < missed(chosen) < before - 1e-9:
            before = missed(chosen)
            for _ in chosen:
                chosen = with_best(chosen[1:])
    return best


@pytest.mark.parametrize(
    ("name", "job", "options"),
    [
        ("masscal", JOB, {"max_on_pan": 4}),
        ("masscal, unrounded targets", replace(JOB, settings=UNROUNDED), {"max_on_pan": 4}),
        ("masscal, without checks", JOB, {"max_on_pan": 4, "robust": False}),
        ("masscal, no limit on the pan", JOB, {}),
    ],
)
def test_plan(measure, note, name, job, options):
    found = measure(
        GROUP, name, lambda: masscal.plan(job, threads=1, **options), rounds=1, warmup=0
    )
    note(f"{name}: {found.weighings} weighings, and the bound is {found.lower_bound}")
    assert all(one.expanded_u_mg <= one.target_mg for one in found.weights if one.target_mg)


def test_exchange(measure, note):
    """It has the easier task, because its weighings need not check each other."""
    weights = masscal.plan(JOB, max_on_pan=4, time_limit_s=0).weights
    # A weight without a target must only be determined.
    limits = np.array([((one.target_mg or 1.0) / 2) ** 2 for one in weights])
    rows = comparisons_over_their_deviations()
    with threadpool_limits(1):
        chosen = measure(
            GROUP, "numpy, exchange", lambda: exchange(rows, limits), rounds=1, warmup=0
        )
    note(f"exchange: {len(chosen)} weighings of {len(rows)} comparisons, without checks")
