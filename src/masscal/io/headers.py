"""Which column each cell of a header row stands for."""

import dataclasses
import datetime as dt
import itertools
import re
from collections.abc import Iterable, Sequence

from masscal.errors import InputError
from masscal.io import limits
from masscal.io.certified import certified_heading, settle_capitals
from masscal.io.columns import Column, Heading, is_free_text, match_header
from masscal.io.dates import zone_offset
from masscal.io.loggers import logger_column
from masscal.io.spelling import closest, keyword, quoted, suggestion
from masscal.io.units import ANY_UNIT, conversion
from masscal.job.characters import refuse_control_characters

# Loggers put the day and the clock time in two columns.
DAY_OF_TIME = Column("date", "date", None, dt.date, (), optional=True, default=None)
# pandas writes this over a column that had no header.
_UNNAMED = re.compile(r"Unnamed: \d+")
_DATE_FORMAT = re.compile(r"(?i)[-/.: dmyhs]{4,}")
_TIME_FORMAT = re.compile(r"(?i).*(?::|hh?\.?mm).*")


def is_log(columns: Sequence[Column]) -> bool:
    """Whether this is a climate logger's table, which may have the logger's own headers."""
    return any(c.is_time and c.required for c in columns) and any(
        c.field == "pressure_pa" for c in columns
    )


