"""Indications as balances print them, with status letters before or after the number.

| format | stable | not stable | no value |
|---|---|---|---|
| Mettler-Toledo MT-SICS | `S S 1.02 g` | `S D 1.02 g` | `S I`, `S +`, `S -` |
| Sartorius SBI | `N + 1.0[2] g` | `N + 1.02`, without its unit | `Stat`, `H`, `L`, `Err` |
| A&D | `ST,+0001.02 g` | `US,+0001.02 g` | `OL,` |
| Radwag, Ohaus | `SI 1.02 g`, `1.02 g N` | `? 1.02 g`, `1.02 g ?` | `^`, `v` |
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from masscal.io.cells import Unreadable
from masscal.io.grid import Cells
from masscal.io.spelling import quoted

_PRINTED = re.compile(
    r"(?:(?P<unstable>S +D|SD|D|US,(?:GS,|NT,)?|(?:S|SI|SU|SUI)? *\?)"
    r"|(?P<code>N[12]?|G#?|B|(?i:net|gross):?)"
    r"|(?P<stable>S +S|SUI|SI|SU|S|(?:ST|WT),(?:GS,|NT,)?))?"
    r" *(?P<sign>[-+]?)(?P<gap> *)(?P<digits>[0-9]+(?:[.,][0-9]*)?)(?P<last>(?:\[[0-9]+\])*)"
    r" *(?P<unit>(?:[kmuµμ]?g|ct|lb|ozt?|GN|t)\b)?(?P<doubt> *\?)?"
    r"(?P<kind>(?(unit) +(?:N|G|B|NET)))?"
)
_NO_VALUE = re.compile(
    r"S +[-+IL]|SI[-+]?|E[SLT]|OL\b.*|Stat\b.*|(?i:err(?:or)?\b.*|high|low)|HH?|LL?|[\^v] .*"
)
_PLAIN = b"0123456789.,-eE\n"


def _is_plain(cells: Sequence[Any]) -> bool:
    try:
        return not "\n".join(cells).encode().translate(None, _PLAIN)
    except (TypeError, UnicodeError):
        return not any(isinstance(cell, str) and cell for cell in cells)


def without_status(column: Cells, header_unit: str) -> tuple[Cells, list[int]]:
    """The cells as numbers with units, and the rows, from 0, that were not stable."""
    cells = column.distinct
    if _is_plain(cells):
        return column, []
    plain, unstable = list(cells), []
    # An SBI balance shows that a value is not stable by leaving out the unit.
    sbi_units: list[str] = []
    without_unit: list[int] = []
    for at, cell in enumerate(cells):
        if not isinstance(cell, str):
            without_unit.append(at)
        elif match := _PRINTED.fullmatch(cell):
            moving, code, stable, sign, gap, digits, last, unit, doubt, kind = match.groups("")
            if moving or doubt:
                unstable.append(at)
            elif not unit:
                without_unit.append(at)
            elif code or (sign and gap):
                sbi_units.append(unit)
            digits += last.replace("[", "").replace("]", "")
            if moving or code or stable or last or doubt or kind:
                # A balance does not group thousands, so its only mark is the decimal one.
                digits = digits.replace(",", ".")
                digits = "0" + digits if digits[-4:-3] == "." else digits
            plain[at] = f"{sign.strip('+')}{digits} {unit}".rstrip()
        elif _NO_VALUE.fullmatch(cell):
            plain[at] = Unreadable(
                f"the balance sent {quoted(cell)}, which reports an overload, an underload or an "
                "error and is not a weight. Repeat the reading."
            )
    is_sbi = len(set(sbi_units)) == 1 and len(sbi_units) + len(without_unit + unstable) == len(
        cells
    )
    if is_sbi:
        for at in without_unit:
            # A bare number may have been typed, and is then in the header's unit.
            is_printed = isinstance(cells[at], str) and " " in cells[at]
            if isinstance(plain[at], str | int | float) and (is_printed or not header_unit):
                plain[at] = f"{plain[at]} {sbi_units[0]}"
        unstable += without_unit
    return Cells(plain, column.codes), np.flatnonzero(np.isin(column.codes, unstable)).tolist()
