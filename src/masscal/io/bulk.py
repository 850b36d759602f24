"""Whole columns of numbers and time stamps, converted at once.

Each function gives exactly what reading cell by cell gives. It returns None for a column that is
not simple enough or that has a fault. That column is then read cell by cell, which finds the row.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.io.dates import Moment
from masscal.io.numbers import AMBIGUOUS, CellError, DecimalMark
from masscal.io.units import Conversion

_AMBIGUOUS_LINE = re.compile(f"\n({AMBIGUOUS.pattern})\n")
_LARGE_EXPONENT = re.compile(r"e(?:[-+]?[0-9]{3}|\+?[3-9][0-9])")
_UNIT = re.compile(r"[-+0-9.,e]*[0-9]( ?[a-df-zµμ°%][a-zA-Z%]*)")
_CLOCK_SHAPE = re.compile(r"(?:[^:]*[ T])?(00:00(?::00(?:[.,]0{1,6})?)?)(?: ?(?:Z|[+-]00:?00))?")
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
# For a shorter text, loading msgspec takes longer than it saves.
_LONG_TEXT = 20_000


def _doubles(lines: str) -> list[float]:
    if len(lines) > _LONG_TEXT:
        import msgspec

        # This parser also rounds correctly, and is several times as fast as float(). It refuses a
        # plus sign and leading zeros.
        with suppress(msgspec.DecodeError):
            return msgspec.json.decode("[" + lines.replace("\n", ",") + "]", type=list[float])
    return list(map(float, lines.split("\n")))


def numbers(
    cells: Sequence[Any],
    choose_mark: Callable[[str], DecimalMark],
    conversion_from: Callable[[str], Conversion],
) -> list[float] | None:
    """The values of filled cells that share one decimal mark and one unit, or have no unit."""
    kinds = set(map(type, cells))
    is_text = kinds == {str}
    if not is_text and not kinds <= {int, float}:
        return None
    texts = cells if is_text else list(map(str, cells))
    if max(map(len, texts)) > 60:
        return None
    text = "\n".join(texts) + "\n"
    unit = match[1] if (match := _UNIT.fullmatch(texts[0])) else ""
    if text.count("\n") != len(cells) or (unit and text.count(unit + "\n") != len(cells)):
        return None
    text = (text.replace(unit + "\n", "\n") if unit else text).replace("E", "e")
    mark = "," if "," in text else "."
    if text.encode(errors="replace").translate(None, f"0123456789+-e\n{mark}".encode()):
        return None
    has_exponents = "e" in text
    if has_exponents and _LARGE_EXPONENT.search(text):
        return None
    try:
        doubtful = is_text and _AMBIGUOUS_LINE.search("\n" + text)
        if doubtful and choose_mark(doubtful[1].lstrip("+-")) != mark:
            return None
        convert = conversion_from(unit.strip())
        text = text.replace(",", ".")
        if convert.shift is None or (convert.shift and has_exponents):
            _doubles(text[:-1])
            values = list(map(convert, text[:-1].split("\n")))
        else:
            shifted = text.replace("\n", f"e{convert.shift}\n") if convert.shift else text
            values = _doubles(shifted[:-1])
    except (CellError, ValueError):
        return None
    if len(values) != len(cells):
        return None
    # Adding zero makes "-0.0" and "0" the same bits.
    return [value + 0.0 for value in values] if 0.0 in values else values


def stamps(
    cells: Sequence[Any], read: Callable[[str], object]
) -> tuple[Moment, Floats, Floats] | None:
    """For time stamps of one width: the first, and all local times and offsets in microseconds.

    The clock is read by arithmetic on its digits. What stands around it, the day and the zone,
    seldom changes, and `read` is asked only where it does.
    """
    if set(map(type, cells)) != {str}:
        return None
    data = ("\n".join(cells) + "\n").encode(errors="replace")
    shape = data[: len(cells[0]) + 1].translate(_ZEROS)
    clock = _CLOCK_SHAPE.fullmatch(shape[:-1].decode()) if data.isascii() else None
    if not clock or len(data) != len(shape) * len(cells):
        return None
    if data.translate(_ZEROS) != shape * len(cells):
        return None
    letters = np.frombuffer(data, np.uint8).reshape(len(cells), -1)
    start, end = clock.span(1)
    digits = letters[:, start:end] - ord("0")
    if (digits[:, 0] * 10 + digits[:, 1]).max() > 23 or digits[:, 3:7:3].max() > 5:
        return None
    sizes = (36e9, 36e8, 0, 6e8, 6e7, 0, 1e7, 1e6, 0, 1e5, 1e4, 1e3, 1e2, 1e1, 1.0)
    local = np.zeros(len(cells))
    for position, size in enumerate(sizes[: end - start]):
        local += digits[:, position] * float(size)
    around = np.delete(letters, np.s_[start:end], axis=1)
    changes = [0, *(np.flatnonzero((around[1:] != around[:-1]).any(axis=1)) + 1).tolist()]
    try:
        days = [read(cells[at][:start] + clock[1] + cells[at][end:]) for at in changes]
    except CellError:
        return None
    midnights = [day for day in days if isinstance(day, Moment)]
    if len(midnights) < len(days):
        return None
    lengths = np.diff([*changes, len(cells)])
    local += np.repeat([day.local for day in midnights], lengths)
    return midnights[0], local, np.repeat([day.offset or 0.0 for day in midnights], lengths)
