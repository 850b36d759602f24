"""Threads, executors, time limits, Ctrl-C, streams and tables."""

import _thread
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import product
from multiprocessing import get_context

import numpy as np
import pytest
from clusters import dask_client

from masscal import schemes
from masscal.reference import schemes as reference
from masscal.schemes import Problem, enumeration, search

DECADE = Problem([1000, 500, 200, 200, 100, 100], weighings=14)
WITH_TIES = Problem([5, 2, 2, 1, 1, 1], weighings=9, loss="worst")
DOUBLED = Problem([1000, 1000, 500, 500, 200, 200, 100, 100], weighings=14)
OPTIMUM = 0.632248718520
HOPELESS = Problem([1] * 9, weighings=17)


@pytest.mark.parametrize("threads", [2, 7])
def test_threads_do_not_matter(threads):
    assert schemes.design(WITH_TIES, threads=threads) == schemes.design(WITH_TIES, threads=1)
    # The tree of columns proves this one, which has several optima.
    large = replace(DOUBLED, loss="relative")
    assert schemes.design(large, threads=threads) == schemes.design(large, threads=1)
    assert schemes.rank(DECADE, 30, threads=threads) == schemes.rank(DECADE, 30, threads=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(2, mp_context=get_context("spawn")),
        dask_client,
    ],
    ids=["threads", "processes", "dask"],
)
def test_an_executor_gives_the_same(make, monkeypatch):
    monkeypatch.setattr(search, "_TASK_S", 0.015)
    monkeypatch.setattr(enumeration, "_TASK_PARTS", 2)
    problem = replace(DOUBLED, weighings=9)
    calls = []
    with make() as executor:
        found = schemes.design(
            problem, executor=executor, progress=lambda *call: calls.append(call)
        )
        assert found == schemes.design(problem)
        assert schemes.rank(DECADE, 30, executor=executor) == schemes.rank(DECADE, 30)
        assert not schemes.design(HOPELESS, executor=executor, time_limit_s=0.2).proved_optimal
    assert calls[-1] == (1000, 1000)


def test_a_time_limit_leaves_a_true_gap():
    found = schemes.design(DOUBLED, time_limit_s=0)
    assert not found.proved_optimal
    assert 0.9 * OPTIMUM < found.lower_bound < OPTIMUM <= found.scheme.loss
    assert "NOT proved optimal" in str(found)


@pytest.mark.parametrize("on_executor", [False, True])
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_returns_the_best_so_far(on_executor):
    with ThreadPoolExecutor(1) as pool:
        found = schemes.design(
            HOPELESS,
            threads=2,
            executor=pool if on_executor else None,
            progress=lambda *_: _thread.interrupt_main(),
        )
    assert found.interrupted
    assert not found.proved_optimal
    assert 0 < found.gap < 0.5
    assert schemes.score(HOPELESS, found.scheme.rows) == found.scheme


def test_an_error_in_the_progress_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        schemes.design(HOPELESS, progress=lambda *_: 1 / 0)


@pytest.mark.parametrize("loss", ["absolute", "relative", "worst", "determinant"])
def test_the_stream_holds_every_scheme_up_to_the_limit(loss):
    problem = replace(DECADE, weighings=7, loss=loss, robust=loss == "relative")
    expected = reference.brute_force(problem, 25)
    limit = float(expected.best[-1][0])
    streamed = {
        tuple(map(tuple, rows.tolist())): value
        for rows, value in schemes.stream(problem, max_loss=limit)
    }
    assert list(streamed) == sorted(rows for _, rows in expected.best)
    assert streamed == pytest.approx(
        {rows: float(value) for value, rows in expected.best}, rel=1e-12
    )
    below = list(schemes.stream(problem, max_loss=np.nextafter(limit, 0)))
    assert len(below) == sum(float(value) < limit for value, _ in expected.best)
    assert sum(1 for _ in schemes.stream(problem)) == expected.valid


def test_the_stream_spans_its_parts():
    ranking = schemes.rank(DECADE, 2000)
    streamed = schemes.stream(DECADE, max_loss=ranking.schemes[-1].loss)
    assert [rows.tolist() for rows, _ in streamed] == sorted(
        np.array([s.rows for s in ranking.schemes]).tolist()
    )


def test_loss_table():
    table = schemes.loss_table(replace(DECADE, weighings=10))
    assert table.weighings == (5, 6, 7, 8, 9, 10)
    assert table.losses[3::2] == table.lower_bounds[3::2] == (11 / 12, 137 / 180)
    assert [number for number, _ in table.omitted] == [1, 2, 3, 4]
    assert pickle.loads(pickle.dumps(table)) == table
    orthogonal = schemes.loss_table(replace(DECADE, orthogonal=True), [11, 12])
    assert orthogonal.designs[0].scheme.exact_loss == Fraction(13, 20)
    assert "orthogonal" in dict(orthogonal.omitted)[11]


def test_a_large_enumeration_counts_every_scheme_once():
    """Many parts and full batches, against the rank of every set of distinct comparisons."""
    problem = replace(DECADE, weighings=19, max_repeats=5, required=[[0, 0, 0, 0, 1, -1]])
    rows = np.array(schemes.comparisons(problem))
    total = valid = 0
    for used in product([False, True], repeat=9):
        ways = np.polynomial.Polynomial([0, 1, 1, 1, 1, 1]) ** (sum(used) + 1)
        count = int(ways.coef[19]) if ways.degree() >= 19 else 0
        total += count
        valid += count * (np.linalg.matrix_rank(rows[[*used, True]]) == 5)
    ranking = schemes.rank(problem)
    assert (ranking.total, ranking.valid) == (total, valid)
    assert ranking.schemes[0] == schemes.design(problem).scheme
