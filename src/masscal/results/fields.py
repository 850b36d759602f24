"""From the named fields of a result of the core to records.

A record takes each of its fields from the core's field of the same name. So a new figure needs one
line in cpp/results and one in its record.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any, Protocol, TypeVar

import numpy as np

from masscal.arrays import Floats
from masscal.results.check import Check
from masscal.results.protocol import field_names

Kind = TypeVar("Kind")


class Fields(Protocol):
    def __getitem__(self, name: str, /) -> Any: ...


@cache
def _keys(kind: Any, prefix: str) -> tuple[tuple[str, str], ...]:
    return tuple((name, prefix + name) for name in field_names(kind))


def _gathered(kind: Any, result: Fields, prefix: str, given: dict[str, Any]) -> dict[str, Any]:
    return given | {name: result[key] for name, key in _keys(kind, prefix) if name not in given}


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


def budgets_in(result: Fields, prefix: str, unit: str, floors: Floats) -> list[dict[str, float]]:
    """For each quantity, the variances by source that exceed its floor, largest first."""
    sources = [*result[f"{prefix}sources.name"], "correlation"]
    between = result[f"{prefix}variance_between_sources_{unit}"]
    variances = np.vstack([result[f"{prefix}sources.variance_{unit}"], between])
    budgets = []
    for column, floor in zip(variances.T.tolist(), floors.tolist(), strict=True):
        kept = [line for line in zip(sources, column, strict=True) if abs(line[1]) > floor]
        budgets.append(dict(sorted(kept, key=lambda line: -abs(line[1]))))
    return budgets
