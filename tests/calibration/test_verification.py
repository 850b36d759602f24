"""Stored results: their schema, their recomputation, and the files of every release."""

import json
import math
import shutil

import pytest
from jobs import EXAMPLES, cenam, with_rows

import masscal
from masscal.calibration import json_schema, verify


@pytest.fixture
def stored(run, tmp_path):
    job = shutil.copytree(EXAMPLES / "kilogram", tmp_path / "job")
    flags = ("--method", "wls", "--monte-carlo", 20000, "--regions", "--combination", "500g + 200g")
    (tmp_path / "result.json").write_text(run("calibrate", job, *flags, "--json").stdout)
    return tmp_path / "result.json"


def test_a_result_verifies_on_every_kernel_without_its_files(run, stored, kernel):
    (stored.parent / "job/weights.csv").write_text("changed")
    (stored.parent / "job/comparisons.csv").unlink()
    outcome = run("verify", stored, "--threads", 3)
    assert outcome.exit_code == 0
    assert "The result was reproduced exactly" in outcome.stdout
    unwrapped = " ".join(outcome.stdout.split())
    assert "weights.csv: changed" in unwrapped
    assert "comparisons.csv: not found" in unwrapped


@pytest.mark.parametrize(
    ("path", "reported"),
    [
        (("weights", 2, "correction_mg"), "weights[2].correction_mg"),
        (("weights", 2, "budget_mg2", "volume"), "weights[2].budget_mg2.volume"),
        (("covariance_mg2", 1, 2), "covariance_mg2[1][2]"),
        (("monte_carlo", "mean_mg", 3), "monte_carlo.mean_mg[3]"),
        (("monte_carlo", "shortest", "low_mg", 0), "monte_carlo.shortest.low_mg[0]"),
        (("job", "weights", 0, "correction_mg"), "weights[0].correction_mg"),
    ],
)
def test_one_changed_bit_is_found(run, stored, path, reported):
    holder = document = json.loads(stored.read_text())
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = math.nextafter(holder[path[-1]], 1)
    stored.write_text(json.dumps(document))
    outcome = run("verify", stored, "--json")
    assert outcome.exit_code == 1
    assert any(
        line.startswith(f"{reported}: stored") for line in json.loads(outcome.stdout)["differences"]
    )


def test_a_removed_warning_or_a_smaller_expanded_uncertainty_is_found(run, stored):
    document = json.loads(stored.read_text())
    document["warnings"] = []
    document["weights"][1]["expanded_u_mg"] *= 1 - 1e-8
    stored.write_text(json.dumps(document))
    assert "DIFFERS from its recomputation in 2 places" in run("verify", stored).stdout


def test_an_adaptive_run_verifies():
    result = masscal.calibrate(cenam())
    assert verify(result.with_monte_carlo(masscal.monte_carlo(result, digits=1))).agrees


def test_the_schema_in_the_docs_is_current(run):
    published = json.loads((EXAMPLES.parent / "docs/calibration-1.schema.json").read_text())
    assert published == json.loads(run("verify", "--schema").stdout)


def test_results_follow_the_schema(stored):
    jsonschema = pytest.importorskip("jsonschema")
    schema = json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    document = json.loads(stored.read_text())
    validator.validate(document)
    assert set(document) == set(schema["properties"])
    assert set(document["monte_carlo"]) == set(
        schema["properties"]["monte_carlo"]["anyOf"][0]["properties"]
    )
    for job in (
        masscal.load(EXAMPLES / "whole-set"),
        with_rows(cenam(), "comparisons", dof=math.inf),
    ):
        validator.validate(json.loads(json.dumps(masscal.calibrate(job).to_json())))
    document["weights"][0]["u_mg"] = "0.015"
    assert not validator.is_valid(document)
