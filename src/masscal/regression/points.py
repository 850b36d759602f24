"""A table of points, read as a job's tables are."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.io import read_table
from masscal.job.tables import Row


def table_column(header: str, default: object = None, unit: str = "any") -> Any:
    return field(default=default, metadata={"header": header, "unit": unit})


@dataclass(frozen=True, slots=True)
class Point(Row):
    x: float = table_column("x", MISSING)
    y: float = table_column("y", MISSING)
    u_x: float | None = table_column("u x")
    u_y: float | None = table_column("u y")
    correlation: float | None = table_column("correlation", unit="1")


class PointTable(NamedTuple):
    columns: dict[str, Floats]
    x_unit: str
    y_unit: str
    origins: tuple[str, ...]
    warnings: tuple[str, ...]


def filled_column(rows: Sequence[Row], name: str) -> Floats | None:
    """The cells of a column, or None if it has none. It must be filled in every row or in none."""
    cells, header = [getattr(row, name) for row in rows], name.replace("_", " ")
    if all(cell is None for cell in cells):
        return None
    for row, cell in zip(rows, cells, strict=True):
        if cell is None:
            raise InputError(f"{row.origin}: '{header}' is empty; write 0 if that is meant")
        if (name.startswith("u_") and cell < 0) or (name == "correlation" and abs(cell) > 1):
            raise InputError(f"{row.origin}: '{header}' cannot be {cell:.12g}")
    return np.array(cells, dtype=float)


def read_point_table(path: str | os.PathLike[str]) -> PointTable:
    table = read_table(path, Point)
    if not table.rows:
        raise InputError(f"{path}: the table has no points")
    names = ("x", "y", "u_x", "u_y", "correlation")
    found = {name: filled_column(table.rows, name) for name in names}
    columns = {name: cells for name, cells in found.items() if cells is not None}
    for axis in "xy":
        unit, of_u = table.units.get(axis, ""), table.units.get(f"u_{axis}", "")
        if of_u and of_u != unit:
            raise InputError(
                f"{path}: 'u {axis}' is in {of_u}, but '{axis}' "
                f"{f'is in {unit}' if unit else 'has no unit'}; give both the same unit"
            )
    origins = tuple(row.origin for row in table.rows)
    units = table.units.get("x", ""), table.units.get("y", "")
    warnings = list(table.warnings)
    if "u_x" in columns and "u_y" not in columns:
        warnings.append(
            f"{path}: there is no 'u y', so y is taken as exact; write 0 if that is meant"
        )
    return PointTable(columns, *units, origins, tuple(warnings))


def read_points(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The columns x, y, u x, u y and correlation of a table, for `fit_curve(**points)`."""
    table = read_point_table(path)
    for message in table.warnings:
        warnings.warn(message, stacklevel=2)
    return table.columns
