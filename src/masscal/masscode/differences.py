"""A series' readings as mass differences in air."""

import itertools
import statistics

from masscal.air import air_density
from masscal.errors import InputError
from masscal.masscode.series import Series


def air_density_kg_m3(series: Series) -> float:
    """The air density of a series. The value is the same in mg/cm³, the Mass Code's unit."""
    return float(
        air_density(
            series.temperature_c, series.pressure_pa, humidity_percent=series.humidity_percent
        )
    )


def differences_mg(series: Series) -> list[float]:
    if series.sensitivity_mg_per_division is not None:
        # A second number is the reading with the sensitivity weight, which only checks the balance.
        return [readings[0] * series.sensitivity_mg_per_division for readings in series.readings]
    volume_cm3 = series.sensitivity_volume_cm3 * (
        1 + series.sensitivity_expansion_per_k * (series.temperature_c - 20)
    )
    sensitivity_weight_mg = series.sensitivity_weight_mg - air_density_kg_m3(series) * volume_cm3
    differences: list[float] = []
    rows = zip(series.design, series.readings, strict=True)
    # Consecutive rows of one load share a sensitivity. a to d are A, B, B + S and A + S.
    for _, group in itertools.groupby(rows, key=lambda row: series.load_mg(row[0])):
        quadruples = [readings for _, readings in group]
        deflections = [(a - 3 * b + 3 * c - d) / 2 for a, b, c, d in quadruples]
        for row, deflection in enumerate(deflections, len(differences) + 1):
            if abs(deflection) < 1e-12 or deflection * deflections[0] < 0:
                raise InputError(
                    f"{series.place}: in the readings of row {row} the sensitivity weight does not "
                    "deflect the balance in the same direction as in the first row of that load."
                )
        mg_per_division = sensitivity_weight_mg / statistics.fmean(deflections)
        differences += [(a - b - c + d) / 2 * mg_per_division for a, b, c, d in quadruples]
    return differences
