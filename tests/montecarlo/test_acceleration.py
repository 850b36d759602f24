"""Accelerated runs: right, with honest errors, no worse than plain ones, and reproducible."""

import json
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from known_laws import family, rms, study
from scipy import stats

import masscal
from masscal import model as m
from masscal.calibration import verify
from masscal.errors import InputError
from masscal.montecarlo import MonteCarlo, NonFiniteError, monte_carlo_many
from masscal.selftest.cases import jcgm_101_mass

STORED = Path(__file__).parents[1] / "released"


def fast(subject, trials=20_000, **how):
    return masscal.monte_carlo(subject, trials, accelerate=True, **how)


def gentle():
    """Nearly linear outputs with every distribution, a curved one and a constant one."""
    a, b = m.multivariate_normal(["a", "b"], [1, 2], [[4, 1], [1, 1]])
    s, t = m.multivariate_t(["s", "t"], [0, 1], [[1, 0.3], [0.3, 2]], dof=7)
    shapes = (
        m.rectangular("rectangular", 1, u=0.5)
        + m.triangular("triangular", 2, u=0.4)
        - m.trapezoidal("trapezoidal", 0, u=1, shape=0.3)
        + m.arcsine("arcsine", 5, u=1)
        + m.curvilinear_trapezoid("curvilinear", 0, u=1, shape=0.2)
        - m.exponential("exponential", 1)
    )
    outputs = {
        "shapes": shapes * (1 + a / 300),
        "joint": m.exp((a - b + s - t) / 100),
        "heavy": m.student_t("heavy", 0, 1, dof=2) + a * b / 100,
        "curved": a * a + b,
        "constant": m.log(2.0),
    }
    return m.Model(outputs)


@pytest.mark.parametrize("curvature", [1e-4, 0.01, 0.1, 0.5])
def test_the_stated_errors_are_honest_and_no_worse_than_plain_ones(curvature):
    known = family(curvature)
    known = {name: known[name] for name in ("normal", "product", "two rectangles", "t")}
    errors, stated, plain = (part[:, :4] for part in study(known, 40, 20_480))
    # 160 values for each figure, so their root mean square is good to about 6 %.
    assert rms(errors / stated, (0, 2)) == pytest.approx(np.ones(4), abs=0.25)
    assert abs(errors / stated).max() < 5
    assert (rms(errors) < 1.1 * rms(plain)).all()
    if curvature == 1e-4:
        assert (rms(errors) < rms(plain) / 200).all()


def test_the_shortest_interval_is_accelerated_too():
    known = {"normal": family(1e-4)["normal"]}
    errors, stated, plain = (part[:, 4:] for part in study(known, 40, 20_480))
    assert 0.5 < rms(errors / stated, None) < 1.5
    assert rms(errors, None) < rms(plain, None) / 20


@pytest.mark.parametrize(
    ("quantity", "law"),
    [
        (m.normal("x", 3, 2), stats.norm(3, 2)),
        (m.rectangular("x", 0, half_width=1), stats.uniform(-1, 2)),
        (m.triangular("x", 0, half_width=1), stats.triang(0.5, -1, 2)),
        (m.trapezoidal("x", 0, half_width=1, shape=0.4), stats.trapezoid(0.3, 0.7, -1, 2)),
        (m.arcsine("x", 0, half_width=1), stats.arcsine(-1, 2)),
        (m.exponential("x", 2), stats.expon(0, 2)),
        *((m.student_t("x", 1, 2, dof=dof), stats.t(dof, 1, 2)) for dof in (1, 2, 3.5, 1e4)),
    ],
)
def test_a_linear_model_has_its_exact_law(quantity, law):
    run = fast(m.Model({"y": quantity}), 50_000, coverage=0.8)
    ends = run.symmetric
    assert run.acceleration.intervals == (True,)
    for found, error, p in ((ends.low, ends.low_error, 0.1), (ends.high, ends.high_error, 0.9)):
        assert abs(found - law.ppf(p)) < 3 * error < 1e-3 * (ends.high - ends.low)
    assert run.acceleration.moments == (np.isfinite(law.std()),)
    if np.isfinite(law.std()):
        assert (run.mean[0], run.u[0]) == pytest.approx((law.mean(), law.std()), abs=1e-12)
        assert 0 < run.mean_error[0] < 1e-12


