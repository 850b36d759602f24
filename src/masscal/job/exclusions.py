"""The rows of a job that the user has not excluded."""

from masscal.job.job import Job
from masscal.job.tables import Comparison, Reading, Weight


def used_comparisons(job: Job) -> list[Comparison]:
    return [row for row in job.comparisons if not row.excluded]


def used_readings(job: Job) -> list[Reading]:
    """Those that are not excluded themselves, or with their sequence."""
    sequences = {row.name for row in job.sequences if row.excluded}
    return [row for row in job.readings if not row.excluded and row.sequence not in sequences]


def used_weights(job: Job) -> list[Weight]:
    """Those on which the results rest. A job may list a whole set and use only a part of it."""
    sums = [row for row in job.combinations if row.role == "reference"]
    loads = {row.load for row in used_readings(job)}
    loads |= {load for row in used_comparisons(job) for load in (row.plus, row.minus)}
    loads |= {load for row in sums for load in (row.plus, row.minus)}
    names = {name for load in loads for name in load}
    return [weight for weight in job.weights if weight.name in names]


def used_balances(job: Job) -> list[str]:
    """The names of those rows of `balances` on which a weighing that counts was made."""
    readings = used_readings(job)
    sequences = {row.sequence for row in readings}
    names = {row.balance for row in readings} | {row.balance for row in used_comparisons(job)}
    names |= {row.balance for row in job.sequences if row.name in sequences}
    return [row.name for row in job.balances if row.name in names or len(job.balances) == 1]
