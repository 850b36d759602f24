"""The air that a job logs."""

from masscal.job.job import Job

CLIMATE = {
    "air_density_kg_m3": ("air density", "kg/m³"),
    "temperature_c": ("temperature", "°C"),
    "pressure_pa": ("pressure", "Pa"),
    "humidity_percent": ("relative humidity", "%"),
    "dew_point_c": ("dew point", "°C"),
}


def climate_ranges(job: Job) -> dict[str, tuple[float, float]]:
    """The least and greatest value of each field of CLIMATE that the job logs."""
    rows = (*job.comparisons, *job.readings)
    logged = {field: {getattr(row, field) for row in rows} - {None} for field in CLIMATE}
    return {field: (min(values), max(values)) for field, values in logged.items() if values}


def is_in_air(job: Job) -> bool:
    return bool({"air_density_kg_m3", "pressure_pa"} & climate_ranges(job).keys())
