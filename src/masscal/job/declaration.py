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


class WeightProperty(NamedTuple):
    """A number that describes a weight itself, such as its volume.

    It passes from a result to the next job, directly or through a certificate.
    """

    # The model's input is called "<quantity> of <weight>".
    quantity: str
    unit: str
    # The field of `Weight`, and then that of its uncertainty if it has one.
    fields: tuple[str, ...]
    needs_air: bool


@functools.cache
def weight_properties() -> tuple[WeightProperty, ...]:
    found: list[WeightProperty] = []
    for column in declared_tables()["weights"]:
        if column.kind != "number" or column.is_required or column.stays_in_job:
            continue
        if column.is_uncertainty:
            found[-1] = found[-1]._replace(fields=(*found[-1].fields, column.name))
        else:
            found.append(
                WeightProperty(column.quantity, column.unit, (column.name,), column.needs_air)
            )
    return tuple(found)
