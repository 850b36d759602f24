"""calibrate, compare and info, and the result file."""

import json
import shutil

import numpy as np
import pytest
from jobs import EXAMPLES, cenam, from_design
from numpy.testing import assert_allclose

import masscal
from masscal.calibration import METHODS
from masscal.job import Comparison, InputDistribution, Job, Weight

KILOGRAM = EXAMPLES / "kilogram"


def test_text_has_the_result_the_failure_and_the_kernel(run, kernel):
    outcome = run("calibrate", KILOGRAM, "--monte-carlo", 20000, "--combination", "500g + 200g")
    assert outcome.exit_code == 0
    rows = [line.split() for line in outcome.stdout.splitlines()]
    assert ["500g", "500", "g", "-0.116", "0.058", "2.00", "0.029", "inf"] in rows
    assert ["500g", "+", "200g", "700", "g", "-0.116", "0.082", "2.00", "0.041", "inf"] in rows
    assert "Chi-squared test FAILED: chi2 = 59.0 on 5 degrees of freedom" in outcome.stdout
    assert f"kernel {kernel}" in outcome.stdout


def test_details_cut_no_table(run):
    short, whole = (
        run("calibrate", EXAMPLES / "whole-set", *x).stdout for x in ([], ["--details"])
    )
    assert short.endswith("No check failed.\n")
    for evidence in ("Correlations", "Residuals", "of the mass by source"):
        assert (evidence in short, evidence in whole) == (False, True)
    assert all(f"S{number:02}: " in whole for number in range(1, 63))
    assert "F test of 'S62' passed" in whole


@pytest.mark.parametrize("method", METHODS)
def test_json_has_every_digit_and_monte_carlo_agrees(run, method):
    outcome = run(
        "calibrate", KILOGRAM, "--method", method, "--monte-carlo", 400000, "--seed", 0, "--json"
    )
    document, result = json.loads(outcome.stdout), masscal.calibrate(cenam(), method)
    assert [(w["name"], w["correction_mg"], w["u_mg"]) for w in document["weights"]] == [
        (w.name, w.correction_mg, w.u_mg) for w in result.weights
    ]
    assert document["covariance_mg2"] == result.covariance_mg2.tolist()
    assert (document["fit"]["chi2"], document["fit"]["dof"]) == (result.fit.chi2, 5)
    trials, scale = document["monte_carlo"], np.outer(result.u_mg, result.u_mg)
    assert trials["seed"] == 0
    # Four and a half standard errors.
    assert_allclose(
        trials["mean_mg"] / result.u_mg, result.corrections_mg / result.u_mg, atol=0.007
    )
    assert_allclose(trials["covariance_mg2"] / scale, result.correlation, atol=0.01)


def test_backends_and_threads_write_the_same_numbers(run):
    def numbers(*flags):
        outcome = run("calibrate", KILOGRAM, "--monte-carlo", 5001, "--seed", 3, "--json", *flags)
        document = json.loads(outcome.stdout)
        del document["backend"], document["monte_carlo"]["kernel"]
        return document

    assert numbers("--threads", 1) == numbers("--threads", 7) == numbers("--backend", "reference")


def test_a_drawn_seed_is_recorded_and_repeats_the_run(run):
    first, other = (
        json.loads(run("calibrate", KILOGRAM, "--monte-carlo", 1000, "--json").stdout) for _ in "12"
    )
    seed = first["monte_carlo"]["seed"]
    assert seed != other["monte_carlo"]["seed"]
    assert (
        json.loads(
            run("calibrate", KILOGRAM, "--monte-carlo", 1000, "--seed", seed, "--json").stdout
        )
        == first
    )


def test_exit_status(run, tmp_path):
    assert run("calibrate", KILOGRAM, "--strict").exit_code == 1
    assert run("calibrate", EXAMPLES / "whole-set", "--strict").exit_code == 0
    folder = shutil.copytree(KILOGRAM, tmp_path / "job")
    table = folder / "comparisons.csv"
    table.write_text(table.read_text().replace("100g*,100g,0,", "100g*,1OOg,0,"))
    outcome = run("calibrate", folder, "--json")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "comparisons.csv, row 11: unknown weight '1OOg'" in outcome.stderr
    outcome = run("calibrate", KILOGRAM, "--combination", "500g + 5g")
    assert "the combination '500g + 5g': unknown weight '5g'" in outcome.stderr