def _with_day(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    has_day = any(c.header == "date" for c in columns)
    return (*columns, DAY_OF_TIME) if any(c.is_time for c in columns) and not has_day else columns


def _from_logger(text: str, columns: tuple[Column, ...]) -> tuple[Heading, bool] | None:
    if len(text) > 200 or text.startswith("#") or not (found := logger_column(text)):
        return None
    return Heading(next(c for c in columns if c.header == found[0]), found[1]), found[2]


def find_header(rows: Iterable[Sequence[object]], columns: tuple[Column, ...]) -> tuple[int, int]:
    """How many columns the likeliest header row names, and its position."""
    best = (0, 0)
    columns, logged = _with_day(columns), is_log(columns)
    for position, cells in enumerate(itertools.islice(rows, limits.TITLE_ROWS)):
        texts = [cell for cell in cells[: limits.COLUMNS] if isinstance(cell, str)]
        named = {heading.column for text in texts if (heading := match_header(text, columns))}
        if logged:
            # A title such as "Start time: 10:00" or a value such as "20.1 °C" is no header.
            headers = (text for text in texts if not re.match(r"[-+]?[\d.,:]+\b(?! ?:)", text))
            named |= {found[0].column for t in headers if (found := _from_logger(t, columns))}
        if len(named) > best[0]:
            best = (len(named), position)
        enough = len(named) > (3 if logged else 1)
        if enough and all(column in named for column in columns if column.required):
            break
    return best


def _checked_unit(heading: Heading) -> Heading | None:
    """The heading without a unit that only describes a format. None if the unit is wrong."""
    column, unit = heading.column, heading.unit
    if column.is_time or column is DAY_OF_TIME:
        if (offset := zone_offset(unit)) is not None:
            return dataclasses.replace(heading, unit="", offset=offset)
        if column.is_time and _TIME_FORMAT.fullmatch(unit):
            return dataclasses.replace(heading, unit="", is_clock=True)
    if column.kind is dt.date or (unit == "-" and column.unit is None):
        return Heading(column, "")
    if unit and column.unit != ANY_UNIT and conversion(unit, column.unit or "1") is None:
        return None
    return heading


def _unknown(place: str, text: str, columns: tuple[Column, ...]) -> InputError:
    name = re.split(r" ?\[| \(", text)[0]
    hint = suggestion(name, (column.header for column in columns))
    if keyword(name).startswith("uncertaint"):
        hint = "Write 'u' for a standard uncertainty, or 'U' and a column 'k' for an expanded one."
    return InputError(
        f"{place}: unknown column {quoted(text)}. {hint} "
        "To keep a column of your own, start its header with '#'."
    )


def _add_logger_columns(
    place: str,
    header: list[str],
    headings: dict[int, Heading],
    columns: tuple[Column, ...],
    warnings: list[str],
) -> None:
    """Find the quantities that no header names in masscal's way. Other columns are not read."""
    found = {at: _from_logger(text, columns) for at, text in enumerate(header)}
    found = {at: one for at, one in found.items() if at not in headings}
    for column in columns:
        fitting = {at: one for at, one in found.items() if one and one[0].column == column}
        if not fitting or any(heading.column == column for heading in headings.values()):
            continue
        best = [at for at, (_, is_named) in fitting.items() if is_named] or list(fitting)
        if len(best) > 1:
            raise InputError(
                f"{place}: both {quoted(header[best[0]])} and {quoted(header[best[1]])} may be the "
                f"{column.header}. Start the header of the one that is not to be used with '#'."
            )
        heading, is_named = fitting[best[0]]
        headings[best[0]] = _checked_unit(heading) or heading
        if not is_named and re.search(r"[^\W\d]{2}", header[best[0]].replace(heading.unit, "")):
            warnings.append(
                f"{place}: {quoted(header[best[0]])} is read as the {column.header} of the air, "
                f"because of its unit. If that is right, you can name it '{column.title}'."
            )
    present = {heading.column.header: at for at, heading in headings.items()}
    if "time" not in present and "date" in present:
        time = next(column for column in columns if column.is_time)
        headings[present["date"]] = dataclasses.replace(headings[present["date"]], column=time)
    absent = [column.header for column in columns if column.header not in present]
    for at, text in enumerate(header):
        is_passed_over = at not in headings and not found[at] and not is_free_text(text)
        if is_passed_over and (meant := closest(re.split(r"[\[(]", text)[0], absent, cutoff=0.8)):
            warnings.append(
                f"{place}: the column {quoted(text)} is not read. If it is the {meant}, write that "
                "name and its unit in the header."
            )


def read_header(
    place: str, header: list[str], columns: tuple[Column, ...], warnings: list[str]
) -> dict[int, Heading]:
    """The heading of each column that is read, by its position."""
    declared, columns, logged = columns, _with_day(columns), is_log(columns)
    headings: dict[int, Heading] = {}
    for position, text in enumerate(header):
        heading = certified_heading(text, columns)
        # numpy starts a whole header row with '#'. Elsewhere it marks the user's own column.
        if heading and text.startswith("#") and (position > 0 or _named_later(heading, header)):
            heading = heading if heading.column.required and not logged else None
            heading = None if heading and _named_later(heading, header) else heading
        if heading is None:
            if logged and text.strip().casefold() == "excluded":
                raise InputError(
                    f"{place}: a record of the air cannot be excluded by a column. Empty its "
                    "faulty cells instead, and start the header of this column with '#'."
                )
            if not text or logged or is_free_text(text) or _UNNAMED.fullmatch(text):
                continue
            raise _unknown(place, text, columns)
        refuse_control_characters(place, text)
        if checked := _checked_unit(heading):
            headings[position] = checked
        elif not logged or not _from_logger(text, columns):
            raise InputError(
                f"{place}: {quoted(heading.unit)} is not a unit of '{heading.column.header}'. "
                f"Write, for instance, '{heading.column.title}'."
            )
    if logged:
        _add_logger_columns(place, header, headings, columns, warnings)
    settle_capitals(place, header, headings, declared, warnings)
    present: dict[str, Column] = {}
    for heading in headings.values():
        if heading.column.field in present:
            raise InputError(f"{place}: the column '{heading.column.header}' appears twice.")
        present[heading.column.field] = heading.column
    fields = {field.removeprefix("U:") for field in present}
    if missing := [f"'{c.title}'" for c in columns if c.required and c.field not in fields]:
        raise InputError(f"{place}: the header lacks the column {' and '.join(missing)}.")
    has_time = any(column.is_time for column in present.values())
    if present.get("date") is DAY_OF_TIME and not has_time:
        raise InputError(f"{place}: the column 'date' needs a column 'time' beside it.")
    if any(header[position][0].islower() for position in headings):
        # Letter case is ignored, but in a header of small letters a capital may have been meant.
        warnings.extend(
            f"{place}: 'Mg' is read as milligrams. For megagrams, write 't'."
            for heading in headings.values()
            if re.match(r"Mg\b", heading.unit) and heading.column.unit != ANY_UNIT
        )
    return headings


def _named_later(heading: Heading, header: list[str]) -> bool:
    """Whether a header without '#' names the same column."""
    return any(match_header(text, (heading.column,)) for text in header if text[:1] != "#")


def with_units_from(
    row: Sequence[object], headings: dict[int, Heading]
) -> dict[int, Heading] | None:
    """The headings with their units, if `row` holds nothing but units that agree with them."""
    units = {p: str(row[p]).strip("[]() ") for p in headings if p < len(row)}
    units = {position: unit for position, unit in units.items() if unit not in ("", "-")}
    changed = dict(headings)
    for position, unit in units.items():
        heading = headings[position]
        target, stated = heading.column.unit, heading.unit
        if re.match(r"[-+−.,]?\d(?!/)", unit):
            return None
        is_time = heading.column.is_time or heading.column is DAY_OF_TIME
        if is_time and _DATE_FORMAT.fullmatch(unit) and not conversion(unit, "s"):
            continue
        if target is None:
            return None
        if target == ANY_UNIT:
            # Any text could be such a unit, so it counts as one only if it stands in brackets.
            if not str(row[position]).startswith(("[", "(")) or stated not in ("", unit):
                return None
            refuse_control_characters(f"The unit of '{heading.column.header}'", unit)
        elif not conversion(unit, target) or conversion(stated or unit, target) != conversion(
            unit, target
        ):
            return None
        changed[position] = dataclasses.replace(heading, unit=unit)
    return changed if units else None
