"""Jobs and results as JSON, batches and enumerations through C, against Python."""

import ctypes
import dataclasses
import json
import pickle

import numpy as np
import pytest
from c_library import CError
from jobs import fault

import masscal
from masscal import linalg, regression, schemes
from masscal.io import from_data, to_data
from masscal.io.columns import columns_of, job_tables
from masscal.job import Balance, Settings


def job_from(c, data):
    return c.make("job_from_json", json.dumps(data), kind="job")


def json_of(c, result):
    length = np.zeros(1, np.int64)
    c.call("result_json", result, 0, None, length)
    text = ctypes.create_string_buffer(int(length[0]) + 1)
    c.call("result_json", result, len(text), text, None)
    return json.loads(text.value, parse_constant=pytest.fail)


@pytest.mark.parametrize("name", ["kilogram", "whole-set", "routine"])
def test_a_job_and_its_result_keep_every_bit(c, examples, name):
    job = masscal.load(examples / name)
    result = c.make("calibrate", job_from(c, to_data(job)), None)
    data, expected = json_of(c, result), masscal.calibrate(job)
    assert set(data) == set(result.texts("fields"))
    assert data["corrections_mg"] == [weight.correction_mg for weight in expected.weights]
    assert data["covariance_mg2"] == expected.covariance_mg2.tolist()
    assert data["passed"] is expected.passed


def test_the_job_of_a_result_of_the_first_release_is_read(c, examples):
    stored = json.loads((examples.parent / "tests/released/calibration-1.json").read_text("utf-8"))
    expected = masscal.calibrate(from_data(stored["job"]))
    result = c.make("calibrate", job_from(c, stored["job"]), None)
    assert result["covariance_mg2"].tolist() == expected.covariance_mg2.tolist()


@pytest.mark.parametrize(
    ("changes", "stated"),
    [
        ({}, None),
        ({"indicates_assumed": False}, "mass"),
        ({"indicates": "conventional"}, "conventional"),
    ],
)
def test_json_always_says_what_a_balance_indicates(c, changes, stated):
    job = dataclasses.replace(fault("platinum-and-steel"), balances=(Balance("b"),))
    data = to_data(job)
    # Release 0.1.0 always wrote this key.
    assert data["balances"][0]["indicates"] == "mass"
    data["balances"][0] |= changes
    assert from_data(data).balances == (Balance("b", indicates=stated or "mass"),)
    warnings = c.make("calibrate", job_from(c, data), None).texts("warnings")
    assert any("'indicates'" in text for text in warnings) == (stated is None)


def test_the_examples_job_is_the_kilogram(examples):
    job = from_data(json.loads((examples / "embedding/kilogram.json").read_text("utf-8")))
    kilogram = masscal.load(examples / "kilogram")
    assert (job.weights, job.comparisons) == (kilogram.weights, kilogram.comparisons)


def sample_of(declaration, empty):
    """A value for every column, or null for each that may be empty."""
    samples = {float: 1.5, int: 1, bool: True, str: "text", tuple: ["text"]}
    return {
        column.field: None
        if empty and column.optional
        else sample_of(column.kind, empty)
        if dataclasses.is_dataclass(column.kind)
        else column.choices[-1]
        if column.choices
        else samples.get(column.kind, "2026-12-31")
        for column in columns_of(declaration)
    }


@pytest.mark.parametrize("empty", [False, True])
def test_c_takes_every_key_that_python_takes(c, empty):
    data = {name: [sample_of(row, empty) | {"origin": "a"}] for name, row in job_tables().items()}
    data |= {"format": "masscal-job/1", "settings": sample_of(Settings, empty)}
    assert from_data(data).settings != Settings()
    job_from(c, data)
    data["readings"][0]["indication"] = 1
    with pytest.raises(CError, match=r"readings\[0\]: there is no column 'indication'"):
        job_from(c, data)


def test_a_batch_has_the_bits_of_python(c):
    random = np.random.default_rng(0)
    designs, observations = random.normal(size=(9, 7, 3)), random.normal(size=(9, 7))
    covariances = np.eye(7) + random.uniform(size=(9, 1, 1))
    outputs = np.empty((9, 3)), np.empty((9, 3, 3)), np.empty(9)
    c.call("least_squares_batch", 9, 7, 3, designs, observations, covariances, None, None, *outputs)
    expected = linalg.least_squares_batch(designs, observations, covariances)
    for found, wanted in zip(outputs, dataclasses.astuple(expected), strict=False):
        assert found.tolist() == wanted.tolist()


def test_schemes_are_ranked_and_streamed_as_in_python(c):
    nominal_g = np.array([5.0, 2, 2, 1, 1])
    problem = schemes.Problem(nominal_g.tolist(), weighings=5)
    ranking = schemes.rank(problem, 3)
    result = c.make("scheme_rank", 5, nominal_g, 5, {"best": 3}, None)
    assert result["losses"].ravel().tolist() == [one.loss for one in ranking.schemes]
    assert result["schemes"].tolist() == [list(row) for one in ranking.schemes for row in one.rows]

    seen, limit = [], 1.5 * ranking.schemes[0].loss

    @ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_double, ctypes.c_void_p)
    def visit(scheme, loss, _):
        seen.append((list((ctypes.c_double * 25).from_address(scheme)), loss))
        return 0

    c.call("scheme_stream", 5, nominal_g, 5, {"max_loss": limit}, visit, None, None)
    expected = schemes.stream(problem, max_loss=limit)
    assert seen == [(rows.ravel().tolist(), loss) for rows, loss in expected]
    assert len(ranking.schemes) < len(seen) < result["valid"].item()


def test_hydrostatic_values_are_compared_as_in_python(c, examples):
    job = masscal.load(examples / "aerostatic")
    table = np.full((len(job.weights), 4), np.nan)
    table[1] = 0.1, 0.02, 125.0, 0.002
    row = regression.Hydrostatic(job.weights[1].name, 125.0, 0.002, 0.1, 0.02)
    expected = regression.aerostatic(job, hydrostatic=[row]).weights[1]
    result = c.make("aerostatic", c.job(job), {"hydrostatic": table})
    assert result["en_correction"][1] == expected.en_correction
    assert result["en_volume"][1] == expected.en_volume


@pytest.mark.parametrize("stated", [{}, {"indicates": "mass"}])
def test_a_copy_of_a_job_keeps_whether_the_indication_was_stated(stated, tmp_path):
    job = dataclasses.replace(fault("platinum-and-steel"), balances=(Balance("b", **stated),))
    copies = [job, from_data(to_data(job)), pickle.loads(pickle.dumps(job))]
    for name in ("job", "job.xlsx"):
        masscal.save(job, tmp_path / name)
        copies.append(masscal.load(tmp_path / name))
    for copy in copies:
        # In release 0.1.0 this was the default.
        assert copy.balances[0].indicates == "mass"
        warnings = masscal.calibrate(copy).warnings
        assert any("'indicates'" in text for text in warnings) == (not stated)
