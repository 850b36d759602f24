"""Jobs and results as each release wrote them. The files here are never changed.

The checkpoint, the Monte Carlo result, the job as JSON and the certificate are opened by the tests
of their own subjects.
"""

import json
from pathlib import Path

import pytest

import masscal
from masscal import regression, schemes
from masscal.calibration import MethodComparison, verify
from masscal.masscode.evaluation import Evaluation

HERE = Path(__file__).parent


def holds(whole, part):
    """Whether `whole` is `part`, but for keys that were added."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], part[key]) for key in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_a_result_of_version_1_opens_whole_and_keeps_its_bits():
    result = masscal.load_result(HERE / "calibration-1.json")
    assert holds(result.to_json(), json.loads((HERE / "calibration-1.json").read_text("utf-8")))
    assert verify(result).differences == ()


@pytest.mark.parametrize("name", ["job-1", "job-1.xlsx"])
def test_a_job_of_version_1_is_the_one_in_that_result(name):
    assert masscal.load(HERE / name) == masscal.load_result(HERE / "calibration-1.json").job


KINDS = {
    "calibration": masscal.Calibration,
    "calibration-routine": masscal.Calibration,
    "comparison": MethodComparison,
    "curve": regression.Curve,
    "design": schemes.Design,
    "design-best": schemes.Ranking,
    "design-table": schemes.LossTable,
    "masscode": Evaluation,
    "plan": masscal.Plan,
    "scale": regression.ScaleFit,
}
# A fit has no units and no coverage probability. These keys are added by its command.
OF_THE_COMMAND = {
    "curve": {"x_unit", "y_unit"},
    "scale": {"unit", "nominal", "coverage", "expanded_u", "expanded_u_fitted"},
}


@pytest.mark.parametrize("name", KINDS)
def test_a_result_of_0_2_0_opens_whole(name):
    stored = json.loads((HERE / f"0.2.0/{name}.json").read_text("utf-8"))
    result = KINDS[name].from_json(stored)
    of_the_fit = {key: stored[key] for key in stored.keys() - OF_THE_COMMAND.get(name, set())}
    assert holds(result.to_json(), of_the_fit)
    if isinstance(result, masscal.Calibration):
        assert verify(result).differences == ()
