"""Warnings about values that are possible but suggest a wrong unit."""

import re
import statistics
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from masscal._core.tables import all_within
from masscal.io.columns import columns_of, job_tables
from masscal.io.units import conversion
from masscal.job import Job

# Each range is wide enough for any laboratory, and narrower than the step to the next unit in use.
_SOLID_KG_M3 = (500.0, 25_000.0)
_RANGES = {
    "density_kg_m3": _SOLID_KG_M3,
    "counterweight_density_kg_m3": _SOLID_KG_M3,
    "u_density_kg_m3": (0.0, 2000.0),
    "expansion_per_k": (1e-7, 1e-3),
    "u_expansion_per_k": (0.0, 1e-3),
    "height_mm": (0.0, 3000.0),
    "air_density_kg_m3": (0.01, 2.5),
    "u_air_density_kg_m3": (0.0, 0.09),
    "temperature_c": (0.0, 45.0),
    "u_temperature_k": (0.0, 5.0),
    "dew_point_c": (-60.0, 35.0),
    "pressure_pa": (2000.0, 200_000.0),
    "u_pressure_pa": (0.0, 3000.0),
    "humidity_percent": (1.0, 100.0),
    "co2_ppm": (100.0, 10_000.0),
}
_MASS_IN_NAME = re.compile(r"(\d+(?:\.\d+)?) ?(kg|mg|g)(?![a-z0-9])")


def _error_bound_mg(nominal_mg: float) -> float:
    """Several times the error that the coarsest classes of weights are allowed."""
    return max(2e-3 * nominal_mg, min(0.2 * nominal_mg, 20.0 * (nominal_mg / 1000) ** 0.5))


def _summary(findings: Iterable[tuple[Any, str]]) -> Iterator[str]:
    """One warning for a column, however many of its rows are affected."""
    findings = iter(findings)
    if first := next(findings, None):
        more = sum(1 for _ in findings)
        also = f" (and {more} more {'row' if more == 1 else 'rows'})" if more else ""
        yield f"{first[0].origin}{also}: {first[1]}. Is the unit right?"


def _out_of_range(job: Job, tables: Mapping[str, Mapping[str, list[Any]]]) -> Iterator[str]:
    for table, row_class in job_tables().items():
        rows = getattr(job, table)
        for column in columns_of(row_class):
            if column.field in _RANGES and (values := tables.get(table, {}).get(column.field)):
                low, high = _RANGES[column.field]
                # Zero is a vacuum, dry air or a term left out, in any unit.
                if all_within(values, low, high) or not (filled := list(filter(None, values))):
                    continue
                # Single odd values of a logger are dropouts, which the calibration reports.
                if table == "climate" and low <= statistics.median(filled) <= high:
                    continue
                odd = {v for v in filled if not low <= v <= high and (v > 0 or low != 0)}
                if not odd:
                    continue
                yield from _summary(
                    (
                        row,
                        f"the {column.header} of {value:g} {column.unit} is outside the usual "
                        f"{low:g} to {high:g} {column.unit}",
                    )
                    for row, value in zip(rows, values, strict=True)
                    if value in odd
                )


def _label(field: str) -> str:
    return "uncertainty" if field.startswith("u_") else field.removesuffix("_mg").replace("_", " ")


def _named_mass_mg(name: str) -> float | None:
    match = _MASS_IN_NAME.match(name)
    convert = conversion(match[2], "mg") if match else None
    return convert(match[1]) if match and convert else None


def unit_warnings(job: Job, tables: Mapping[str, Mapping[str, list[Any]]]) -> Iterator[str]:
    """`tables` holds the job's values by table and field, which is faster to search than rows."""
    yield from _out_of_range(job, tables)
    weights = [weight for weight in job.weights if weight.nominal_mg > 0]
    yield from _summary(
        (w, f"the nominal mass of '{w.name}' is {w.nominal_mg / 1000:g} g")
        for w in weights
        if (named := _named_mass_mg(w.name)) and not 0.01 < w.nominal_mg / named < 100
    )
    yield from _summary(
        (w, f"a volume of {w.volume_cm3:g} cm3 gives '{w.name}' a density of {density:.4g} kg/m3")
        for w in weights
        if w.volume_cm3
        and not _SOLID_KG_M3[0] <= (density := w.nominal_mg / w.volume_cm3) <= _SOLID_KG_M3[1]
    )
    yield from _summary(
        (
            w,
            f"an uncertainty of {w.u_volume_cm3:g} cm3 is large for {w.volume_cm3:g} cm3",
        )
        for w in weights
        if w.volume_cm3 and w.u_volume_cm3 and w.u_volume_cm3 > w.volume_cm3 / 4
    )
    for field in ("correction_mg", "conventional_correction_mg", "u_correction_mg"):
        label = _label(field)
        yield from _summary(
            (w, f"the {label} of {value:g} mg is large for a weight of {w.nominal_mg / 1000:g} g")
            for w in weights
            if abs(value := getattr(w, field) or 0.0) > _error_bound_mg(w.nominal_mg)
        )
    yield from _summary(
        (w, f"the correction of {value:.12g} mg looks like the whole mass of '{w.name}' in grams")
        for w in weights
        if (value := w.correction_mg or w.conventional_correction_mg)
        and abs(value * 1000 / w.nominal_mg - 1) < 2e-4
    )
    nominal_mg = {weight.name: weight.nominal_mg for weight in weights}
    loads = [(c, sum(nominal_mg.get(name, 0.0) for name in c.plus)) for c in job.comparisons]
    for field in ("difference_mg", "u_difference_mg"):
        label = _label(field)
        yield from _summary(
            (row, f"the {label} of {value:g} mg is large for a load of {load / 1000:g} g")
            for row, load in loads
            if load
            and abs(value := getattr(row, field) or 0.0) > _error_bound_mg(load)
            # Sides of unequal nominal mass have a large difference.
            and abs(value - load + sum(nominal_mg.get(name, 0.0) for name in row.minus))
            > _error_bound_mg(load)
        )
    # The best comparators reach a few parts in 10¹⁰, and about 0.05 µg at the smallest loads.
    yield from _summary(
        (row, f"the uncertainty of {u:g} mg is small for a load of {load / 1000:g} g")
        for row, load in loads
        if (u := row.u_difference_mg) and 0 < u < max(1e-11 * load, 2e-6)
    )
