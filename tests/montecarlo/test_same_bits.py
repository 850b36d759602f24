"""One model and seed give the same bits on every kernel, thread count and backend."""

import hashlib
import itertools
import operator
from functools import cache

import numpy as np
import pytest

import masscal
from masscal import model as m
from masscal.montecarlo import sample_blocks, samples


@cache
def reference(model, trials):
    return masscal.monte_carlo(model, trials, seed=5, backend="reference", regions=True)


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("trials", [2, 7, 65, 4096, 4097, 30001])
def test_core_equals_reference(everything, figures, kernel, trials, threads):
    result = masscal.monte_carlo(everything, trials, seed=5, threads=threads, regions=True)
    assert result.kernel == kernel
    assert figures(result) == figures(reference(everything, trials))


@pytest.mark.parametrize("method", ["gauss-markov", "wls", "ols", "orthogonal"])
def test_every_method_of_a_job(kilogram, figures, kernel, method):
    core = masscal.monte_carlo(kilogram, 13001, method=method)
    twin = masscal.monte_carlo(kilogram, 13001, method=method, backend="reference")
    assert figures(core) == figures(twin)
    assert figures(core) == figures(masscal.monte_carlo(masscal.calibrate(kilogram, method), 13001))


def test_samples_equal_reference_in_any_split(everything, kernel):
    whole = samples(everything, 70001, seed=2**64 - 1, backend="reference")
    np.testing.assert_array_equal(samples(everything, 70001, seed=2**64 - 1, threads=7), whole)
    blocks = list(sample_blocks(everything, 70001, seed=2**64 - 1, rows=9999))
    assert len(blocks) == 8
    np.testing.assert_array_equal(np.vstack(blocks), whole)


def test_the_rare_paths_of_the_normal_variates(kernel):
    model = m.Model({"z": m.normal("z", 0, 1)})
    z = samples(model, 600_000)
    assert (abs(z) > 4.21).sum() > 5
    np.testing.assert_array_equal(z, samples(model, 600_000, backend="reference"))


def test_every_fused_pair_of_operations(kernel):
    x, y, z = (m.normal(name, 3, 0.2) for name in "xyz")
    operations = [operator.add, operator.sub, operator.mul, operator.truediv]
    links = [*operations, *(lambda a, b, f=f: f(b, a) for f in operations), lambda a, _: -a]
    choices = itertools.product(links, [y, 1.7], links, [z, 0.3])
    model = m.Model({str(i): g(f(x, p), q) for i, (f, p, g, q) in enumerate(choices)})
    np.testing.assert_array_equal(samples(model, 70), samples(model, 70, backend="reference"))


@pytest.mark.parametrize("seed", range(12))
def test_random_graphs_reuse_slots_safely(kernel, seed):
    random = np.random.default_rng(seed)
    pool = [m.normal(f"x{i}", 1, 0.1 * (i > 1)) for i in range(8)]
    pool += m.multivariate_normal(["p", "q", "r"], [1, 1, 1], np.diag([0.01, 0, 0.02]))
    steps = [operator.add, operator.sub, operator.mul, lambda a, b: m.sin(a) / (2 + b * b)]
    for _ in range(50):
        a, b = random.integers(len(pool), size=2)
        pool.append(steps[random.integers(4)](pool[a], pool[b]))
    graph = m.Model({str(i): pool[k] for i, k in enumerate(random.permutation(61)[:12])})._graph
    for rows in (7, 9):
        matrix = random.normal(size=(rows, 10)) * (random.random((rows, 10)) < 0.97)
        graph = graph.with_linear_outputs(matrix, random.choice(len(graph.operations), 10), 0.5)
    model = m.Model._from_graph(graph, list("abcdefghi"))
    np.testing.assert_array_equal(samples(model, 130), samples(model, 130, backend="reference"))


def test_moments_only_has_the_same_moments(everything):
    plain, full = (masscal.monte_carlo(everything, 9000, coverage=p) for p in (None, 0.9))
    np.testing.assert_array_equal(plain.covariance, full.covariance)
    assert (plain.symmetric, plain.shortest, plain.histograms) == (None, None, ())


def test_an_input_keeps_its_draws_whatever_the_others_do():
    x = m.normal("x", 0, 1)
    alone = samples(m.Model({"x": x}), 5000)[:, 0]
    for other in (m.normal("w", 0, 1), m.student_t("w", 0, 1, dof=3)):
        np.testing.assert_array_equal(samples(m.Model({"w": other, "x": x}), 5000)[:, 1], alone)


def test_the_fingerprint_tells_models_apart():
    def of(name="x", value=1, u=1, other=0.5, combine=operator.sub, make=m.normal):
        a, _ = m.multivariate_normal(["a", "unused"], [0, 0], [[1, other], [other, 1]])
        model = m.Model({"y": combine(make(name, value, u=u), a)})
        return masscal.monte_carlo(model, 2).fingerprint

    changed = [of(name="z"), of(value=2), of(u=2), of(other=0.4), of(make=m.arcsine)]
    changed += [of(combine=operator.add), of(combine=lambda x, a: a - x)]
    assert len({of(), of(), *changed}) == 1 + len(changed)


def test_stream_version_1_keeps_its_bits(everything):
    """A recorded pattern. It proves nothing right; it fails if a seed's bits ever change."""
    result = masscal.monte_carlo(everything, 20001, seed=1)
    parts = [samples(everything, 20001, seed=1), result.mean, result.covariance]
    parts += [result.covariance_error, result.symmetric.low, result.shortest.high]
    digest = hashlib.sha256(b"".join(part.astype("<f8").tobytes() for part in parts)).hexdigest()
    assert (result.stream_version, digest[:16]) == (1, "84870264edc9acad")


@pytest.mark.parametrize("trials", [3, 300, 70000])
def test_histograms_of_awkward_outputs(figures, trials):
    """Heavy tails reach the open bins, and equal trials crowd one bin or leave no spread."""
    x, t = m.normal("x", 0, 1), m.student_t("t", 0, 1, dof=1)
    outputs = {
        "heavy": t * t * t * t * t,
        "one side": m.exp(9 * x),
        "mostly 0": m.maximum(x, 1.5) - 1.5,
        "half equal": m.maximum(x, 0.0),
        "few values": 1e16 + x,
        "tiny": 1e-310 * x,
    }
    core, twin = (
        masscal.monte_carlo(m.Model(outputs), trials, threads=2, backend=backend)
        for backend in ("core", "reference")
    )
    assert figures(core) == figures(twin)
