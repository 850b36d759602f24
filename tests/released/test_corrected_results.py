"""Results of 0.1.0 that a later default would change. They still verify, and keep their numbers."""

import json
from pathlib import Path

import pytest

import masscal
from masscal.calibration import verify

STORED = sorted(Path(__file__).parent.glob("calibration-1-*.json"))


def figures(result):
    return [(w.correction_mg, w.u_mg, w.dof) for w in result.weights if w.role == "unknown"]


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_it_verifies_although_its_job_now_gives_another_result(path):
    stored = masscal.load_result(path)
    assert verify(stored).differences == ()
    assert figures(masscal.calibrate(stored.job)) != figures(stored)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_it_can_be_saved_again_and_worked_with(path):
    stored = masscal.Calibration.from_json(masscal.load_result(path).to_json())
    last = stored.weights[-1]
    again = stored.combination(last.name)
    assert (again.u_mg, again.dof) == (last.u_mg, last.dof)


def test_a_smaller_error_of_a_shortest_interval_in_release_0_1_0_verifies():
    document = json.loads((Path(__file__).parent / "calibration-1.json").read_text())
    errors = document["monte_carlo"]["shortest"]["low_error_mg"]
    errors[0] /= 400
    assert verify(masscal.Calibration.from_json(document)).agrees
    errors[0] *= 800
    assert not verify(masscal.Calibration.from_json(document)).agrees