def test_monte_carlo_can_fail_a_result():
    rectangular = (InputDistribution("difference", "rectangular"),)
    result = masscal.calibrate(
        from_design([1e3] * 2, [[-1, 1]], [0.3], 0.01, distributions=rectangular)
    )
    checked = result.with_monte_carlo(masscal.monte_carlo(result, 100_000))
    assert (result.passed, checked.passed) == (True, False)
    assert "Monte Carlo validation FAILED" in checked.warnings[0]
    with pytest.raises(masscal.InputError, match="not of this calibration"):
        masscal.calibrate(cenam()).with_monte_carlo(checked.monte_carlo)


@pytest.mark.parametrize("example", ["kilogram", "whole-set"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_result_file_loads_again_whole(run, tmp_path, example, encoding):
    text = run("calibrate", EXAMPLES / example, "--monte-carlo", 3000, "--json").stdout
    (tmp_path / "result.json").write_text(text, encoding=encoding)
    loaded = masscal.load_result(tmp_path / "result.json")
    fresh = masscal.calibrate(masscal.load(EXAMPLES / example))
    assert loaded.to_json() == json.loads(text)
    assert (loaded.job, loaded.weights, loaded.fit) == (fresh.job, fresh.weights, fresh.fit)
    assert loaded.combination("500g + 200g") == fresh.combination("500g + 200g")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(format="masscal-calibration/2"), "the format is"),
        (lambda d: d.pop("fit"), "lacks the key 'fit'"),
        (lambda d: d["weights"][1].update(u_mg="x"), r"'weights\[1\].u_mg' cannot be read"),
        (lambda d: d["weights"][1].update(u_mg=float("nan")), "NaN is not a number"),
        (lambda d: d["covariance_mg2"].pop(), "6 × 6"),
        (lambda d: d["job"]["weights"].pop(), "not those of its job"),
    ],
)
def test_a_damaged_result_file_is_refused(tmp_path, damage, message):
    document = masscal.calibrate(cenam()).to_json()
    damage(document)
    (tmp_path / "result.json").write_text(json.dumps(document))
    with pytest.raises(masscal.InputError, match=f"result.json: .*{message}"):
        masscal.load_result(tmp_path / "result.json")


def test_one_result_is_the_next_jobs_reference(run, tmp_path):
    (tmp_path / "first.json").write_text(run("calibrate", KILOGRAM, "--json").stdout)
    weights = (
        Weight("100g", 1e5, "reference"),
        Weight("new", 1e5, volume_cm3=12.48, u_volume_cm3=0.0),
    )
    comparison = Comparison(
        ("new",), ("100g",), 0.1, 0.002, air_density_kg_m3=0.96, u_air_density_kg_m3=0.0
    )
    masscal.save(Job(weights, (comparison,)), tmp_path / "next")
    outcome = run("calibrate", tmp_path / "next", "--references", tmp_path / "first.json", "--json")
    found = json.loads(outcome.stdout)["weights"][1]
    assert found["correction_mg"] == pytest.approx(-0.059960574 + 0.1, abs=1e-9)
    # The first result holds 0.96 u(V) of 100g, and this comparison takes it out again.
    assert found["u_mg"] == pytest.approx(np.sqrt(0.006437592**2 - 0.0012**2 + 0.002**2), rel=1e-4)


def test_compare(run):
    document = json.loads(run("compare", KILOGRAM, "--json").stdout)
    assert tuple(document["methods"]) == METHODS
    assert len({entry["monte_carlo"]["seed"] for entry in document["methods"].values()}) == 1
    for entry in document["methods"].values():
        assert_allclose(
            entry["monte_carlo"]["u_mg"], [w["u_mg"] for w in entry["weights"]], rtol=0.02
        )
    text = run("compare", KILOGRAM, "--seed", 0).stdout
    assert text.count("traditional u [mg]") == 4
    assert "Chi-squared test FAILED" in text


def test_compare_says_which_method_cannot_be_used(run):
    outcome = run("compare", EXAMPLES / "whole-set", "--monte-carlo", 100)
    assert outcome.exit_code == 0
    assert "No orthogonal result" in outcome.stdout


def test_info(run, kernel, monkeypatch):
    assert json.loads(run("info", "--json").stdout)["kernel"] == kernel
    monkeypatch.setenv("MASSCAL_SIMD", "sse9")
    outcome = run("info")
    assert (outcome.exit_code, "MASSCAL_SIMD" in outcome.stderr) == (2, True)
