"""The workbook holds the uncertainty that a certificate states."""

from dataclasses import replace

import openpyxl
import pytest
from certified import one_weight
from jobs import with_settings
from scipy import stats

import masscal
from masscal import report
from masscal.job import Capability


def test_the_capability_and_the_outcome_reach_the_workbook(tmp_path):
    """The correction is 4.5 mg, and the MPE is 5 mg."""
    job = replace(one_weight(4.1), capabilities=(Capability(1e6, 1.5),))
    job = with_settings(job, "conformity", rule="ilac-g8")
    report.write(masscal.calibrate(job), tmp_path / "result.xlsx")
    _, row = openpyxl.load_workbook(tmp_path / "result.xlsx")["certified"].values
    probability = pytest.approx(stats.norm.cdf(0.5 / 0.75), abs=1e-3)
    assert row == ("1 kg", 1.5, 1.5, 1.5, 3.5, probability, "conditional-pass")
