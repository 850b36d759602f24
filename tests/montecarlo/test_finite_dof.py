"""Inputs whose uncertainty is an estimate are drawn as t, and U is validated as it is certified."""

from dataclasses import replace

import numpy as np
import pytest
from jobs import from_design, lettered, sequence, with_row, with_rows, with_settings
from scipy import integrate, optimize, stats

import masscal
from masscal import model as m
from masscal.errors import InputError
from masscal.job.tables import Correlation, InputDistribution
from masscal.montecarlo import samples


def compared(u, dof, u_reference=0.001, count=1):
    """A chain of `count` comparisons, so that the last weight has the sum of their errors."""
    design = np.eye(count, count + 1, 1) - np.eye(count, count + 1)
    job = from_design([1e5] * (count + 1), design, [0.1] * count, u, {0: (0.0, u_reference)})
    return with_rows(job, "comparisons", dof=dof)


def few_readings():
    job = lettered(sequence("S1", "ABABA", [0, 0.12, 0.03, 0.09, -0.01]))
    return with_row(job, "weights", 0, correction_mg=0.0, u_correction_mg=0.001)


def half_width(run):
    return (run.symmetric.high - run.symmetric.low)[-1] / 2


def behrens_fisher(first, second, probability):
    """The quantile of the sum of two independent variates, by numerical convolution."""

    def below(x):
        return integrate.quad(lambda p: first.cdf(x - second.ppf(p)), 0, 1)[0]

    return optimize.brentq(lambda x: below(x) - probability, 0, 100 * first.ppf(0.99))


@pytest.mark.parametrize(("job", "right"), [(compared(0.02, 3), 0.064), (few_readings(), 0.091)])
def test_few_degrees_of_freedom_widen_the_interval(job, right):
    result = masscal.calibrate(job)
    assert half_width(masscal.monte_carlo(job, coverage=0.95)) == pytest.approx(right, abs=7e-4)
    for subject in (job, result):
        run = masscal.monte_carlo(subject, 4 * 10**6)
        assert run.validation.verdict == "validated"
        assert run.validation.expanded.tolist() == [one.expanded_u_mg for one in result.weights]
        assert run.passed


def test_readings_of_one_pool_are_jointly_t():
    result = masscal.calibrate(few_readings())
    own = np.sqrt(result.u_mg[1] ** 2 - 0.001**2)
    drawn = samples(result, 50_000)
    errors = drawn[:, 1] - drawn[:, 0] - result.corrections_mg[1]
    dof = result.weights[1].dof * (own / result.u_mg[1]) ** 4
    assert stats.kstest(errors / own, stats.t(round(dof)).cdf).pvalue > 0.01
    assert stats.kstest(errors / own, stats.t(round(dof) + 1).cdf).pvalue < 1e-4


def test_the_earlier_setting_gives_normal_draws_and_names_itself(tmp_path):
    job, path = compared(0.02, 3), tmp_path / "run.npz"
    earlier = with_settings(job, "model", finite_dof="normal")
    run = masscal.monte_carlo(earlier, 10**5, checkpoint=path)
    assert run.fingerprint == masscal.monte_carlo(compared(0.02, None), 2).fingerprint
    assert "drawn as normal" in run.warnings[0]
    with pytest.raises(InputError, match=r'settings: model.finite_dof = "normal"\.'):
        masscal.monte_carlo(job, checkpoint=path)


@pytest.mark.parametrize("dof", [3, 5, 30])
def test_t_that_is_asked_for_reaches_the_certificate(dof):
    stated = compared(0.02, dof, u_reference=0.01)
    asked = replace(
        with_rows(stated, "comparisons", dof=None),
        distributions=(InputDistribution("difference", "student-t", dof=dof),),
    )
    results = [masscal.calibrate(job) for job in (stated, asked)]
    assert results[1].weights[1].dof == pytest.approx(dof * 1.25**2)
    assert results[1].weights[1].expanded_u_mg == pytest.approx(results[0].weights[1].expanded_u_mg)
    run = masscal.monte_carlo(results[1])
    assert (run.validation.verdict, run.passed) == ("validated", True)
    assert run.fingerprint == masscal.monte_carlo(results[0], 2).fingerprint


def test_readings_that_are_made_t_still_share_their_deviation():
    job = few_readings()
    asked = replace(job, distributions=(InputDistribution("repeatability", "student-t"),))
    np.testing.assert_array_equal(samples(asked, 100), samples(job, 100))


