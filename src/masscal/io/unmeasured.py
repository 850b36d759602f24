"""The rows of a partly measured job whose measurement is still to come."""

from collections.abc import Mapping
from dataclasses import replace

from masscal.io.grid import Cells
from masscal.io.layout import Layout
from masscal.io.spelling import listed


def _column(layout: Layout, field: str) -> list[object]:
    found = (cells for heading, cells in layout.cells.items() if heading.column.field == field)
    return next((cells.by_row(cells.distinct) for cells in found), [])


def _without(layout: Layout, dropped: list[bool]) -> Layout:
    kept = [at for at, is_dropped in enumerate(dropped) if not is_dropped]
    cells = {}
    for heading, column in layout.cells.items():
        rows = column.by_row(column.distinct)
        cells[heading] = Cells.of([rows[at] for at in kept])
    return replace(layout, numbers=[layout.numbers[at] for at in kept], cells=cells)


def measured_part(layouts: Mapping[str, Layout], warnings: list[str]) -> dict[str, Layout]:
    """Without each comparison that has no difference, and each sequence that lacks a reading."""
    dropped: dict[str, list[bool]] = {}
    if comparisons := layouts.get("comparisons"):
        dropped["comparisons"] = [cell == "" for cell in _column(comparisons, "difference_mg")]
    if readings := layouts.get("readings"):
        names = _column(readings, "sequence")
        pairs = list(zip(names, _column(readings, "indication_mg"), strict=True))
        unfinished = {name for name, cell in pairs if cell == ""}
        dropped["readings"] = [name in unfinished for name in names]
        if sequences := layouts.get("sequences"):
            dropped["sequences"] = [name in unfinished for name in _column(sequences, "name")]
        if begun := [
            number
            for number, (name, cell) in zip(readings.numbers, pairs, strict=True)
            if name in unfinished and cell != ""
        ]:
            warnings.append(
                f"{readings.place}: the readings in {listed('row', begun)} are left out, because "
                "their sequences are not complete."
            )
    changed = {
        table: _without(layouts[table], rows) for table, rows in dropped.items() if any(rows)
    }
    return {
        table: layout
        for table, layout in (dict(layouts) | changed).items()
        if layout.numbers or table not in changed
    }
