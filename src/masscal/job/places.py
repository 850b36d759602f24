"""From the core's (table, row) to the file and row that a person sees."""

from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from pathlib import PurePath

from masscal.errors import InputError, RankError, RowError
from masscal.job.job import Job

_EXCLUDABLE = attrgetter("comparisons", "readings", "sequences")


def place(job: Job, table: str, row: int | None = None) -> str:
    """Where a row or a whole table came from; empty for no table."""
    if table == "settings":
        for path, _ in job.sources:
            if PurePath(path).suffix.lower() == ".toml":
                return path
        files, is_sheet, _ = place(job, "weights").rpartition(", sheet ")
        return f"{files}, settings" if is_sheet else table
    rows = getattr(job, table, ())
    origin: str = getattr(rows[row or 0], "origin", "") if rows else ""
    if row is None:
        return origin.rpartition(", row ")[0] or table
    return origin or f"{table}[{row}]"


def placed(job: Job, message: str, table: str, row: int | None) -> str:
    return f"{place(job, table, row)}: {message}" if table else message


@contextmanager
def locating(job: Job) -> Iterator[None]:
    """Put the file and row in front of an error that the core raises about this job."""
    if not isinstance(job, Job):
        raise InputError(f"expected a Job, as masscal.load gives, not {type(job).__name__}")
    try:
        yield
    except RowError as error:
        raise InputError(placed(job, str(error), error.table, error.row)) from None
    except RankError as error:
        table = "comparisons" if job.comparisons else "readings" if job.readings else "weights"
        message = placed(job, str(error), table, None)
        if any(row.excluded for rows in _EXCLUDABLE(job) for row in rows):
            message += ". The excluded rows do not count; repeat them, or remove these weights"
        raise RankError(message, error.undetermined) from None
