"""Every analysis gives a result with the same protocol, and one codec stores them all."""

import dataclasses
import json
import pickle
from pathlib import Path
from types import GenericAlias, SimpleNamespace
from typing import Any

import numpy as np
import pytest
from jobs import EXAMPLES, cenam, with_settings

import masscal
from masscal import history, masscode, schemes
from masscal.calibration import compare_methods, migration, verify
from masscal.masscode.evaluation import Evaluation
from masscal.regression import Aerostatic
from masscal.results import Check, Result
from masscal.results.codec import Codec
from masscal.results.schema import schema_of

RELEASED = Path(__file__).parent / "released"
PROBLEM = schemes.Problem([1000, 500, 200, 200, 100, 100], weighings=6)


def checked(result):
    return result.with_monte_carlo(result.monte_carlo(200))


def parabola_as_a_line():
    return masscal.fit_curve([1, 2, 3, 4, 5], [1, 4, 9, 16, 25], u_x=0.01, u_y=0.1, correlation=0.2)


def mass_code():
    run = masscode.read(EXAMPLES / "masscode-simulated.txt")
    return Evaluation(masscode.analyse(run), run)


def charts(folder):
    rows = [f"2026-01-{day + 1:02},{0.001 * (day % 3) + (day == 19)}" for day in range(20)]
    (folder / "runs.csv").write_text("\n".join(["date,correction [mg]", *rows]))
    return history.load(folder / "runs.csv")


