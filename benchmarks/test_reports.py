"""The workbook and the report of 300 weights, beside the command that only calibrates them."""

import os
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

import masscal
from masscal.job import Comparison, Job, Settings, Weight

WEIGHTS = 300


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """Simulated: each weight is compared in air with the reference and with its neighbour."""
    random = np.random.default_rng(300)
    density = {"density_kg_m3": 7950.0, "u_density_kg_m3": 10.0}
    air = {"air_density_kg_m3": 1.18, "u_air_density_kg_m3": 0.0003}
    weights = [Weight("w0", 1e5, "reference", 0.0, 0.008, **density)]
    weights += [Weight(f"w{at}", 1e5, **density) for at in range(1, WEIGHTS)]
    comparisons = [
        Comparison((f"w{at}",), (f"w{other}",), random.normal(0, 0.002), 0.002, **air)
        for at in range(1, WEIGHTS)
        for other in (0, at - 1)
    ]
    folder = tmp_path_factory.mktemp("reports") / "job"
    settings = Settings(accuracy_class="E2")
    masscal.save(Job(tuple(weights), tuple(comparisons), settings=settings), folder)
    return folder


@pytest.mark.parametrize("flags", [(), ("--output", "r.xlsx"), ("--report", "r.html")], ids=str)
def test_command(measure, job, tmp_path, flags):
    command = [sys.executable, "-m", "masscal", "calibrate", job, *flags]
    # The untimed first call compiles the bytecode, which pip does when it installs a package.
    cache = {"PYTHONPYCACHEPREFIX": str(tmp_path / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    options = {"cwd": tmp_path, "env": os.environ | cache, "capture_output": True, "text": True}
    outcome = measure(
        f"masscal calibrate, {WEIGHTS} weights",
        " ".join(flags) or "no file",
        lambda: subprocess.run(command, check=True, **options),
        target="below 3" if flags else "",
        rounds=3,
    )
    assert f"w{WEIGHTS - 1} " in outcome.stdout
    if "r.xlsx" in flags:
        sheet = openpyxl.load_workbook(tmp_path / "r.xlsx", read_only=True)["covariance"]
        stored = [row[1:] for row in sheet.iter_rows(min_row=2, values_only=True)]
        assert np.array_equal(stored, masscal.calibrate(masscal.load(job)).covariance_mg2)
    elif flags:
        assert (tmp_path / "r.html").read_text("utf-8").count("<img") == 4
