"""Tables of a certificate, from columns of text."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from masscal.certificate.document import Cell, Column, Table
from masscal.certificate.language import Language
from masscal.view.cells import nominal_text

_EMPTY = "–"
# What follows the whole part of the first number.
_TAIL = re.compile(r"\d(?!\u202f?\d)(.*)", re.DOTALL)


@dataclass(frozen=True, slots=True)
class Entries:
    """One column. A column without any text is left out of its table."""

    heading: str
    cells: Sequence[str | Cell]
    is_numeric: bool = False


def mass_text(words: Language, mass_mg: float) -> str:
    """A nominal mass in the unit that suits it, such as "200 g"."""
    return words.quantity(*nominal_text(mass_mg).split())


def _lined_up(cells: Sequence[Cell]) -> list[Cell]:
    """Numbers whose decimal signs stand below each other. A unit stands at the right edge."""
    if any(re.search("[^\\W\\d]|±", cell.text) for cell in cells):
        return list(cells)
    tails = [found[1] if (found := _TAIL.search(cell.text)) else "" for cell in cells]
    longest = max(tails, key=len)

    def pad(tail: str) -> str:
        """The signs that `longest` has beyond this tail. All digits are equally wide."""
        missing = Counter(re.sub(r"\d", "0", longest)) - Counter(re.sub(r"\d", "0", tail))
        return "".join(missing.elements())

    return [replace(cell, pad=pad(tail)) for cell, tail in zip(cells, tails, strict=True)]


def table(caption: str, columns: Sequence[Entries]) -> Table:
    headings, body = [], []
    for column in columns:
        cells = [cell if isinstance(cell, Cell) else Cell(cell) for cell in column.cells]
        if any(cell.text for cell in cells):
            cells = [cell if cell.text else Cell(_EMPTY) for cell in cells]
            headings.append(Column(column.heading, "right" if column.is_numeric else "left"))
            body.append(_lined_up(cells) if column.is_numeric else cells)
    return Table(caption, headings, list(zip(*body, strict=True)))
