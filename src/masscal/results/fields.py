"""From the named fields of a result of the core to records.

A record takes each of its fields from the core's field of the same name. So a new figure needs one
line in cpp/results and one in its record.
"""

import math
from collections.abc import Iterable
from dataclasses import fields
from typing import Any, Protocol, TypeVar

import numpy as np

from masscal.results.check import Check

Kind = TypeVar("Kind")


class Fields(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...


def _gathered(kind: Any, result: Fields, prefix: str, given: dict[str, Any]) -> dict[str, Any]:
    wanted = (field.name for field in fields(kind) if field.name not in given)
    return given | {name: result[prefix + name] for name in wanted}


def record(kind: type[Kind], result: Fields, prefix: str = "", /, **given: Any) -> Kind:
    """One record. The fields that are not `given` are the core's, with `prefix` before the name."""
    return kind(**_gathered(kind, result, prefix, given))


def records(
    kind: type[Kind], result: Fields, prefix: str = "", /, **given: Iterable[Any]
) -> tuple[Kind, ...]:
    """The same, where each field is a column with an entry for each record. NaN becomes None."""
    columns = _gathered(kind, result, prefix, given)
    for name, column in columns.items():
        if isinstance(column, np.ndarray):
            columns[name] = [None if math.isnan(value) else value for value in column.tolist()]
    rows = zip(*columns.values(), strict=True)
    return tuple(kind(**dict(zip(columns, row, strict=True))) for row in rows)


def checks_in(result: Fields) -> tuple[Check, ...]:
    return records(Check, result, "tests.")


def budgets_in(
    result: Fields, prefix: str, unit: str, u: Iterable[float]
) -> list[dict[str, float]]:
    """For each quantity, whose uncertainty is in `u`, the variance by source, largest first."""
    sources = [*result[f"{prefix}sources.name"], "correlation"]
    variances = np.vstack(
        [
            result[f"{prefix}sources.variance_{unit}"],
            result[f"{prefix}variance_between_sources_{unit}"],
        ]
    )
    budgets = []
    for column, total in zip(variances.T.tolist(), u, strict=True):
        # A source that cancels leaves its rounding errors, about 1e-16 of its sensitivities.
        lines = zip(sources, column, strict=True)
        kept = [line for line in lines if total and abs(line[1]) > 1e-20 * total**2]
        budgets.append(dict(sorted(kept, key=lambda line: -abs(line[1]))))
    return budgets
