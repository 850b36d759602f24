"""The CENAM job (27 inputs, 6 outputs) as other tools take it, and the check of their results."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numba
import numpy as np
import pytest

import masscal

TRIALS = 10**6
JOB = masscal.load(Path(__file__).resolve().parents[1] / "examples" / "kilogram")
FIT = masscal.calibrate(JOB)

DESIGN = np.array(
    [[(name in row.plus) - (name in row.minus) for name in FIT.names] for row in JOB.comparisons],
    float,
)
# The inputs in order: 6 volumes, 10 air densities, 10 differences and the reference.
VALUE, U = np.array(
    [(weight.volume_cm3, weight.u_volume_cm3) for weight in JOB.weights]
    + [(row.air_density_kg_m3, row.u_air_density_kg_m3) for row in JOB.comparisons]
    + [(row.difference_mg, row.u_difference_mg) for row in JOB.comparisons]
    + [(JOB.weights[0].correction_mg, JOB.weights[0].u_correction_mg)]
).T.copy()
OBSERVED = [name for name in FIT.model.inputs if name.startswith("difference")]
OBSERVED.append("correction of 1kg")
GAIN = np.array([[FIT.model.sensitivities(y).get(x, 0.0) for x in OBSERVED] for y in FIT.names])

ONE_THREAD = "Monte Carlo, CENAM job, moments only, one thread"


def check(mean, covariance, trials=TRIALS):
    scale = np.outer(FIT.u_mg, FIT.u_mg)
    assert (abs(mean - FIT.corrections_mg) < 5 * FIT.u_mg / np.sqrt(trials)).all()
    assert (abs(covariance - FIT.covariance_mg2) < 5 * scale * np.sqrt(2 / trials)).all()


def from_sums(sums, products, trials=TRIALS):
    mean = sums / trials
    return mean, (products - trials * np.outer(mean, mean)) / (trials - 1)


@numba.njit(fastmath=True, inline="always")
def add_trial(x, observed, outputs, sums, products):
    """The arrays are constants to Numba, so these loops unroll and the design's zeros vanish."""
    for i in range(10):
        volume = 0.0
        for j in range(6):
            volume += DESIGN[i, j] * x[j]
        observed[i] = x[16 + i] + x[6 + i] * volume
    observed[10] = x[26]
    for j in range(6):
        total = 0.0
        for i in range(11):
            total += GAIN[j, i] * observed[i]
        outputs[j] = total
        sums[j] += total
    for j in range(6):
        for k in range(6):
            products[j, k] += outputs[j] * outputs[k]


@numba.njit(fastmath=True, nogil=True)
def numba_loop(generator, trials):
    x, observed, outputs = np.empty(27), np.empty(11), np.empty(6)
    sums, products = np.zeros(6), np.zeros((6, 6))
    for _ in range(trials):
        for k in range(27):
            x[k] = VALUE[k] + U[k] * generator.standard_normal()
        add_trial(x, observed, outputs, sums, products)
    return sums, products


@numba.njit(fastmath=True, nogil=True)
def numba_legacy(_, trials):
    x, observed, outputs = np.empty(27), np.empty(11), np.empty(6)
    sums, products = np.zeros(6), np.zeros((6, 6))
    for _ in range(trials):
        for k in range(27):
            x[k] = VALUE[k] + U[k] * np.random.standard_normal()  # noqa: NPY002
        add_trial(x, observed, outputs, sums, products)
    return sums, products


@numba.njit(fastmath=True, nogil=True)
def numba_blocks(generator, trials):
    """Draws a block of trials at once, and lets the compiler and BLAS vectorise across it."""
    size = 250
    observed, sums, products = np.empty((11, size)), np.zeros(6), np.zeros((6, 6))
    for _ in range(trials // size):
        x = generator.standard_normal((27, size))
        for k in range(27):
            for t in range(size):
                x[k, t] = VALUE[k] + U[k] * x[k, t]
        volumes = DESIGN @ x[:6]
        for i in range(10):
            for t in range(size):
                observed[i, t] = x[16 + i, t] + x[6 + i, t] * volumes[i, t]
        for t in range(size):
            observed[10, t] = x[26, t]
        outputs = GAIN @ observed
        products += outputs @ outputs.T
        for j in range(6):
            sums[j] += outputs[j].sum()
    return sums, products


def numpy_trials(blocks_of_variates):
    sums, products = np.zeros(6), np.zeros((6, 6))
    for x in blocks_of_variates:
        x *= U[:, None]
        x += VALUE[:, None]
        x[6:16] *= DESIGN @ x[:6]
        x[16:26] += x[6:16]
        outputs = GAIN @ x[16:]
        sums += outputs.sum(axis=1)
        products += outputs @ outputs.T
    return sums, products


def numpy_blocks(generator, trials):
    size = 2000
    x = np.empty((27, size))
    return numpy_trials(generator.standard_normal(out=x) for _ in range(trials // size))


LOOPS = {
    "Numba, SFC64, blocks": numba_blocks,
    "Numba, SFC64, trial by trial": numba_loop,
    "Numba, np.random": numba_legacy,
    "numpy, SFC64, blocks": numpy_blocks,
}


def on_threads(loop, threads):
    """Threads with a generator each; prange cannot share out a Generator."""
    generators = [np.random.Generator(np.random.SFC64(seed)) for seed in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        parts = list(pool.map(loop, generators, [TRIALS // threads] * threads))
    return from_sums(*map(sum, zip(*parts, strict=True)))


@cache
def jax_program():
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", True)
    size = 10_000

    def block(key):
        x = VALUE[:, None] + U[:, None] * jax.random.normal(key, (27, size))
        observed = x[16:26] + x[6:16] * (DESIGN @ x[:6])
        outputs = GAIN[:, :10] @ observed + GAIN[:, 10:] * x[26]
        return outputs.sum(axis=1), outputs @ outputs.T

    keys = jax.random.split(jax.random.key(0), TRIALS // size)
    compiled = jax.jit(lambda keys: [part.sum(axis=0) for part in jax.lax.map(block, keys)])
    return lambda: from_sums(*map(np.asarray, compiled(keys)))


def outputs_of(x):
    """The model, for tools that take it as expressions."""
    observed = [
        x[16 + i] + x[6 + i] * sum(int(sign) * x[j] for j, sign in enumerate(row) if sign)
        for i, row in enumerate(DESIGN)
    ]
    observed.append(x[26])
    return [sum(float(g) * y for g, y in zip(row, observed, strict=True) if g) for row in GAIN]


def metrolopy_program():
    gummy = pytest.importorskip("metrolopy").gummy
    outputs = outputs_of([gummy(*pair) for pair in zip(VALUE.tolist(), U.tolist(), strict=True)])

    def run():
        gummy.simulate(outputs, n=TRIALS)
        return np.array([y.xsim for y in outputs]), np.array(gummy.covariance_matrix_sim(outputs))

    return run


def suncal_program():
    """A function on arrays, which suncal runs faster than its symbolic expressions."""
    suncal = pytest.importorskip("suncal")
    names = [f"x{k}" for k in range(27)]

    def function(**drawn):
        x = [drawn[name] for name in names]
        return tuple(outputs_of(x))

    model = suncal.ModelCallable(function, names=[f"y{j}" for j in range(6)], argnames=names)
    for name, value, u in zip(names, VALUE, U, strict=True):
        model.var(name).measure(value).typeb(std=u)

    def run():
        rows = np.array(list(model.monte_carlo(samples=TRIALS).samples.values()))
        return rows.mean(axis=1), np.cov(rows)

    return run
