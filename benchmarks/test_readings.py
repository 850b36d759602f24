"""How a calibration from raw readings grows with their number."""

import dataclasses
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import masscal
from masscal.job import (
    AirSettings,
    Balance,
    ClimateRecord,
    Job,
    ModelSettings,
    Reading,
    Settings,
    Weight,
)

SIZES = (10_000, 100_000)


def job_of(readings, between_sequence="stated"):
    """100 kilograms, in sequences of three ABBA cycles with the climate at every reading."""
    random = np.random.default_rng(0)
    steel = {"volume_cm3": 125.0, "u_volume_cm3": 0.001, "expansion_per_k": 4.8e-5}
    weights = [Weight("w0", 1e6, "reference", 0.0, 0.01, **steel)]
    weights += [Weight(f"w{at}", 1e6, **steel) for at in range(1, 100)]
    rows = []
    for number in range(-(-readings // 12)):
        loads = (f"w{number % 100}",), (f"w{(number + 1 + number // 100 % 98) % 100}",)
        offset, pressure = random.normal(0, 0.002), random.normal(1e5, 500)
        rows += [
            Reading(
                f"s{number}",
                loads[second],
                random.normal(offset * second, 0.003),
                time_s=60.0 * at,
                temperature_c=20.1,
                pressure_pa=pressure + 0.1 * at,
                humidity_percent=45.0,
            )
            for at, second in enumerate([0, 1, 1, 0] * 3)
        ]
    balance = Balance("b", 0.001, between_sequence_mg=0.002)
    settings = Settings(
        air=AirSettings(u_pressure_pa=5.0, u_temperature_k=0.02),
        model=ModelSettings(between_sequence=between_sequence),
    )
    return Job(tuple(weights), readings=tuple(rows), balances=(balance,), settings=settings)


@pytest.fixture(scope="module", params=["stated", "estimated"])
def folders(request, tmp_path_factory):
    root = tmp_path_factory.mktemp("readings")
    for readings in SIZES:
        masscal.save(job_of(readings, request.param), root / str(readings))
    return request.param, {readings: root / str(readings) for readings in SIZES}


@pytest.mark.parametrize("readings", SIZES)
def test_repeated_calls(measure, folders, readings):
    """Here the small job reuses the memory of its last call, and the large one gets new pages."""
    between_sequence, paths = folders
    result = measure(
        f"load and calibrate 100 weights again and again, between-sequence {between_sequence}",
        f"{readings} readings",
        lambda: masscal.calibrate(masscal.load(paths[readings])),
        target="≤ 12" if readings > SIZES[0] else "",
        rounds=3,
        warmup=0,
    )
    assert np.all(np.abs(result.corrections_mg) < 5 * result.u_mg)


def test_climate_log(in_turns):
    """The air from a logger with a record every five minutes, beside the air in every reading."""
    typed = job_of(SIZES[0])
    readings = tuple(
        Reading(row.sequence, row.load, row.indication_mg, 60.0 * at)
        for at, row in enumerate(typed.readings)
    )
    log = tuple(
        ClimateRecord(
            300.0 * at, temperature_c=20.1, pressure_pa=1e5 + 50 * np.sin(at), humidity_percent=45.0
        )
        for at in range(len(readings) // 5 + 2)
    )
    logged = dataclasses.replace(typed, readings=readings, climate=log)
    _, result = in_turns(
        "calibrating 10 000 readings with a climate log over without",
        lambda: masscal.calibrate(typed),
        lambda: masscal.calibrate(logged),
        "none",
        rounds=3,
    )
    assert "climate log" in result["w1"].budget_mg2


# The seconds and the megabytes that a job adds to a process which has done a small one.
ONE_CALL = """
import sys, time, masscal
def peak():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
masscal.calibrate(masscal.load(sys.argv[1]))
before, start = peak(), time.perf_counter()
masscal.calibrate(masscal.load(sys.argv[2]))
print(time.perf_counter() - start, peak() - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_one_call_in_a_new_process(note, folders):
    between_sequence, paths = folders
    command = [sys.executable, "-c", ONE_CALL, Path(__file__).parents[1] / "examples/kilogram"]
    small, large = (
        np.min(
            [list(map(float, subprocess.check_output([*command, path]).split())) for _ in range(3)],
            axis=0,
        )
        for path in paths.values()
    )
    assert np.all(large > small)
    for at, unit in enumerate(("s", "MB")):
        note(
            f"10 000 and 100 000 readings, new process, between-sequence {between_sequence}: "
            f"{small[at]:.3g} and {large[at]:.3g} {unit}, "
            f"{large[at] / small[at]:.1f}× (target ≤ 12)"
        )