# How to make each result, and whether it passes.
RESULTS = {
    "calibration": (lambda _: masscal.calibrate(cenam()), False),
    "methods": (lambda _: compare_methods(cenam()), False),
    "monte carlo": (lambda _: masscal.monte_carlo(cenam(), 50_000), True),
    "aerostatic": (
        lambda _: checked(masscal.aerostatic(masscal.load(EXAMPLES / "aerostatic"))),
        True,
    ),
    "curve": (lambda _: checked(parabola_as_a_line()), False),
    "design": (lambda _: schemes.design(PROBLEM), True),
    "design by load": (
        lambda _: schemes.design(
            dataclasses.replace(PROBLEM, variance=schemes.VarianceModel([schemes.LoadRange(0.01)]))
        ),
        True,
    ),
    "plan": (lambda _: masscal.plan(masscal.load(EXAMPLES / "plan"), time_limit_s=0), True),
    "ranking": (lambda _: schemes.rank(PROBLEM, 2), True),
    "loss table": (lambda _: schemes.loss_table(PROBLEM), True),
    "history": (charts, False),
    "mass code": (lambda _: mass_code(), True),
    "verification": (lambda _: verify(masscal.calibrate(cenam())), True),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_goes_to_json_and_back_and_pickles(name, tmp_path):
    make, passes = RESULTS[name]
    result = make(tmp_path)
    assert isinstance(result, Result)
    document = result.to_json()
    text = json.dumps(document, allow_nan=False)
    assert json.loads(text) == document
    assert (result.passed, document["passed"]) == (passes, passes)
    assert bool(result.failed_checks) != passes
    assert name == "history" or all(isinstance(check, Check) for check in result.checks)
    for copy in (type(result).from_json(json.loads(text)), pickle.loads(pickle.dumps(result))):
        assert copy.to_json() == document
        assert str(copy) == str(result)
        assert (copy.checks, copy.warnings) == (result.checks, result.warnings)
    with pytest.raises(masscal.InputError, match="'passed' does not follow"):
        type(result).from_json(document | {"passed": not passes})
    with pytest.raises(masscal.InputError, match="the format is 'masscal-job/1'"):
        type(result).from_json(document | {"format": "masscal-job/1"})


def test_a_loaded_curve_is_used_and_simulated_as_the_fitted_one():
    curve = parabola_as_a_line()
    loaded = type(curve).from_json(curve.to_json())
    assert loaded.x_at(10, 0.1).u == curve.x_at(10, 0.1).u
    np.testing.assert_array_equal(loaded.monte_carlo(50).mean, curve.monte_carlo(50).mean)


def test_a_stored_uncertainty_that_contradicts_its_covariance_is_refused():
    document = masscal.monte_carlo(cenam(), 1000).to_json()
    document["u_mg"][1] /= 2
    with pytest.raises(masscal.InputError, match="'u_mg' does not follow"):
        masscal.MonteCarlo.from_json(document)


def test_an_aerostatic_result_of_0_1_0_opens_with_its_failed_checks():
    stored = json.loads((RELEASED / "aerostatic-1.json").read_text("utf-8"))
    result = Aerostatic.from_json(stored)
    assert not result.passed
    assert result.failed_checks == tuple(text for text in stored["warnings"] if "FAILED" in text)
    assert result.covariance.tolist() == stored["covariance"]


def test_a_result_of_0_1_0_verifies_after_keys_have_been_added(monkeypatch):
    """A later release is imitated: its calibration has a new field with a figure in it."""

    @dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
    class Later(masscal.Calibration):
        sorption_mg: float | None = None

    def calibrate_later(*arguments):
        return Later(**masscal.calibrate(*arguments)._values(), sorption_mg=0.002)

    monkeypatch.setattr("masscal.calibration.verification.calibrate", calibrate_later)
    document = json.loads((RELEASED / "calibration-1.json").read_text("utf-8"))
    assert "passed" not in document
    stored = Later.from_json(document)
    assert stored.sorption_mg is None
    assert verify(stored).differences == ()
    # Storing it again does not make a figure of the default.
    assert verify(Later.from_json(stored.to_json())).differences == ()
    # A file that has the key is held to it.
    assert verify(Later.from_json(document | {"sorption_mg": 0.003})).differences == (
        "sorption_mg: stored 0.003, recomputed 0.002",
    )


def test_a_key_of_a_later_release_is_passed_over():
    document = masscal.calibrate(cenam()).to_json()
    document["weights"][0]["colour"] = document["later"] = "grey"
    assert verify(masscal.Calibration.from_json(document)).agrees


def test_an_older_result_is_repeated_with_the_earlier_value_of_a_setting(monkeypatch):
    earlier = {"model.convection": 1e-7, "coverage": 0.9}
    job = with_settings(with_settings(cenam(), "model", convection=1e-7), coverage=0.9)
    document = masscal.calibrate(job).to_json()
    document["software"]["masscal"] = "0.0.9"
    del document["job"]["settings"]["model"]["convection"], document["job"]["settings"]["coverage"]
    stored = masscal.Calibration.from_json(document)
    assert not verify(stored).agrees
    monkeypatch.setitem(migration.EARLIER_SETTINGS, "0.0.9", earlier)
    assert verify(stored).agrees
    assert stored.job == cenam()


def test_verify_names_the_correction_that_explains_a_difference(monkeypatch):
    corrections = (
        migration.Correction(lambda job: bool(job.comparisons), "Comparisons were corrected."),
        migration.Correction(lambda job: bool(job.readings), "Readings were corrected."),
    )
    monkeypatch.setitem(migration.CORRECTIONS, "0.0.9", corrections)
    document = masscal.calibrate(cenam()).to_json()
    document["software"]["masscal"] = "0.0.9"
    assert verify(masscal.Calibration.from_json(document)).corrections == ()
    document["weights"][1]["correction_mg"] += 0.01
    found = verify(masscal.Calibration.from_json(document))
    assert (found.agrees, found.corrections) == (False, ("Comparisons were corrected.",))


def test_arrays_load_with_the_annotations_of_every_numpy():
    """numpy 2.5 needs Python 3.12, so its alias for NDArray is imitated here."""
    plain = np.ndarray[Any, np.dtype[np.int64]]
    alias = GenericAlias(SimpleNamespace(__value__=np.ndarray[Any, np.dtype[Any]]), np.int64)
    for kind in (plain, alias):
        array = Codec().read(kind, [1, 2], "counts")
        assert (array.dtype, array.tolist()) == (np.int64, [1, 2])
    assert schema_of(alias) == schema_of(plain)
