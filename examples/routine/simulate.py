"""Writes the tables of this folder's simulated job: an F1 set compared with an E2 reference set.

No balance took these readings. They follow from the physics below, and the 20g* is worn. Run this
file with the name of a folder to write the tables there again.
"""

import datetime as dt
import math
import sys
from pathlib import Path

import numpy as np

# The true conventional corrections of the customer's weights, in mg.
TRUTH = {
    "200g": 0.31,
    "100g": -0.12,
    "50g": 0.09,
    "20g": 0.06,
    "20g*": -0.41,
    "10g": 0.04,
    "5g": -0.03,
    "2g": 0.02,
    "2g*": 0.03,
    "1g": -0.01,
}
DENSITY = 7920.0
# By nominal mass in g: the correction and U of each reference's certificate, in mg.
REFERENCES = {
    200: (0.08, 0.10),
    100: (0.03, 0.05),
    50: (-0.012, 0.030),
    20: (0.021, 0.025),
    10: (0.009, 0.020),
    5: (0.011, 0.016),
    2: (-0.004, 0.012),
    1: (0.006, 0.010),
}
REFERENCE_DENSITY = 8010.0
START = dt.datetime(2026, 5, 4, 8, 0)


def climate(minutes: float) -> tuple[float, float, float]:
    """The temperature in °C, the pressure in hPa and the humidity in %."""
    return 20.3 + 0.2 * math.sin(minutes / 120), 985.0 - minutes / 150, 46 + minutes / 200


def apparent_mg(conventional_mg: float, density: float, minutes: float) -> float:
    """What a balance shows that indicates conventional mass."""
    t, p, h = climate(minutes)
    air = (0.34848 * p - 0.009 * h * math.exp(0.061 * t)) / (273.15 + t)
    mass = conventional_mg * (1 - 1.2 / 8000) / (1 - 1.2 / density)
    return mass * (1 - air / density) / (1 - air / 8000)


def tables(seed: int = 1) -> dict[str, list[str]]:
    random = np.random.default_rng(seed)
    weights = [
        "name,nominal [g],role,conventional correction [mg],U [mg],k,density [kg/m3],"
        "u density [kg/m3],material,serial number,certificate"
    ]
    for grams, (correction, expanded) in REFERENCES.items():
        weights.append(
            f"R{grams},{grams},reference,{correction},{expanded},2,{REFERENCE_DENSITY:g},15,,"
            "R-1,E2-2025-031"
        )
    readings, minutes = ["sequence,time,load,indication"], 15.0
    for name, correction in TRUTH.items():
        grams = int(name.rstrip("g*"))
        weights.append(f"{name},{grams},,,,,,,stainless steel,C-4711,")
        stated, expanded = REFERENCES[grams]
        loads = {
            "A": (f"R{grams}", random.normal(stated, expanded / 2), REFERENCE_DENSITY),
            "B": (name, correction, DENSITY),
        }
        zero = random.normal(0, 0.05)
        for step, side in enumerate("ABBA" * 3):
            load, true_mg, density = loads[side]
            shown = apparent_mg(1e3 * grams + true_mg, density, minutes)
            shown += zero + 0.002 * step + random.normal(0, 0.012)
            time = START + dt.timedelta(minutes=minutes)
            readings.append(f"{name},{time},{load},+ {shown / 1e3:.5f} g")
            minutes += 1
        minutes += 8
    log = ["Date Time;Temp (°C);Pressure (hPa);%rH"]
    for logged in range(0, int(minutes) + 10, 10):
        t, p, h = climate(logged)
        log.append(f"{START + dt.timedelta(minutes=logged)};{t:.2f};{p:.1f};{h:.1f}")
    return {"weights": weights, "readings": readings, "climate": log}


if __name__ == "__main__":
    for table, lines in tables().items():
        Path(sys.argv[1], f"{table}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
