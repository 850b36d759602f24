"""Memory in very long runs, and the cost of a task, which limits a cluster."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import masscal
from masscal.arrays.summary import BLOCK_TRIALS
from masscal.sampling import runner

KILOGRAM = Path(__file__).resolve().parents[1] / "examples" / "kilogram"
# VmHWM starts afresh in a new program; ru_maxrss would inherit the peak of this one.
PEAK = """
import sys, masscal
result = masscal.monte_carlo(masscal.load(sys.argv[1]), int(sys.argv[2]))
assert result.validation.verdict == "validated"
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_does_not_grow(note):
    for power in (8, 9):
        command = [sys.executable, "-c", PEAK, str(KILOGRAM), str(10**power)]
        peak_mb = int(subprocess.run(command, check=True, capture_output=True).stdout) * 1024 / 1e6
        note(f"Monte Carlo, 10^{power} trials with intervals: peak {peak_mb:.1f} MB (target < 200)")
        assert peak_mb < 200


@pytest.mark.parametrize("on_dask", [False, True])
def test_cost_of_a_task(measure, monkeypatch, on_dask):
    """Tasks are cut to one block, so what Dask adds to the local time is its cost for a task."""
    distributed = pytest.importorskip("distributed")
    group, tasks = "Monte Carlo, a task of one block of the CENAM job", 100
    fit, trials = masscal.calibrate(masscal.load(KILOGRAM)), tasks * BLOCK_TRIALS
    local = masscal.monte_carlo(fit, trials)
    monkeypatch.setattr(runner, "_TASK_S", 0.0)

    def timed(name, executor):
        def run():
            return masscal.monte_carlo(fit, trials, threads=1, executor=executor)

        result = measure(group, name, run, per=tasks, rounds=2)
        np.testing.assert_array_equal(result.covariance, local.covariance)

    if not on_dask:
        timed("its trials alone", None)
        return
    with distributed.Client(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as client:
        timed("through Dask, one worker on loopback", client)
