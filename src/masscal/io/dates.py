"""Dates and clock times as spreadsheets and loggers write them."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from masscal.io.numbers import CellError
from masscal.io.spelling import clean_name, quoted

DateOrder = Literal["day-first", "month-first"]


class Moment(NamedTuple):
    """A date with its time of day, or a clock time alone. Both numbers are whole microseconds."""

    # On the local clock: since 1970, or since midnight if there is no day.
    local: float
    has_day: bool
    # How far the local clock is ahead of UTC, if that is stated.
    offset: float | None = None


# Not the calendar module's, which follow the locale.
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_CLOCK = re.compile(
    r"(?:^|(?<=[ t]))(\d{1,3}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.?m\.?)?"
    r"(?: ?(?:uhr|h)$)? ?\(?((?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,4})?\)?$"
)
# 10.59.30 and 10h59 anywhere, and 10.59 after a date or before a word that marks a clock time.
_DOTTED_CLOCK = re.compile(
    r"(?:^|(?<=[ t]))(\d\d?)(?:h|\.(?=\d\d\.\d\d$|\d\d(?:\.\d\d)? ?(?:[ap]\.?m|uhr)))(\d\d)"
    r"(?:[.m](\d\d)s?)?(?!\d)|(?<=\d[ t])(\d\d?)\.(\d\d)(?:\.(\d\d))?(?![\d.])"
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?")
# Only abbreviations that mean one zone. CST, IST and BST each stand for several.
_ZONE_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "west"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    **{"eest": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{"edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
_MICROSECOND = dt.timedelta(microseconds=1)
_DAY = 86_400e6
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY_NAME = re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th)?\W*(?P<month>[a-z]{3,})\W*(?P<year>\d+)")
_NAME_DAY = re.compile(r"(?P<month>[a-z]{3,})\W*(?P<day>\d\d?)(?:st|nd|rd|th)?\W+(?P<year>\d+)")
# Spreadsheets count days from here, unless a workbook says that it counts from 1904.
SERIAL_EPOCH = dt.datetime(1899, 12, 30)
# The years 1927 to 2119.
SERIAL_DAYS = (10_000, 80_000)


def midnight(day: dt.date) -> float:
    """The microseconds from 1970 to the start of a day."""
    return (day.toordinal() - dt.date(1970, 1, 1).toordinal()) * _DAY


def day_at(local: float) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(days=local // _DAY)


def zone_offset(text: str) -> float | None:
    """The microseconds by which a zone such as "+01:00", "UTC-5" or "CEST" is ahead of UTC."""
    text = text.lower().replace("−", "-")
    if (match := _OFFSET.fullmatch(text)) and int(match[2]) <= 14:
        return float(f"{match[1]}1") * (int(match[2]) * 60 + int(match[3] or 0)) * 60e6
    return _ZONE_HOURS[text] * 3600e6 if text in _ZONE_HOURS else None


def orders_shown(cells: Iterable[object]) -> set[DateOrder]:
    """The orders of day and month in those cells that can be read in one way only."""
    orders: set[DateOrder] = set()
    for start in {cell[:12] for cell in cells if isinstance(cell, str)}:
        # 14.30.15 may be a clock time, and says nothing of the dates with other marks.
        if (match := _YEAR_LAST.match(start)) and (match[2] != "." or len(match[4]) == 4):
            if int(match[1]) > 12:
                orders.add("day-first")
            elif int(match[3]) > 12:
                orders.add("month-first")
    return orders


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    # POSIX's rule for two digits.
    return int(digits) + (0 if len(digits) == 4 else 1900 if int(digits) >= 69 else 2000)


def _day(text: str, choose_order: Callable[[str], DateOrder], epoch: dt.datetime) -> dt.datetime:
    text = _WEEKDAY.sub("", text)
    if match := _YEAR_FIRST.fullmatch(text):
        return dt.datetime(int(match[1]), int(match[2] or match[4]), int(match[3] or match[5]))
    if match := _YEAR_LAST.fullmatch(text):
        day, month = int(match[1]), int(match[3])
        # Dates with points have the day first wherever they are in use.
        in_doubt = day != month and max(day, month) <= 12 and match[2] != "."
        if month > 12 or (in_doubt and choose_order(text) == "month-first"):
            day, month = month, day
        return dt.datetime(_year(match[4]), month, day)
    if match := _DAY_NAME.fullmatch(text) or _NAME_DAY.fullmatch(text):
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(match["month"]):
                return dt.datetime(_year(match["year"]), month, int(match["day"]))
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and SERIAL_DAYS[0] <= float(text) <= SERIAL_DAYS[1]:
        return epoch + dt.timedelta(days=float(text))
    raise ValueError(text)


def _from_object(cell: dt.date | dt.time | dt.timedelta) -> Moment:
    if isinstance(cell, dt.timedelta):
        return Moment(float(cell // _MICROSECOND), has_day=False)
    if not isinstance(cell, dt.datetime | dt.time):
        return Moment(midnight(cell), has_day=True)
    clock = ((cell.hour * 60 + cell.minute) * 60 + cell.second) * 1e6 + cell.microsecond
    ahead = cell.utcoffset()
    offset = None if ahead is None else float(ahead // _MICROSECOND)
    if isinstance(cell, dt.time):
        return Moment(clock, False, offset)
    return Moment(midnight(cell) + clock, True, offset)


def _from_text(text: str, choose_order: Callable[[str], DateOrder], epoch: dt.datetime) -> Moment:
    clock = _CLOCK.search(text)
    if clock is None:
        return _from_object(_day(text, choose_order, epoch))
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    fraction, half, zone = clock.groups()[3:]
    day = text[: clock.start()].rstrip("t ,")
    if max(minutes, seconds) > 59 or (half and hours > 12) or (day and hours > 24):
        raise ValueError(text)
    if half:
        hours = hours % 12 + 12 * (half == "p")
    offset = zone_offset(zone) if zone else None
    if zone and offset is None:
        raise CellError(
            f"the time zone {quoted(zone.upper())} is not known, or is the name of several zones. "
            "Write its offset from UTC instead, as in 14:30:00+01:00."
        )
    local = ((hours * 60 + minutes) * 60 + seconds) * 1e6 + round(float(f"0.{fraction or 0}e6"))
    if day:
        local += _from_object(_day(day, choose_order, epoch)).local
    return Moment(local, bool(day), offset)


def read_moment(
    cell: object, choose_order: Callable[[str], DateOrder], epoch: dt.datetime, *, is_time: bool
) -> Moment:
    """A date, a clock time, or both. `choose_order` is asked about a date such as 01/02/2024.

    10.11.12 is a clock time in a column of times, and a date elsewhere.
    """
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        return _from_object(cell)
    text = clean_name(str(cell)[:100]).lower().replace("−", "-")
    if is_time and not _CLOCK.search(text):
        text = _DOTTED_CLOCK.sub(lambda clock: ":".join(filter(None, clock.groups())), text)
    try:
        return _from_text(text, choose_order, epoch)
    except (ValueError, OverflowError):
        raise CellError(
            f"{quoted(cell)} is not a date or a time, such as 2024-02-01 or 2024-02-01 14:30:00."
        ) from None