def test_it_agrees_with_a_long_plain_run():
    one, other = fast(gentle(), seed=1), masscal.monte_carlo(gentle(), 10**6, seed=2)
    pairs = [(run.mean, run.mean_error) for run in (one, other)]
    for end in ("low", "high"):
        pairs += [
            (getattr(r.symmetric, end), getattr(r.symmetric, f"{end}_error")) for r in (one, other)
        ]
    kept = np.ix_([0, 1, 3], [0, 1, 3])
    pairs += [(run.covariance[kept], run.covariance_error[kept]) for run in (one, other)]
    for (a, a_error), (b, b_error) in zip(pairs[::2], pairs[1::2], strict=True):
        assert (abs(a - b) <= 4 * np.hypot(a_error, b_error)).all()


def test_covariances_are_exact_within_their_errors():
    x, y = m.multivariate_normal(["x", "y"], [0, 0], [[1, 0.6], [0.6, 1]])
    model, a = m.Model({"x": m.exp(x / 100), "y": m.exp(y / 100)}), 1e-4
    exact = np.exp(a) * np.expm1(a * np.array([[1, 0.6], [0.6, 1]]))
    runs = [fast(model, seed=seed, coverage=None) for seed in range(60)]
    ratios = [(run.covariance - exact) / run.covariance_error for run in runs]
    assert rms(ratios) == pytest.approx(np.ones((2, 2)), abs=0.3)
    assert runs[0].covariance_error.max() < 1e-3 * a


def test_an_output_that_it_cannot_help_keeps_its_plain_figures_and_is_named():
    run, plain = fast(gentle()), masscal.monte_carlo(gentle(), 20_000)
    assert run.acceleration.moments == (True, True, False, False, False)
    assert run.acceleration.intervals == (True, True, True, False, False)
    assert (
        "the mean and u of 'heavy', 'curved', or for the interval of 'curved'," in run.warnings[0]
    )
    for name in ("mean", "u", "mean_error", "u_error"):
        assert getattr(run, name)[2:].tolist() == getattr(plain, name)[2:].tolist()
    assert run.symmetric.high[3:].tolist() == plain.symmetric.high[3:].tolist()
    assert run.correlation[0, 3] == pytest.approx(plain.correlation[0, 3], rel=1e-14)


def test_a_model_without_a_slope_falls_back():
    x = m.normal("x", 0, 1)
    for output in (x * x, m.sqrt(abs(x))):
        run, plain = (
            masscal.monte_carlo(m.Model({"y": output}), 5000, accelerate=on) for on in (True, False)
        )
        assert (run.u, run.symmetric.low) == (plain.u, plain.symmetric.low)
        assert "does not help" in run.warnings[0]
    with pytest.raises(NonFiniteError, match="output 'y' is nan"):
        fast(m.Model({"y": m.sqrt(x + 1)}))


def test_example_9_3_of_jcgm_101_is_still_rejected():
    run = fast(jcgm_101_mass(), None, digits=2)
    assert run.validation.verdict == "rejected"
    assert run.u[0] == pytest.approx(0.075484, abs=4 * run.u_error[0])


def test_three_digits_of_the_kilogram_need_the_fewest_trials(kilogram):
    run = fast(kilogram, None, digits=3)
    assert (run.trials, run.stable, run.validation.verdict, run.warnings) == (
        20_480,
        True,
        "validated",
        (),
    )
    assert "20480 accelerated trials" in repr(run)


def test_an_adaptive_run_goes_on_until_it_has_decided():
    """The ends are shifted by 1.15 times the tolerance, which takes more trials than two digits."""
    x = m.normal("x", 0, 0.9)
    model = m.Model({"y": x + 0.005 * 1.15 / (1.96 * 0.9) ** 2 * x * x})
    run = fast(model, None, digits=2)
    assert run.validation.verdict == "rejected"
    assert fast(model, 20_480, digits=2).validation.verdict == "undecided"


@pytest.mark.parametrize("coverage", [0.95, None])
def test_core_equals_reference(kilogram, everything, figures, kernel, coverage):
    for subject in (gentle(), everything, kilogram):
        runs = [fast(subject, 13_000, coverage=coverage, backend=b) for b in ("core", "reference")]
        assert figures(runs[0]) == figures(runs[1])


