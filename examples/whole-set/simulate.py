"""Writes this folder's simulated job: an E2 set from 1 kg to 1 mg, as raw ABBA readings.

No balance took these readings. They follow from the masses in true-corrections.txt, with errors
drawn from the uncertainties that the job states. Run it with a new folder's name to make it again.
"""

import sys
from pathlib import Path

import numpy as np

import masscal
from masscal.calibration import maximum_permissible_error_mg
from masscal.job import AirSettings, Balance, Job, ModelSettings, Reading, Settings, Weight

# Of a decade's 10, 5, 2, 2*, 1 and 1*, by position: (plus, minus).
SCHEME = [
    ((1, 2, 3, 4), (0,)),
    ((1, 2, 3, 5), (0,)),
    ((2, 3, 4), (1,)),
    ((2, 3, 5), (1,)),
    ((3, 5), (2, 4)),
    ((3, 4), (2, 5)),
    ((3,), (2,)),
    ((4, 5), (2,)),
    ((4, 5), (3,)),
    ((5,), (4,)),
]
# Capacity, resolution, deviation of one reading and between sequences, all in mg.
BALANCES = {
    "microbalance": (5e3, 0.0001, 0.0003, 0.0002),
    "100 g comparator": (1e5, 0.001, 0.0015, 0.001),
    "1 kg comparator": (1e6, 0.001, 0.004, 0.003),
}
AIR = AirSettings(u_temperature_k=0.02, u_pressure_pa=5.0, u_humidity_percent=1.0)
EXPANSION_PER_K = 4.8e-5


def label(nominal_mg: float) -> str:
    if nominal_mg >= 1e6:
        return f"{nominal_mg / 1e6:g}kg"
    return f"{nominal_mg / 1e3:g}g" if nominal_mg >= 1e3 else f"{nominal_mg:g}mg"


def simulate(seed: int = 1, decades: int = 6, cycles: int = 3) -> tuple[Job, dict[str, float]]:
    """A job, and the true correction of each of its weights in mg."""
    random = np.random.default_rng(seed)
    weights: list[Weight] = []
    true_corrections: dict[str, float] = {}
    true_weights: dict[str, tuple[float, float]] = {}  # mass and volume

    def add(name: str, nominal: float, role: str = "unknown") -> str:
        density, u_density = round(random.normal(7990, 15), 1), 0.2 if nominal > 1e4 else 20.0
        mpe = maximum_permissible_error_mg(nominal, "E2") or 1.0
        correction = random.uniform(-0.3, 0.3) * mpe + nominal * (1.2 / density - 1.2 / 8000)
        mass = nominal + correction
        true_corrections[name] = correction
        true_weights[name] = mass, mass / random.normal(density, u_density)
        u = {"reference": 0.02, "check": float(f"{mpe / 15:.2g}")}.get(role)
        weights.append(
            Weight(
                name,
                nominal,
                role,
                correction_mg=u and round(random.normal(correction, u), 5),
                u_correction_mg=u,
                density_kg_m3=density,
                u_density_kg_m3=u_density,
                expansion_per_k=EXPANSION_PER_K,
            )
        )
        return name

    top = add("1kg standard", 1e6, "reference")
    comparisons = [((add("1kg", 1e6),), (top,), 1e6)] * 2
    for decade in range(decades):
        unit = 1e5 / 10**decade
        names = [top, add(label(5 * unit), 5 * unit), add(label(2 * unit), 2 * unit)]
        names += [add(f"{label(2 * unit)}*", 2 * unit), add(label(unit), unit)]
        names += [add(f"{label(unit)} check", unit, "check")]
        for plus, minus in SCHEME:
            load = sum((10, 5, 2, 2, 1, 1)[at] * unit for at in minus)
            comparisons.append((*(tuple(names[at] for at in side) for side in (plus, minus)), load))
        top = names[4]

    sensor_errors = random.normal(
        0, (AIR.u_temperature_k, AIR.u_pressure_pa, AIR.u_humidity_percent)
    )
    readings = []
    for number, (plus, minus, load) in enumerate(comparisons, start=1):
        balance = next(name for name, (capacity, *_) in BALANCES.items() if load <= capacity)
        _, resolution, repeatability, between = BALANCES[balance]
        start = random.normal((20.3, 100900, 45), (0.1, 500, 1.5))
        end = start + random.normal(0, (0.02, 10, 0.3))
        ends = np.round([start, end], 2)
        densities = [masscal.air_density(*(state - sensor_errors)) for state in ends]
        offset, drift, zero = random.normal(0, between), random.normal(0, 3 * repeatability), None
        count = 4 * cycles
        for at in range(count):
            share, side = at / (count - 1), plus if at % 4 in (1, 2) else minus
            air = (1 - share) * densities[0] + share * densities[1]
            warming = (1 - share) * ends[0, 0] + share * ends[1, 0] - sensor_errors[0] - 20
            mass, volume = np.sum([true_weights[name] for name in side], axis=0)
            shown = (mass - air * volume * (1 + EXPANSION_PER_K * warming)) / (1 - 1.2 / 8000)
            zero = shown if zero is None else zero
            shown += drift * share + offset * (side is plus) + random.normal(0, repeatability)
            climate = ends[at // (count - 1)].tolist() if at in (0, count - 1) else [None] * 3
            readings.append(
                Reading(
                    f"S{number:02}",
                    side,
                    round(round((shown - zero) / resolution) * resolution, 4) + 0.0,
                    time_s=1800.0 * number + 60 * at,
                    balance=balance,
                    temperature_c=climate[0],
                    pressure_pa=climate[1],
                    humidity_percent=climate[2],
                )
            )

    balances = tuple(
        Balance(
            name,
            resolution_mg=resolution,
            accepted_reading_deviation_mg=repeatability,
            indicates="conventional",
        )
        for name, (_, resolution, repeatability, _) in BALANCES.items()
    )
    settings = Settings(
        title="Simulated E2 set, 1 kg to 1 mg",
        accuracy_class="E2",
        air=AIR,
        model=ModelSettings(between_sequence="estimated-per-balance"),
    )
    job = Job(tuple(weights), readings=tuple(readings), balances=balances, settings=settings)
    return job, true_corrections


if __name__ == "__main__":
    simulated, truth = simulate()
    masscal.save(simulated, sys.argv[1])
    lines = [f"{name}: {correction:.7f} mg\n" for name, correction in truth.items()]
    (Path(sys.argv[1]) / "true-corrections.txt").write_text("".join(lines))
