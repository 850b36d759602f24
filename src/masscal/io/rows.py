"""A table's cells as instances of its row class."""

import dataclasses
from typing import Any

from masscal._core import tables
from masscal.errors import InputError
from masscal.io import bulk
from masscal.io.cells import CellReader
from masscal.io.certified import Certified
from masscal.io.columns import Heading
from masscal.io.conventions import Conventions
from masscal.io.grid import Cells
from masscal.io.headers import DAY_OF_TIME
from masscal.io.indications import without_status
from masscal.io.layout import Layout
from masscal.io.numbers import CellError
from masscal.io.spelling import listed
from masscal.io.times import Times, from_cells, from_moments, with_days
from masscal.job.tables import Row

# A table's values by field.
Values = dict[str, list[Any]]


def read_values(layout: Layout, conventions: Conventions) -> tuple[Values, Times | None]:
    """The values of all columns but the time, which may depend on the job's other tables."""
    values: Values = {}
    times = None
    for heading, cells in layout.cells.items():
        read = CellReader(
            heading.column,
            heading.unit,
            conventions.mark_chooser(layout, heading),
            conventions.order_chooser(layout, heading),
            guarded=layout.separator is not None,
            epoch=layout.epoch,
            lenient=layout.is_log,
        )
        if heading.column.field == "indication_mg":
            cells = _indications(layout, heading, conventions.warnings)
        if not heading.column.is_time:
            values[heading.column.field] = _read_column(layout, cells, read)
        elif stamps := bulk.stamps(cells.distinct, read):
            first, local, offsets = stamps
            times = from_moments(layout, heading, first, local[cells.codes], offsets[cells.codes])
        else:
            # A unit in the cells counts as one in the header.
            has_unit = any(isinstance(c, str) and c[-1:].isalpha() for c in cells.distinct[:1])
            stated = dataclasses.replace(heading, unit=heading.unit or "s" * has_unit)
            times = from_cells(layout, stated, _read_column(layout, cells, read))
    if times is not None:
        has_days = any(heading.column is DAY_OF_TIME for heading in layout.cells)
        times = with_days(times, values.pop("date") if has_days else None, conventions.warnings)
    certified = Certified(layout.place, layout.numbers, values)
    certified.divide_by_k(list(layout.cells), conventions.warnings)
    if "nominal_mg" in values:
        certified.subtract_nominal(conventions.warnings)
    return values, times


def _indications(layout: Layout, heading: Heading, warnings: list[str]) -> Cells:
    cells, unstable = without_status(layout.cells[heading], heading.unit)
    if unstable:
        first, *others = (layout.numbers[at] for at in unstable)
        warnings.append(
            f"{layout.place}, row {first}: the balance marked this indication as unstable"
            + (f", and also in {listed('row', others)}" if others else "")
            + ". The value is used as it stands. Check it, or repeat the reading."
        )
    return cells


def _read_column(layout: Layout, cells: Cells, read: CellReader) -> list[Any]:
    values = read.at_once(cells.distinct)
    if values is None:
        values = []
        # A workbook's column of texts may have numbers among them, and is then not merged.
        known: dict[str, Any] = {}
        try:
            for cell in cells.distinct:
                if isinstance(cell, str) and cell not in known:
                    known[cell] = read(cell)
                values.append(known[cell] if isinstance(cell, str) else read(cell))
        except CellError as error:
            raise InputError(
                f"{layout.place}, row {layout.numbers[cells.first_row(len(values))]}, "
                f"column '{read.column.header}': {error}"
            ) from None
    return cells.by_row(values)


def make_rows(row_class: type, layout: Layout, values: Values) -> tuple[Any, ...]:
    fields = dataclasses.fields(row_class)
    if any(field.name == "origin" for field in fields):
        values = {**values, "origin": tables.numbered(f"{layout.place}, row ", layout.numbers)}
    if (
        row_class.__module__ == Row.__module__
        and not hasattr(row_class, "__post_init__")
        and all(field.default_factory is dataclasses.MISSING for field in fields)
    ):
        defaults = {field.name: field.default for field in fields if field.name not in values}
        return tables.rows(row_class, values, defaults, len(layout.numbers))
    return tuple(
        row_class(**dict(zip(values, row, strict=True)))
        for row in zip(*values.values(), strict=True)
    )
