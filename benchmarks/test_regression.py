"""Generalised distance regression against ODRPACK, and its growth with the number of points."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

from masscal import fit_curve


def line(count):
    random = np.random.default_rng(0)
    x, u_x, u_y = np.linspace(0, 10, count), *random.uniform(0.05, 0.2, (2, count))
    return x + random.normal(0, u_x), 1 + 2 * x + random.normal(0, u_y), u_x, u_y


def with_masscal(x, y, u_x, u_y):
    curve = fit_curve(x, y, u_x=u_x, u_y=u_y)
    return curve.coefficients, curve.covariance


# Both peers get exact derivatives, keep their default tolerances, and start where masscal does:
# from the weighted line in y, which is found for them outside the timing.
def with_odrpack(x, y, u_x, u_y, start):
    import odrpack

    by_coefficient = np.ones((2, len(x)))

    def jacobian(x, _):
        by_coefficient[1] = x
        return by_coefficient

    fit = odrpack.odr_fit(
        lambda x, b: b[0] + b[1] * x,
        x,
        y,
        start,
        weight_x=u_x**-2,
        weight_y=u_y**-2,
        jac_beta=jacobian,
        jac_x=lambda x, b: np.full(len(x), b[1]),
    )
    return fit.beta, fit.cov_beta


def with_scipy(x, y, u_x, u_y, start):
    problem = odr.ODR(odr.RealData(x, y, u_x, u_y), odr.unilinear, start[::-1])
    problem.set_job(deriv=3)
    fit = problem.run()
    return fit.beta[::-1], fit.cov_beta[::-1, ::-1]


with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    odr = pytest.importorskip("scipy.odr")

PEERS = {"ODRPACK95 (odrpack)": with_odrpack, "ODRPACK (scipy.odr)": with_scipy}


@pytest.mark.parametrize("name", ["masscal", *PEERS])
def test_a_line_through_50_points(measure, name):
    given = x, y, _, u_y = line(50)
    start = np.polynomial.polynomial.polyfit(x, y, 1, w=1 / u_y)
    call = (lambda: PEERS[name](*given, start)) if name in PEERS else (lambda: with_masscal(*given))
    found = measure(
        "a line through 50 points", name, call, target="≥ 10" * (name in PEERS), rounds=300
    )
    coefficients, covariance = with_masscal(*given)
    assert (abs(found[0] - coefficients) < 1e-3 * np.sqrt(covariance.diagonal())).all()
    np.testing.assert_allclose(found[1], covariance, rtol=1e-3)


@pytest.mark.parametrize("count", [10_000, 100_000])
def test_independent_points_cost_linear_time(measure, note, count):
    given = line(count)
    coefficients, covariance = measure(
        "a line through independent points",
        f"{count} points",
        lambda: with_masscal(*given),
        target="≤ 12" * (count > 10_000),
        rounds=10,
    )
    resource = pytest.importorskip("resource")
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    with_masscal(*given)
    faults = resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before
    note(f"a line through {count} points takes {faults} fresh pages of memory from the system")
    assert (abs(coefficients - [1, 2]) < 4 * np.sqrt(covariance.diagonal())).all()


FIRST_CALL = """
import sys, time, numpy as np, masscal
given = list(np.load(sys.argv[1]))
masscal.fit_curve(given[0][::200], given[1][::200], u_x=0.1, u_y=0.1)
start = time.perf_counter()
masscal.fit_curve(*given[:2], u_x=given[2], u_y=given[3])
print(time.perf_counter() - start)
"""


def test_one_call_in_a_new_process(note, tmp_path):
    """Here both sizes pay for their fresh pages, as a program that fits once does."""
    seconds = []
    for count in (10_000, 100_000):
        np.save(tmp_path / "points.npy", line(count))
        command = [sys.executable, "-c", FIRST_CALL, tmp_path / "points.npy"]
        seconds.append(min(float(subprocess.check_output(command)) for _ in range(5)))
    assert seconds[1] > seconds[0]
    note(
        f"a line through 10 000 and 100 000 points in a new process: {seconds[0] * 1e3:.3g} and "
        f"{seconds[1] * 1e3:.3g} ms, {seconds[1] / seconds[0]:.1f}× (target ≤ 12)"
    )


def test_monte_carlo_refits(measure):
    x, y, u_x, u_y = line(50)
    curve = fit_curve(x, y, u_x=u_x, u_y=u_y)
    trials = measure(
        "Monte Carlo of a 50-point line, per refitted trial",
        "one thread",
        lambda: curve.monte_carlo(20_000, threads=1, coverage=None),
        per=20_000,
        rounds=2,
        warmup=0,
    )
    np.testing.assert_allclose(trials.u, curve.u, rtol=0.03)


@pytest.mark.parametrize("degree", [1, 3])
@pytest.mark.parametrize("noise", [1, 20])
def test_the_search_for_the_lowest_minimum(measure, degree, noise):
    random, x = np.random.default_rng(0), np.linspace(0, 10, 12)
    u_x, u_y = noise * random.uniform(0.02, 0.1, (2, 12))
    given = x + random.normal(0, u_x), x + random.normal(0, u_y)
    curve = measure(
        f"a curve of degree {degree} through 12 points",
        "with a search" if noise > 1 else "well behaved",
        lambda: fit_curve(*given, u_x=u_x, u_y=u_y, degree=degree),
        rounds=30,
    )
    # The true curve is among those that the fit could have chosen.
    assert curve.chi2 < (((given[0] - x) / u_x) ** 2 + ((given[1] - x) / u_y) ** 2).sum()
