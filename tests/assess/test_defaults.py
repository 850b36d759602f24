"""What a run takes from its job, and what it does not need."""

import json
import subprocess
import sys

import pytest
from jobs import cenam, with_settings

import masscal
from masscal.montecarlo import monte_carlo_many


def test_monte_carlo_takes_the_coverage_of_its_job(examples):
    job = with_settings(cenam(), coverage=0.9)
    result = masscal.calibrate(job)
    weighing = masscal.aerostatic(
        with_settings(masscal.load(examples / "aerostatic"), coverage=0.8)
    )
    assert masscal.monte_carlo(result, 100).coverage == 0.9
    assert masscal.monte_carlo(result, 100, coverage=0.99).coverage == 0.99
    assert masscal.monte_carlo(result.model, 100).coverage == 0.95
    assert [run.coverage for run in monte_carlo_many([job, cenam()], 100)] == [0.9, 0.9545]
    assert weighing.monte_carlo(100).coverage == 0.8


@pytest.mark.parametrize(("flags", "coverage"), [([], 0.9545), (["--coverage", "0.9"], 0.9)])
def test_the_command_validates_at_the_coverage_of_its_job(run, examples, flags, coverage):
    outcome = run("calibrate", examples / "kilogram", "--monte-carlo", "100", "--json", *flags)
    assert json.loads(outcome.stdout)["monte_carlo"]["coverage"] == coverage


def test_a_calibration_needs_no_scipy(examples):
    program = "import sys; sys.modules['scipy'] = None; from masscal.cli import main; main()"
    words = ["calibrate", examples / "whole-set", "--monte-carlo", "100"]
    done = subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