def test_the_allowance_is_what_welch_and_satterthwaite_leave_out():
    job = compared(0.02, 6, u_reference=0.0, count=2)
    run = masscal.monte_carlo(job, coverage=0.95)
    exact = behrens_fisher(stats.t(6, scale=0.02), stats.t(6, scale=0.02), 0.975)
    gum = run.validation
    assert gum.expanded[2] == pytest.approx(stats.t(12).ppf(0.975) * 0.02 * np.sqrt(2))
    assert gum.expanded[2] + gum.allowance[2] == pytest.approx(exact, rel=1e-6)
    assert gum.allowance[2] > 10 * gum.tolerance[2]
    assert (gum.verdict, gum.covariance_verdict, run.warnings) == ("validated", "validated", ())
    assert run.checks[0].statistic <= 1


def test_a_large_allowance_is_neither_validated_nor_failed():
    run = masscal.monte_carlo(compared(0.02, 2, count=3), 10**5, accelerate=True)
    assert run.validation.verdicts[1::2] == ("validated", "undecided")
    assert (run.passed, run.checks) == (True, ())
    assert any("too few degrees of freedom" in text for text in run.warnings)
    assert any("has no variance" in text for text in run.warnings)
    assert "More trials" not in repr(run)


def test_the_allowance_hides_neither_curvature_nor_shape():
    t, x, y = m.student_t("t", 0, 1, dof=8), m.normal("x", 0, 1), m.normal("y", 0, 1)
    outputs = {"sum": t + x, "curved": t + x + x * y, "flat": t + m.rectangular("r", 0, u=6)}
    verdicts = masscal.monte_carlo(m.Model(outputs)).validation.verdicts
    assert verdicts == ("validated", "rejected", "rejected")


def test_u_is_compared_only_where_it_means_something():
    verdicts = [
        masscal.monte_carlo(compared(0.02, dof), coverage=None).validation.verdicts[1]
        for dof in (1, 3, 8)
    ]
    assert verdicts == ["undecided", "undecided", "validated"]
    assert masscal.monte_carlo(compared(0.02, 2), 10**7, digits=1).stable


def correlated(coefficient, dofs=(6, 6)):
    job = compared(0.02, None, u_reference=0.0, count=2)
    for row, dof in enumerate(dofs):
        job = with_row(job, "comparisons", row, dof=dof)
    names = [name for name in masscal.calibrate(job).model.inputs if name.startswith("difference")]
    return replace(job, correlations=(Correlation(*names, coefficient),))


def test_correlated_inputs_share_their_chi_squared_only_if_they_are_one():
    apart = behrens_fisher(stats.t(6, scale=0.02), stats.t(6, scale=0.02), 0.975)
    for coefficient, right in ((1e-6, apart), (1.0, stats.t(6, scale=0.04).ppf(0.975))):
        run = masscal.monte_carlo(masscal.calibrate(correlated(coefficient), "ols"), coverage=0.95)
        assert half_width(run) == pytest.approx(right, abs=3 * run.symmetric.high_error[-1])
        assert run.validation.verdict == "validated"


def test_core_equals_reference(examples, figures, kernel):
    for job in (few_readings(), correlated(0.5, (5, None)), correlated(-0.3, (5, 9))):
        runs = [masscal.monte_carlo(job, 4200, backend=name) for name in ("core", "reference")]
        assert figures(runs[0]) == figures(runs[1])
        model = masscal.calibrate(job).model
        assert (
            model.first_order().dof.tolist() == model.first_order(backend="reference").dof.tolist()
        )


def test_an_estimated_component_is_drawn_with_the_residuals_degrees_of_freedom():
    """Its own effective dof can be far under 1, which would give it absurd tails."""
    differences = [0.100, 0.113, 0.089, 0.108, 0.092, 0.101]
    job = from_design([1e5] * 2, [[-1, 1]] * 6, differences, 0.009, {0: (0.0, 0.001)})
    result = masscal.calibrate(with_settings(job, "model", between_sequence="estimated"))
    graph = result.model._graph
    assert graph.input_dofs[graph.input_pools >= 0] == pytest.approx([5] * 12)
    run = masscal.monte_carlo(result)
    of_mean = stats.t(5, scale=stats.sem(differences))
    exact = behrens_fisher(of_mean, stats.norm(0, 0.001), 0.5 + run.coverage / 2)
    assert half_width(run) == pytest.approx(exact, abs=3 * run.symmetric.high_error[1])
    assert run.validation.verdict == "validated"


def test_an_aerostatic_weighing_draws_t_too(examples):
    result = masscal.aerostatic(
        with_rows(masscal.load(examples / "aerostatic"), "comparisons", dof=5)
    )
    run = result.monte_carlo(10_000, accelerate=True)
    (weight,) = [one for one in result.weights if one.volume_fitted][-1:]
    factor = stats.t(weight.volume_dof).ppf(0.5 + run.coverage / 2)
    assert run.validation.expanded[-1] == pytest.approx(factor * weight.u_volume_cm3, rel=1e-4)
    assert run.u[-1] > 1.1 * weight.u_volume_cm3
    assert run.passed
