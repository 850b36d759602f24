"""Enumeration against batched numpy, and the proof against SCIP. One thread unless it is named."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from masscal import schemes

DECADE = schemes.Problem([1000, 500, 200, 200, 100, 100], weighings=14)
THIRD_100 = schemes.Problem([1000, 500, 200, 200, 100, 100, 100], weighings=14)
DOUBLED = schemes.Problem([1000, 1000, 500, 500, 200, 200, 100, 100], weighings=14)
TWO_DECADES = schemes.Problem([1000, 500, 200, 200, 100, 50, 20, 20, 10, 10], weighings=20)
ENUMERATION = "enumeration of 817 190 schemes, per scheme"
PROOF = "proof for 32 comparisons, 14 weighings"
SCIP_LIMIT_S = 20


def unknown_columns(problem):
    return np.array(schemes.comparisons(problem), dtype=float)[:, 1:]


def test_enumeration(measure):
    ranking = measure(
        ENUMERATION, "masscal", lambda: schemes.rank(DECADE, threads=1), per=817_190, rounds=100
    )
    assert (ranking.valid, ranking.schemes[0].loss) == (476_762, 127 / 240)


def test_enumeration_numpy(measure):
    rows = unknown_columns(DECADE)
    products = np.einsum("ja,jb->jab", rows, rows).reshape(10, 25)
    # Listing the schemes is not timed.
    bars = np.array(list(itertools.combinations(range(23), 9)))
    counts = np.diff(bars, prepend=-1, append=23) - 1.0

    def run():
        valid, best = 0, np.inf
        for batch in np.array_split(counts, 200):
            normal = (batch @ products).reshape(-1, 5, 5)
            regular = normal[np.linalg.det(normal) > 0.5]
            valid += len(regular)
            best = np.einsum("saa->s", np.linalg.inv(regular)).min(initial=best)
        return valid, best

    with threadpool_limits(1):
        found = measure(
            ENUMERATION,
            "numpy, batched det and inv",
            run,
            per=817_190,
            target="≥ 100×",
            rounds=3,
            warmup=0,
        )
    assert found == (476_762, pytest.approx(127 / 240))


def test_proof(measure):
    found = measure(PROOF, "masscal", lambda: schemes.design(THIRD_100, threads=1), rounds=10)
    assert found.proved_optimal
    assert found.scheme.loss == pytest.approx(0.594771689498, abs=1e-12)


def test_proof_scip(measure, note):
    """The mixed-integer second-order cone programme for exact A-optimal designs: the trace of the
    covariance is the least Σ |z_j|² / n_j with Σ a_j z_jᵀ = I."""
    scip = pytest.importorskip("pyscipopt")
    rows = unknown_columns(THIRD_100)
    size, unknowns = rows.shape
    model = scip.Model()
    model.hideOutput()
    model.setParam("limits/time", SCIP_LIMIT_S)
    counts = [model.addVar(vtype="I", ub=14) for _ in rows]
    shares = [model.addVar(ub=1) for _ in rows]
    z = [[model.addVar(lb=-1, ub=1) for _ in range(unknowns)] for _ in rows]
    model.addCons(scip.quicksum(counts) == 14)
    for a, b in itertools.product(range(unknowns), repeat=2):
        model.addCons(scip.quicksum(rows[j, a] * z[j][b] for j in range(size)) == int(a == b))
    for j in range(size):
        model.addCons(scip.quicksum(entry * entry for entry in z[j]) <= shares[j] * counts[j])
    model.setObjective(scip.quicksum(shares))

    measure(
        PROOF,
        f"SCIP, stopped after {SCIP_LIMIT_S} s at most",
        model.optimize,
        target="≥ 100×",
        rounds=1,
        warmup=0,
    )
    # Its own objective may be below the optimum, by its tolerance on the cones.
    chosen = rows.repeat([round(model.getVal(count)) for count in counts], axis=0)
    loss, bound = np.trace(np.linalg.inv(chosen.T @ chosen)), model.getDualbound()
    note(f"SCIP: {model.getStatus()}, loss {loss:.6f}, bound {bound:.6f}")
    assert bound - 1e-4 <= 0.594771689498 <= loss + 1e-12


HARD_PROOFS = {
    "a doubled decade, absolute": (DOUBLED, 0.632248718520),
    "a doubled decade, relative": (replace(DOUBLED, loss="relative"), 22.2708791209),
    "a doubled decade, worst": (replace(DOUBLED, loss="worst"), 5 / 51),
    "eight equal weights, absolute": (schemes.Problem([1] * 8, weighings=12), 1.08502252252),
    "two decades, absolute": (TWO_DECADES, 0.733257142857),
    "two decades, relative": (replace(TWO_DECADES, loss="relative"), 1617.98399787),
    "two decades, worst": (replace(TWO_DECADES, loss="worst"), 0.0903885714286),
}


@pytest.mark.parametrize("threads", [2, 1])
@pytest.mark.parametrize("name", HARD_PROOFS)
def test_hard_proof(measure, name, threads):
    problem, loss = HARD_PROOFS[name]
    found = measure(
        f"proof for {name} (target 15 s on two cores)",
        f"masscal, threads={threads}",
        lambda: schemes.design(problem, threads=threads, time_limit_s=60),
        rounds=1,
        warmup=0,
    )
    assert found.proved_optimal
    assert found.scheme.loss == pytest.approx(loss, rel=1e-11)
