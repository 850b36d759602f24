"""Normal variates beside the fastest generators for Python, and those peers on the kilogram.

A peer only fills an array that fits in the cache. masscal runs a whole Monte Carlo of the sum of
the variates, with its mean and variance, because it has no call that only draws.
"""

import numpy as np
import pytest
from kilogram_peers import ONE_THREAD, TRIALS, check, from_sums, numpy_trials
from threadpoolctl import threadpool_limits

import masscal
from masscal.model import Model, normal

GROUP = "Normal variates, one thread, time for each"
INPUTS, BLOCK = 27, 1000


def randompack(engine):
    generator = pytest.importorskip("randompack").Rng(engine)
    generator.seed(0)
    block = np.empty((INPUTS, BLOCK))
    return lambda: generator.normal(out=block)


def mkl_random(engine, method):
    generator = pytest.importorskip("mkl_random").MKLRandomState(0, brng=engine)
    return lambda: generator.standard_normal((INPUTS, BLOCK), method=method)


def numpy(engine):
    generator, block = np.random.Generator(getattr(np.random, engine)(0)), np.empty((INPUTS, BLOCK))
    return lambda: generator.standard_normal(out=block)


PEERS = [
    (randompack, ("x256++simd",)),
    (randompack, ("sfc64simd",)),
    (mkl_random, ("SFMT19937", "ICDF")),
    (mkl_random, ("SFMT19937", "BoxMuller2")),
    (numpy, ("SFC64",)),
]
NAMES = [", ".join((peer.__name__, *options)) for peer, options in PEERS]


@pytest.fixture(params=NAMES)
def peer(request):
    """A peer's name, and a call that gives a block of its variates."""
    make, options = PEERS[NAMES.index(request.param)]
    draw = make(*options)
    with threadpool_limits(1):
        yield request.param, draw


def test_masscal(measure):
    model = Model({"sum": sum(normal(f"z{k}", 0, 1) for k in range(INPUTS))})
    run = lambda: masscal.monte_carlo(model, TRIALS, threads=1, coverage=None)  # noqa: E731
    result = measure(GROUP, "masscal, with their sum", run, per=INPUTS * TRIALS, rounds=10)
    assert abs(result.u[0] - np.sqrt(INPUTS)) < 5 * result.u_error[0]


def test_variates_alone(measure, peer):
    name, draw = peer

    def run():
        for _ in range(TRIALS // BLOCK - 1):
            draw()
        return draw()

    last = measure(GROUP, name, run, per=INPUTS * TRIALS, rounds=5)
    assert abs(last.mean()) < 5 / np.sqrt(last.size)
    assert abs(last.std() - 1) < 5 / np.sqrt(2 * last.size)


def test_the_kilogram_in_numpy(measure, peer):
    name, draw = peer
    run = lambda: from_sums(*numpy_trials(draw() for _ in range(TRIALS // BLOCK)))  # noqa: E731
    check(*measure(ONE_THREAD, f"numpy on {name}", run, per=TRIALS, rounds=4))
