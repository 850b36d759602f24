"""The time from a loaded job to a stable answer, accelerated and plain, with all threads."""

import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import masscal

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
# The plain run of the whole set is given up after this time, so its ratio is then a lower limit.
PATIENCE_S = 75


def three_digits(job):
    return masscal.monte_carlo(job, digits=3)


def until_decided(job):
    """A plain run with `digits` stops while verdicts are undecided, so this one is extended."""
    end, result = time.perf_counter() + PATIENCE_S, masscal.calibrate(job)
    run = masscal.monte_carlo(result)
    while "undecided" in run.validation.verdicts and time.perf_counter() < end:
        run = masscal.monte_carlo(result, run.trials + min(run.trials // 4, 10**6), resume=run)
    return run


# The title, the example, its digits, the plain run, and the target of the ratio.
CASES = [
    ("Three stable digits of the kilogram", "kilogram", 3, three_digits, 100),
    ("Every weight of the whole set decided at two digits", "whole-set", 2, until_decided, 30),
]


@pytest.fixture(scope="module", params=CASES, ids=[case[1] for case in CASES])
def case(request):
    title, example, digits, plain, target = request.param
    job = masscal.load(EXAMPLES / example)
    accelerated = partial(masscal.monte_carlo, job, digits=digits, accelerate=True)
    return f"{title}, all threads", accelerated, partial(plain, job), target


def test_accelerated(measure, case):
    group, accelerated, _, _ = case
    fast = measure(group, "accelerated", accelerated, rounds=5)
    assert fast.stable
    assert "undecided" not in fast.validation.verdicts


def test_plain(measure, note, case):
    group, accelerated, plain, target = case
    fast = accelerated()
    slow = measure(group, "plain", plain, target=f"≥ {target}×", rounds=1, warmup=0)
    for end in ("low", "high"):
        ends = [getattr(run.symmetric, end) for run in (fast, slow)]
        errors = [getattr(run.symmetric, f"{end}_error") for run in (fast, slow)]
        assert (abs(np.subtract(*ends)) <= 4.5 * np.hypot(*errors)).all()
    for one, other in zip(fast.validation.verdicts, slow.validation.verdicts, strict=True):
        assert other in (one, "undecided")
    undecided = slow.validation.verdicts.count("undecided")
    note(
        f"{group}: {fast.trials} accelerated trials, {slow.trials} plain ones"
        + f", which left {undecided} undecided, so the ratio is a lower limit" * bool(undecided)
    )
