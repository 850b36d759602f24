"""Names that mean the same weight although a spreadsheet or a typist spelt them differently."""

import re
from collections.abc import Mapping
from decimal import Decimal

from masscal.errors import InputError
from masscal.io.cells import StoredNumber
from masscal.io.columns import columns_of, job_tables
from masscal.io.layout import Layout
from masscal.io.rows import Values
from masscal.io.spelling import quoted


def _number(name: str) -> Decimal | None:
    is_number = re.fullmatch(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+", name)
    return Decimal(name.replace(",", ".")) if is_number else None


def reconcile_names(tables: Mapping[str, Values], layouts: Mapping[str, Layout]) -> None:
    """Spell each name in a load as the table of weights does, where only one weight can be meant.

    That is a weight whose name differs in letter case or, if a spreadsheet stored either of the
    two as a number, has the same value. Any other name is left for the calibration to refuse.
    """
    weights = tables["weights"]["name"]
    by_case: dict[str, list[str]] = {}
    by_value: dict[Decimal | None, list[str]] = {}
    for name, row in zip(weights, layouts["weights"].numbers, strict=True):
        if "+" in name:
            raise InputError(
                f"{layouts['weights'].place}, row {row}: the name {quoted(name)} holds a '+', "
                "which joins the weights of a load. Choose another name."
            )
        by_case.setdefault(name.casefold(), []).append(name)
        by_value.setdefault(_number(name), []).append(name)
    by_value.pop(None, None)
    exact = set(weights)

    def resolve(name: str, layout: Layout, row: int) -> str:
        same_value = by_value.get(_number(name), [])
        if isinstance(name, StoredNumber):
            if len(set(same_value)) > 1 and not all(type(n) is StoredNumber for n in same_value):
                raise InputError(
                    f"{layout.place}, row {row}: the name {name} is stored as a number and may "
                    f"mean {' or '.join(map(quoted, same_value))}. Format the column as text."
                )
            matches = same_value
        elif name in exact:
            return name
        else:
            matches = by_case.get(name.casefold()) or [
                other for other in same_value if isinstance(other, StoredNumber)
            ]
        return str(matches[0] if len(matches) == 1 else name)

    for table, values in tables.items():
        layout = layouts[table]
        for column in columns_of(job_tables()[table]):
            cells = values.get(column.field, [])
            if column.kind is str and layout.separator is None:
                cells[:] = [str(cell) if type(cell) is StoredNumber else cell for cell in cells]
            elif column.kind is tuple:
                # Text files store no name as a number, so their exact names need no change.
                is_text = layout.separator is not None
                if is_text and all(name in exact for load in set(cells) for name in load):
                    continue
                resolved: dict[int, tuple[str, ...]] = {}
                for load, row in zip(cells, layout.numbers, strict=False):
                    if id(load) not in resolved:
                        resolved[id(load)] = tuple(resolve(name, layout, row) for name in load)
                cells[:] = [resolved[id(load)] for load in cells]