def test_the_slope_of_every_function(figures, kernel):
    x, y = m.normal("x", 0.4, 1e-4), m.rectangular("y", -0.7, u=1e-4)
    singles = (m.arcsin, m.arccos, m.arctan, m.tanh, m.log10, m.log, m.sqrt, m.sin, m.cos, m.tan)
    outputs = [function(x) for function in singles] + [abs(y), y**3, x**y]
    for function in (m.arctan2, m.hypot, m.minimum, m.maximum):
        outputs += [function(x, y), function(y, x)]
    model = m.Model(dict(enumerate(outputs)))
    run, plain = fast(model, 9000), masscal.monte_carlo(model, 9000)
    assert figures(run) == figures(fast(model, 9000, backend="reference"))
    # A wrong slope would leave its difference in Y − L.
    assert (run.mean_error < plain.mean_error / 1000).all()
    assert (abs(run.mean - plain.mean) < 4 * plain.mean_error).all()


def test_the_split_of_the_trials_changes_no_bit(figures, tmp_path):
    model, path = gentle(), tmp_path / "run.npz"
    whole = figures(fast(model, 50_001, threads=1))
    assert figures(fast(model, 50_001, threads=3)) == whole
    assert figures(fast(model, 50_001, resume=fast(model, 5000))) == whole
    with ThreadPoolExecutor(2) as pool:
        assert figures(fast(model, 50_001, executor=pool)) == whole
    fast(model, 9000, checkpoint=path, backend="reference")
    assert figures(fast(model, 50_001, checkpoint=path)) == whole
    assert [figures(run) for run in monte_carlo_many([model] * 2, 50_001, accelerate=True)] == [
        whole
    ] * 2


def test_plain_and_accelerated_checkpoints(figures, tmp_path):
    model, path = gentle(), tmp_path / "run.npz"
    with pytest.raises(InputError, match="holds plain trials"):
        fast(model, resume=masscal.monte_carlo(model, 5000))
    fast(model, 5000, checkpoint=path)
    plain = masscal.monte_carlo(model, 9000, checkpoint=path)
    assert figures(plain) == figures(masscal.monte_carlo(model, 9000))
    assert figures(fast(model, checkpoint=path)) == figures(fast(model))
    with pytest.raises(InputError, match="accelerate must be True or False, not 'no'"):
        masscal.monte_carlo(model, accelerate="no")


def stored_model():
    return m.Model({"y": m.normal("x", 5, 0.1) * m.rectangular("k", 1, u=0.01)}, unit="mg")


def test_stored_files_still_load_and_keep_their_bits(figures, tmp_path):
    stored = MonteCarlo.from_json(
        json.loads((STORED / "monte-carlo-1-accelerated.json").read_text())
    )
    path = shutil.copy(STORED / "checkpoint-2.npz", tmp_path)
    resumed = fast(stored_model(), checkpoint=path)
    assert figures(resumed) == figures(fast(stored_model()))
    for name in ("mean", "mean_error", "covariance"):
        assert getattr(resumed, name) == getattr(stored, name)
    assert resumed.symmetric.high == stored.symmetric.high


def test_a_result_survives_json_and_verifies(kilogram):
    result = masscal.calibrate(kilogram)
    run = fast(result, None, digits=2, regions=True)
    assert run.regions.dimension == 6
    assert pickle.loads(pickle.dumps(run)).to_json() == run.to_json()
    stored = masscal.Calibration.from_json(
        json.loads(json.dumps(result.with_monte_carlo(run).to_json()))
    )
    assert stored.monte_carlo.mean_error.tolist() == run.mean_error.tolist()
    assert verify(stored).differences == ()


def test_trials_that_refit_are_accelerated(examples):
    weighing = masscal.aerostatic(masscal.load(examples / "aerostatic"))
    x = np.arange(8.0)
    line = masscal.regression.fit_curve(x, 2 * x + np.sin(x) / 10, u_x=0.02, u_y=0.1)
    for fit in (weighing, line):
        run, plain = fit.monte_carlo(12_000, accelerate=True), fit.monte_carlo(12_000, seed=1)
        assert (run.u_error < plain.u_error / 10).all()
        assert (abs(run.u - plain.u) < 4 * plain.u_error).all()
        assert (abs(run.symmetric.low - plain.symmetric.low) < 4 * plain.symmetric.low_error).all()
