"""Moments, intervals, regions, standard errors, the adaptive procedure and validation."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

import masscal
from masscal import model as m
from masscal._core.assess import numerical_tolerance
from masscal.montecarlo import samples


def test_jcgm_101_example_9_3(shared):
    """Mass calibration: the first-order result is too narrow, and validation says so."""
    (path,) = shared("data/jcgm101").glob("*.json")
    case = json.loads(path.read_text())
    x = {name: m.normal(name, *pair) for name, pair in case["normal_mean_sd"].items()}
    for name, (centre, half_width) in case["rectangular_centre_halfwidth"].items():
        x[name] = m.rectangular(name, centre, half_width=half_width)
    buoyancy = (x["rho_a"] - 1.2) * (1 / x["rho_W"] - 1 / x["rho_R"])
    model = m.Model({"dm": (x["m_Rc"] + x["dm_Rc"]) * (1 + buoyancy) - 100000}, unit="mg")
    result = masscal.monte_carlo(model, 2 * 10**7)
    published, long_run = case["table6_as_quoted"], case["third_party_2e8_trials"]
    assert round(result.u_mg[0], 4) == 0.0755
    assert round(result.validation.u[0], 4) == published["u_first_order"]
    assert result.validation.verdict == "rejected"
    assert masscal.monte_carlo(model, digits=1).validation.verdict == "rejected"
    assert abs(result.mean[0] - long_run["estimate"]) < 4 * result.mean_error[0]
    ends = [result.symmetric.low[0], result.symmetric.high[0]]
    np.testing.assert_allclose(ends, long_run["symmetric_95"], atol=2e-4)
    # The published run had about a million trials, where these ends scatter by 0.001 mg.
    ends = [result.shortest.low[0], result.shortest.high[0]]
    np.testing.assert_allclose(ends, published["mc_shortest_95"], atol=2e-3)


@pytest.mark.parametrize("method", ["gauss-markov", "wls", "ols", "orthogonal"])
def test_cenam_agrees_with_the_matrix_result(kilogram, method):
    matrix = masscal.calibrate(kilogram, method)
    result = masscal.monte_carlo(kilogram, 10**6, method=method)
    assert (abs(result.mean_mg - matrix.corrections_mg) < 4 * result.mean_error).all()
    assert (abs(result.covariance_mg2 - matrix.covariance_mg2) < 4 * result.covariance_error).all()
    assert (result.validation.verdict, result.validation.covariance_verdict) == ("validated",) * 2


def test_the_summary_is_that_of_the_samples(everything):
    result, rows = masscal.monte_carlo(everything, 200_001), samples(everything, 200_001)
    np.testing.assert_allclose(result.mean, rows.T.copy().mean(axis=1), rtol=1e-13)
    np.testing.assert_allclose(result.covariance, np.cov(rows.T.copy()), rtol=1e-11, atol=1e-16)
    exact = np.quantile(rows, [0.025, 0.975], axis=0)
    assert (abs(result.symmetric.low - exact[0]) <= 0.3 * result.symmetric.low_error).all()
    assert (abs(result.symmetric.high - exact[1]) <= 0.3 * result.symmetric.high_error).all()
    ordered, inside = np.sort(rows, axis=0), round(0.95 * len(rows))
    shortest = (ordered[inside:] - ordered[:-inside]).min(axis=0)
    np.testing.assert_allclose(result.shortest.high - result.shortest.low, shortest, rtol=5e-4)
    for column, histogram in zip(rows.T, result.histograms, strict=True):
        assert histogram.below + histogram.counts.sum() + histogram.above == len(rows)
        assert histogram.below + histogram.above <= 0.001 * len(rows)
        # A trial may sit on an edge: the centre is one.
        assert abs(histogram.counts - np.histogram(column, histogram.edges)[0]).max() <= 1
    assert (result.u[3], result.symmetric.low[3]) == (0, result.mean[3])


def test_a_microgram_is_not_lost_beside_a_tonne():
    x = m.normal("x", 0, 1e-3)
    result = masscal.monte_carlo(m.Model({"small": x, "large": 1e9 + x}), 10**5)
    assert result.u[1] == pytest.approx(result.u[0], rel=1e-5)


def test_intervals_of_skewed_and_heavy_distributions():
    outputs = {
        "exponential": m.exponential("e", 1),
        "lognormal": m.exp(m.normal("z", 0, 0.5)),
        "cauchy": m.student_t("c", 0, 1, dof=1),
    }
    laws = [stats.expon(), stats.lognorm(0.5), stats.cauchy()]
    result = masscal.monte_carlo(m.Model(outputs), 4 * 10**6, coverage=0.99)
    assert "no variance ('c')" in result.warnings[0]
    for i, law in enumerate(laws):
        best = optimize.minimize_scalar(
            lambda p, law=law: law.ppf(p + 0.99) - law.ppf(p),
            bounds=(0, 0.01),
            options={"xatol": 1e-10},
        )
        for ends, below in ((result.symmetric, 0.005), (result.shortest, best.x)):
            assert abs(ends.low[i] - law.ppf(below)) < 4 * ends.low_error[i]
            assert abs(ends.high[i] - law.ppf(below + 0.99)) < 4 * ends.high_error[i]


def test_standard_errors_match_the_scatter_between_seeds():
    z = m.normal("z", 0, 1)
    model = m.Model({"normal": z, "skewed": m.exp(0.4 * z) + m.rectangular("r", 0, u=0.1)})
    results = [masscal.monte_carlo(model, 10**5, seed, threads=1) for seed in range(150)]
    figures = [(lambda r: r, name, 1.25) for name in ("mean", "u", "covariance")]
    figures += [(lambda r: r.symmetric, end, 1.25) for end in ("low", "high")]
    figures += [(lambda r: r.shortest, end, 1.4) for end in ("low", "high")]
    for part, name, factor in figures:
        scatter = np.std([getattr(part(result), name) for result in results], axis=0)
        stated = np.median([getattr(part(result), f"{name}_error") for result in results], axis=0)
        assert (abs(np.log(stated / scatter)) < np.log(factor)).all(), (name, stated / scatter)


@pytest.mark.parametrize(
    ("quantity", "middle"),
    [(m.rectangular, -0.95), (m.arcsine, -(1 + np.cos(0.05 * np.pi)) / 2)],
)
def test_errors_where_chance_chooses_the_shortest_interval(quantity, middle):
    """The low ends of the exact shortest intervals lie on both sides of `middle`."""
    model = m.Model({"x": quantity("x", 0, half_width=1)})
    found = [masscal.monte_carlo(model, 20_000, seed, threads=1).shortest for seed in range(100)]
    ratios = np.array([(ends.low - middle) / ends.low_error for ends in found])
    assert 0.7 < np.sqrt(np.mean(ratios**2)) < 1.2
    assert abs(ratios).max() < 2
    for seed in range(5):
        reference = masscal.monte_carlo(model, 20_000, seed, backend="reference").shortest
        assert reference.low_error == found[seed].low_error
        assert reference.high_error == found[seed].high_error


def test_regions_of_a_normal_distribution():
    a, b = m.multivariate_normal(["a", "b"], [5, -3], [[4, 1.2], [1.2, 1]])
    regions = masscal.monte_carlo(m.Model({"a": a, "b": b}), regions=True).regions
    law = stats.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]])
    rectangle = optimize.brentq(lambda k: law.cdf([k, k], lower_limit=[-k, -k]) - 0.95, 1, 3)
    assert abs(regions.rectangle_factor - rectangle) < 4 * regions.rectangle_factor_error < 0.01
    ellipsoid = stats.chi(2).ppf(0.95)
    assert abs(regions.ellipsoid_factor - ellipsoid) < 4 * regions.ellipsoid_factor_error < 0.01
    degenerate = m.Model({"a": a, "b": b, "sum": a + b, "constant": 1})
    flat = masscal.monte_carlo(degenerate, regions=True).regions
    assert flat.dimension == 2
    assert flat.ellipsoid_factor == pytest.approx(regions.ellipsoid_factor, rel=1e-4)


def test_regions_hold_their_share_of_the_trials(everything):
    result, rows = masscal.monte_carlo(everything, 10**5, regions=True), samples(everything, 10**5)
    keep = [0, 1, 2, 5]
    offsets = (rows - result.mean)[:, keep]
    inverse = np.linalg.inv(result.covariance[np.ix_(keep, keep)])
    squared = np.einsum("ti,ij,tj->t", offsets, inverse, offsets)
    in_rectangle = (abs(offsets) <= result.regions.rectangle_factor * result.u[keep]).all(axis=1)
    assert np.mean(squared <= result.regions.ellipsoid_factor**2) == pytest.approx(0.95, abs=1e-4)
    assert in_rectangle.mean() == pytest.approx(0.95, abs=1e-4)


def test_numerical_tolerance():
    uncertainties = [0.00035, 0.0996, 2.0]
    assert [numerical_tolerance(u, u, 2) for u in uncertainties] == [5e-6, 5e-3, 5e-2]
    assert [numerical_tolerance(u, u, 1) for u in uncertainties] == [5e-5, 5e-2, 5e-1]


def test_the_adaptive_procedure():
    model = m.Model({"y": m.normal("x", 0, 2)})
    rough, fine = (masscal.monte_carlo(model, digits=digits) for digits in (1, 3))
    assert rough.stable
    assert fine.stable
    # Twice the error of a 97.5 % quantile, 2 × 2.67 u/√M, reaches 0.005 at M = 4.6 million.
    assert rough.trials < 25_000
    assert 4e6 < fine.trials < 7e6
    assert fine.symmetric.high[0] == pytest.approx(2 * stats.norm.ppf(0.975), abs=0.01)
    np.testing.assert_array_equal(masscal.monte_carlo(model, fine.trials).u, fine.u)
    capped = masscal.monte_carlo(model, 50_000, digits=3)
    assert (capped.trials, capped.stable) == (50_000, False)
    assert "not stable to 3 digits" in capped.warnings[0]


def test_validation_tells_the_cases_apart():
    x, y = m.normal("x", 0, 1), m.normal("y", 0, 1)
    outputs = {
        "linear": 2 * x + y,
        "t": m.student_t("t", 0, 2, dof=5),
        "constant": 4.0,
        "rectangular": m.rectangular("r", 0, u=2),
        "square": x * x,
    }
    validation = masscal.monte_carlo(m.Model(outputs)).validation
    assert validation.verdicts == ("validated",) * 3 + ("rejected",) * 2
    assert validation.expanded[1] == pytest.approx(2 * stats.t(5).ppf(0.975))
    few = masscal.monte_carlo(m.Model({"y": 9 * x}), 20_000)
    assert few.validation.verdict == "undecided"


def test_validation_finds_a_wrong_correlation():
    x, y, z = (m.normal(name, 0, 1) for name in "xyz")
    hidden = 0.15 * z * m.normal("w", 0, 1)
    validation = masscal.monte_carlo(m.Model({"a": x + hidden, "b": y + hidden})).validation
    assert (validation.verdict, validation.covariance_verdict) == ("validated", "rejected")
    assert validation.correlation_difference == pytest.approx(0.0225 / 1.0225, abs=0.004)


def test_a_model_without_derivatives_still_runs():
    result = masscal.monte_carlo(m.Model({"y": abs(m.normal("x", 0, 1))}), 10**5)
    assert result.validation is None
    assert "no first-order result" in result.warnings[0]
    assert result.mean[0] == pytest.approx(np.sqrt(2 / np.pi), abs=0.01)
