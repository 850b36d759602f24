"""The columns and settings as the core declares them, in cpp/include/masscal/job.hpp."""

import functools
from typing import NamedTuple

from masscal._core import job as core


class DeclaredColumn(NamedTuple):
    """One column or setting. The header columns.hpp explains the fields."""

    name: str
    quantity: str
    unit: str
    kind: str
    choices: list[str]
    # The default of a choice is its position.
    default: float | None
    is_required: bool
    is_uncertainty: bool
    stays_in_job: bool
    needs_air: bool


@functools.cache
def declared_tables() -> dict[str, tuple[DeclaredColumn, ...]]:
    """The columns of each table, and of the table "settings"."""
    return {name: tuple(map(DeclaredColumn._make, rows)) for name, rows in core.tables().items()}


def weight_properties() -> list[DeclaredColumn]:
    """The numbers that describe a weight itself, such as its volume, and their uncertainties.

    They pass from a result to the next job, directly or through a certificate.
    """
    return [
        column
        for column in declared_tables()["weights"]
        if column.kind == "number" and not column.is_required and not column.stays_in_job
    ]
