"""Loading a job's readings: the growth with their number, and the cost beside parsing alone."""

import datetime as dt
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from masscal import load, save


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    folders = {}
    for count in (10_000, 100_000):
        folder = folders[count] = tmp_path_factory.mktemp("job")
        names = "".join(f"w{n},100\n" for n in range(100))
        (folder / "weights.csv").write_text("name,nominal [g]\n" + names)
        start = dt.datetime(2024, 2, 13)
        lines = [
            f"s{n // 20},{start + dt.timedelta(seconds=30 * n)},w{(n // 20 + n % 2) % 100},"
            f"{x:.8f},{20 + x:.3f},{1000 + x:.2f},{45 + x:.1f}\n"
            for n, x in enumerate(np.random.default_rng(0).normal(0, 0.01, count))
        ]
        header = "sequence,time,load,indication [g],temperature [°C],pressure [hPa],humidity [%]\n"
        (folder / "readings.csv").write_text(header + "".join(lines), encoding="utf-8")
    return folders


@pytest.mark.parametrize(("count", "target"), [(10_000, ""), (100_000, "at most 12")])
def test_load(measure, jobs, count, target):
    job = measure(
        "loading readings",
        f"masscal, {count}",
        lambda: load(jobs[count]),
        target=target,
        rounds=3,
        warmup=0,
    )
    assert len(job.readings) == count


def test_pandas(measure, jobs):
    """A floor, not a rival: it neither converts units nor checks the table nor builds rows."""
    path = jobs[100_000] / "readings.csv"
    table = measure(
        "loading readings",
        "pandas.read_csv alone, 100000",
        lambda: pd.read_csv(path, parse_dates=["time"]),
        rounds=3,
        warmup=0,
    )
    indications = [reading.indication_mg for reading in load(path.parent).readings]
    np.testing.assert_allclose(table["indication [g]"] * 1000, indications, rtol=1e-15)


def test_beside_pandas(in_turns, jobs):
    folder = jobs[100_000]
    in_turns(
        "loading 100 000 readings over pandas.read_csv",
        lambda: pd.read_csv(folder / "readings.csv", parse_dates=["time"]),
        lambda: load(folder),
        "at most 5",
        rounds=9,
    )


def test_workbook(in_turns, jobs, tmp_path):
    job = load(jobs[10_000])
    save(job, tmp_path / "job.xlsx")
    _, loaded = in_turns(
        "loading a workbook of 10 000 readings over pandas.read_excel",
        lambda: pd.read_excel(tmp_path / "job.xlsx", "readings", engine="openpyxl"),
        lambda: load(tmp_path / "job.xlsx"),
        "none",
        rounds=3,
    )
    assert loaded == job


def test_memory(note, jobs):
    peaks = []
    for folder in jobs.values():
        tracemalloc.start()
        job = load(folder)
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
        assert job.warnings == ()
    note(f"loading 10 000 and 100 000 readings: peaks of {peaks[0]:.1f} and {peaks[1]:.1f} MiB")
