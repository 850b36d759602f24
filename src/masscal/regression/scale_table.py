"""A table of a standard's and a device's readings, as the arrays of a `Scale`."""

import os
from dataclasses import MISSING, dataclass
from typing import Any, NamedTuple

import numpy as np

from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.io import read_table
from masscal.job.tables import Row
from masscal.regression.points import filled_column, table_column
from masscal.regression.scale import Scale


@dataclass(frozen=True, slots=True)
class ScaleReading(Row):
    standard: float = table_column("standard", MISSING)
    device: float | None = table_column("device")
    nominal: float | None = table_column("nominal")
    u_standard: float | None = table_column("u standard")
    u_device: float | None = table_column("u device")
    spread_standard: float | None = table_column("spread standard", unit="1")
    spread_device: float | None = table_column("spread device", unit="1")


_OF_A_POINT = ("u_standard", "u_device", "spread_standard", "spread_device")
_WITH_UNIT = ("standard", "device", "nominal", "u_standard", "u_device")


class ScaleTable(NamedTuple):
    # Each has a row for each point, and a column for each replicate.
    columns: dict[str, Floats]
    unit: str
    origins: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def nominal(self) -> Floats:
        return self.columns["nominal"][:, 0]

    def scale(self, degree: int, correlation_b: float, negligible_type_b: bool) -> Scale:
        """The model in which the standard less the device is a polynomial in the nominal value."""
        if (distinct := len(set(self.nominal.tolist()))) <= degree:
            raise InputError(
                f"a curve of degree {degree} needs {degree + 1} different nominal values, but the "
                f"table has {distinct}. Choose a lower degree."
            )
        given: dict[str, Any] = {}
        for axis, side in (("y", "standard"), ("x", "device")):
            if (spread := self.columns.get(f"spread_{side}")) is not None:
                given[f"weights_{axis}"] = spread[:, 0] * spread[:, 0]
            if (u := self.columns.get(f"u_{side}")) is not None and u.any():
                given |= {f"influences_{axis}": u[:, :1] / u.max(), f"u_{axis}": u.max()}
        if correlation_b and not given.keys() >= {"u_y", "u_x"}:
            raise InputError("a type B correlation needs the columns 'u standard' and 'u device'.")
        u_xy = correlation_b and correlation_b * given["u_y"] * given["u_x"]
        with np.errstate(over="ignore"):
            design = np.vander(self.nominal, degree + 1, increasing=True)
        return Scale(design, u_xy=u_xy, negligible_type_b=negligible_type_b, **given)


def read_scale_table(path: str | os.PathLike[str]) -> ScaleTable:
    """Rows of one nominal value are the replicates of a point, if every point has equally many."""
    table = read_table(path, ScaleReading)
    rows, warnings = table.rows, list(table.warnings)
    found = {name: filled_column(rows, name) for name in dict.fromkeys(_WITH_UNIT + _OF_A_POINT)}
    columns = {name: cells for name, cells in found.items() if cells is not None}
    columns.setdefault("nominal", columns["standard"])
    units = {name: unit for name in _WITH_UNIT if (unit := table.units.get(name))}
    if len(set(units.values())) > 1:
        listed = ", ".join(f"'{name.replace('_', ' ')}' in {unit}" for name, unit in units.items())
        raise InputError(f"{path}: the table has {listed}. Give these columns the same unit.")
    for name in ("spread_standard", "spread_device"):
        for at in np.flatnonzero(columns.get(name, np.ones(0)) <= 0).tolist():
            raise InputError(f"{rows[at].origin}: '{name.replace('_', ' ')}' must be more than 0.")

    points: dict[float, list[int]] = {}
    for at, nominal in enumerate(columns["nominal"].tolist()):
        points.setdefault(nominal, []).append(at)
    groups = list(points.values())
    few, many = min(groups, key=len), max(groups, key=len)
    if len(few) != len(many):
        groups = [[at] for at in range(len(rows))]
        warnings.append(
            f"{rows[many[0]].origin}: this point has {len(many)} rows, but the point at "
            f"{columns['nominal'][few[0]]:.12g} has {len(few)}. Replicates must be equally many at "
            "every point, so each row is taken as a point of its own."
        )
    positions = np.array(groups)
    columns = {name: cells[positions] for name, cells in columns.items()}
    for name in (name for name in _OF_A_POINT if name in columns):
        for at in positions[columns[name] != columns[name][:, :1]]:
            raise InputError(
                f"{rows[at].origin}: '{name.replace('_', ' ')}' differs from that of the first row "
                "of this point. The replicates of a point must share it."
            )
    origins = tuple(rows[group[0]].origin for group in groups)
    return ScaleTable(columns, next(iter(units.values()), ""), origins, tuple(warnings))
