"""Characters that no text of a job may hold, because they would change what a reader sees.

They are the control characters C0 and C1, which begin a terminal's escape sequences, the line
separators of Unicode, its overrides of the direction of writing, and halves of surrogate pairs.
The joiners and the direction marks that Persian, Arabic and Hebrew text needs are allowed.
"""

import dataclasses
import functools
import re
from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

from masscal._core import tables
from masscal.errors import InputError

_HIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff"
_IN_LINE = re.compile(f"[{_HIDDEN}\t\n\r]")
# Deleting these first is ten times as fast as searching among them.
_PRINTABLE = dict.fromkeys(range(32, 127))
_IN_PARAGRAPH = re.compile(f"[{_HIDDEN}]|\r(?!\n)")

# This release let such characters into its results and certificates. Those are records, which
# nobody may edit, so they are read without the characters.
LENIENT_RELEASE = "0.1.0"


def control_character(text: str, *, lines: bool = True) -> str | None:
    """A sentence about the first such character in `text`, or None if it has none.

    With `lines`, tabs and line ends are allowed.
    """
    found = (_IN_PARAGRAPH if lines else _IN_LINE).search(text)
    if found is None:
        return None
    shown = text[max(0, found.start() - 30) : found.start() + 30]
    return (
        f"the text {shown!r} holds the control character U+{ord(found[0]):04X}. "
        "Remove that character."
    )


def refuse_control_characters(place: str, text: str, *, lines: bool = True) -> str:
    """Return `text`, or raise InputError if it holds a control character."""
    if cause := control_character(text, lines=lines):
        raise InputError(f"{place}: {cause}")
    return text


def check_data(place: str, data: object) -> None:
    """Refuse a control character in any text of nested dicts, lists and dataclasses."""
    parts: Iterable[tuple[str, object]] = ()
    if isinstance(data, str):
        refuse_control_characters(place, data)
    elif isinstance(data, Mapping):
        for key in data:
            refuse_control_characters(place, str(key))
        parts = ((f".{key}", value) for key, value in data.items())
    elif isinstance(data, list | tuple):
        parts = ((f"[{at}]", item) for at, item in enumerate(data) if not isinstance(item, float))
    elif dataclasses.is_dataclass(data):
        parts = ((f".{one.name}", getattr(data, one.name)) for one in dataclasses.fields(data))
    for step, part in parts:
        if not isinstance(part, float | int | None):
            check_data(place + step, part)


def cleaned(text: str, *, lines: bool = True) -> str:
    """`text` with a space for each control character that separates words, and without the rest."""
    pattern = _IN_PARAGRAPH if lines else _IN_LINE
    return pattern.sub(lambda found: " " if found[0].isspace() else "", text)


def cleaned_data(data: Any, *, lines: bool = False) -> Any:
    """JSON data with every text cleaned. Only settings and warnings keep their line ends."""
    if isinstance(data, str):
        return cleaned(data, lines=lines)
    if isinstance(data, Mapping):
        return {
            cleaned_data(key): cleaned_data(part, lines=lines or key in ("settings", "warnings"))
            for key, part in data.items()
        }
    if isinstance(data, list):
        return [one if isinstance(one, float) else cleaned_data(one, lines=lines) for one in data]
    return data


@functools.cache
def _text_fields(row_class: type) -> list[dataclasses.Field[Any]]:
    fields = dataclasses.fields(row_class) if dataclasses.is_dataclass(row_class) else ()
    return [one for one in fields if re.search(r"\bstr\b", str(one.type))]


def _names_in(cell: object) -> list[str]:
    names = cell if isinstance(cell, tuple | list) else (cell,)
    return [name for name in names if isinstance(name, str)]


def _check_table(table: str, rows: Any) -> None:
    row_class: type = type(rows[0])
    fields = _text_fields(row_class)
    unusual = tables.unusual_texts(tuple(rows), tuple(field.name for field in fields))
    for field in (field for field in fields if field.name in unusual):
        try:
            cells = map(attrgetter(field.name), rows)
            distinct: Iterable[object] = ["".join(cells)] if field.type is str else set(cells)
        except (TypeError, AttributeError):
            # A list as a load, or a row of the wrong class, which the calibration will name.
            distinct = [getattr(row, field.name, None) for row in rows]
        text = "".join(name for cell in distinct for name in _names_in(cell))
        if not _IN_LINE.search(text.translate(_PRINTABLE) if text.isascii() else text):
            continue
        for at, row in enumerate(rows):
            origin = "" if field.name == "origin" else getattr(row, "origin", "")
            place = origin or f"{table}[{at}]"
            header = field.metadata.get("header", field.name)
            for name in _names_in(getattr(row, field.name, None)):
                refuse_control_characters(f"{place}, column '{header}'", name, lines=False)


def check_texts(job: Any) -> None:
    """Refuse a control character anywhere in a job. Only its settings may have line ends."""
    for field in dataclasses.fields(job):
        part = getattr(job, field.name)
        if field.name in ("settings", "warnings"):
            check_data(field.name, part)
        elif isinstance(part, tuple | list) and part:
            _check_table(field.name, part)
