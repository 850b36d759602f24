"""The rows of a job that the user has not excluded."""

from masscal.job.job import Job
from masscal.job.tables import Comparison, Reading


def used_comparisons(job: Job) -> list[Comparison]:
    return [row for row in job.comparisons if not row.excluded]


def used_readings(job: Job) -> list[Reading]:
    """Those that are not excluded themselves, or with their sequence."""
    sequences = {row.name for row in job.sequences if row.excluded}
    return [row for row in job.readings if not row.excluded and row.sequence not in sequences]
