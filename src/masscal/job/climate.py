"""The air that a job logs."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import Any

from masscal._core import job as core
from masscal.job.exclusions import used_comparisons, used_readings
from masscal.job.job import Job
from masscal.job.tables import ClimateRecord

# In the order of the core's `logged_air`.
CLIMATE = {
    "air_density_kg_m3": ("air density", "kg/m³"),
    "temperature_c": ("temperature", "°C"),
    "pressure_pa": ("pressure", "Pa"),
    "humidity_percent": ("relative humidity", "%"),
    "dew_point_c": ("dew point", "°C"),
}


def climate_ranges(job: Job) -> dict[str, tuple[float, float]]:
    """The least and greatest value of each field of CLIMATE during the job's weighings."""
    rows = (*used_comparisons(job), *used_readings(job))
    # A sequence keeps its air if the only row that states it is excluded.
    has_exclusions = len(rows) < len(job.comparisons) + len(job.readings)
    interpolated = core.logged_air(job) if job.climate or has_exclusions else []
    logged: dict[str, set[Any]] = {
        field: {*map(attrgetter(field), rows), *(air[at] for air in interpolated)} - {None}
        for at, field in enumerate(CLIMATE)
    }
    return {field: (min(values), max(values)) for field, values in logged.items() if values}


def _states_air(job: Job) -> bool:
    return any(
        row.air_density_kg_m3 is not None or row.pressure_pa is not None
        for rows in (job.comparisons, job.readings, job.climate)
        for row in rows
    )


def is_air_assumed(job: Job) -> bool:
    """Whether the air density comes from the altitude."""
    return job.settings.air.altitude_m is not None and not _states_air(job)


def is_in_air(job: Job) -> bool:
    return job.settings.air.altitude_m is not None or _states_air(job)


def awaits_air(job: Job) -> bool:
    """Whether the job is still to be planned, so that its air will come with its measurements."""
    is_planned = bool(job.balances) and not (job.comparisons or job.readings)
    return is_planned and job.settings.air.buoyancy == "automatic" and not is_in_air(job)


def completed_in_air(job: Job, complete: Callable[[Job], Job]) -> Job:
    """What `complete` would make of the job if it had its air already."""
    some_air = (ClimateRecord(time_s=0.0, air_density_kg_m3=1.2),)
    return replace(complete(replace(job, climate=some_air)), climate=job.climate)
