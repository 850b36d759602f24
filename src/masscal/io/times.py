"""The times of a job's tables, as seconds on one clock."""

import datetime as dt
import math
import zoneinfo
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.io.columns import Heading
from masscal.io.dates import SERIAL_DAYS, Moment, day_at, midnight, zone_offset
from masscal.io.layout import Layout
from masscal.io.numbers import CellError
from masscal.job import Settings

Form = Literal["a number", "a clock time", "a date"]
_ZONE_ADVICE = (
    'State the zone of the times that have none, such as time_zone = "Europe/Berlin" or '
    '"+01:00" under [files] in the job\'s settings.'
)


@dataclass(frozen=True, slots=True)
class Times:
    """One table's column of times. An empty cell is NaN."""

    layout: Layout
    heading: Heading
    form: Form
    # Seconds for numbers. Otherwise microseconds on the local clock, since midnight or since 1970.
    values: Floats
    # How far the local clock is ahead of UTC, in microseconds, if the table says so.
    offsets: Floats | None = None

    def place(self, position: int = 0) -> str:
        return f"{self.layout.place}, row {self.layout.numbers[position]}, column 'time'"


def _described(time: object) -> str:
    if not isinstance(time, Moment):
        return "a number"
    return ("a date" if time.has_day else "a clock time") + (
        "" if time.offset is None else " with a time zone"
    )


def from_cells(layout: Layout, heading: Heading, cells: Sequence[Any]) -> Times:
    """From numbers, moments and None. All of a column must be of one form."""
    if set(map(type, cells)) <= {float, type(None)}:
        return Times(layout, heading, "a number", np.array(cells, dtype=float))
    first = next(cell for cell in cells if cell is not None)
    values, offsets = np.full(len(cells), np.nan), np.zeros(len(cells))
    for at, cell in enumerate(cells):
        if cell is None:
            continue
        if _described(cell) != _described(first):
            raise InputError(
                f"{layout.place}, row {layout.numbers[at]}, column 'time': this is "
                f"{_described(cell)}, but the first time is {_described(first)}. "
                "Use one form throughout."
            )
        if isinstance(cell, Moment):
            values[at], offsets[at] = cell.local, cell.offset or 0.0
    return from_moments(layout, heading, first, values, offsets)


def from_moments(
    layout: Layout, heading: Heading, first: Moment, values: Floats, offsets: Floats
) -> Times:
    form: Form = "a date" if first.has_day else "a clock time"
    return Times(layout, heading, form, values, None if first.offset is None else offsets)


def _from_day_counts(times: Times) -> Times | None:
    """A spreadsheet's counts of days. As seconds, such numbers would lie too close together."""
    days = times.values[~np.isnan(times.values)]
    steps = np.abs(np.diff(days))
    if not SERIAL_DAYS[0] <= days.min() <= days.max() <= SERIAL_DAYS[1]:
        return None
    if not np.any((steps > 0) & (steps < 0.05)) and not (days.size == 2 and 0 < steps[0] < 1):
        return None
    local = np.round(times.values * 86_400_000) * 1000 + midnight(times.layout.epoch)
    return replace(times, form="a date", values=local)


def _as_clock(numbers: Floats) -> Floats | None:
    """The seconds since midnight, if every number can be a clock time: 10.59, 1059 or 105930."""
    known = numbers[~np.isnan(numbers)]
    if np.any(known != np.round(known)):
        scale, lowest, highest = 10_000, 0, 60
    elif known.max() < 2400:
        scale, lowest, highest = 100, 100, 2400
    else:
        scale, lowest, highest = 1, 10_000, 240_000
    if not lowest <= known.min() <= known.max() < highest:
        return None
    digits = np.round(numbers * scale)
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    if np.any((np.abs(digits - numbers * scale) > 1e-6) | (minutes > 59) | (seconds > 59)):
        return None
    if scale > 1 and np.any(seconds > 0):
        return None
    return np.asarray(3600 * hours + 60 * minutes + seconds)


def _false_jump(numbers: Floats, clock: Floats) -> int | None:
    """The position of a step, such as 10.59 to 11.00, that is far more regular on a clock."""
    rising = np.flatnonzero(np.diff(numbers) > 0)
    if rising.size < 2:
        return None
    steps = (np.diff(times)[rising] for times in (numbers, clock))
    plain, clocked = (np.abs(np.log(one / np.quantile(one, 0.5, method="lower"))) for one in steps)
    gains = plain - clocked
    # Steps that are irregular on both readings say nothing.
    if gains.max() < math.log(1.5) or gains.clip(min=0).sum() < -4 * gains.clip(max=0).sum():
        return None
    return int(rising[gains.argmax()]) + 1


def _from_numbers(times: Times, *, expects_clock: bool, warnings: list[str]) -> Times:
    """Numbers that stand for days or clock times, as those. Other numbers are seconds."""
    heading = times.heading
    if times.form != "a number" or np.isnan(times.values).all():
        return times
    if not heading.unit and (dated := _from_day_counts(times)):
        return dated
    size = {"h": 3600.0, "min": 60.0}.get(heading.unit, 1.0)
    numbers = times.values / size
    clock = _as_clock(numbers) if not heading.unit or size > 1 else None
    if (expects_clock or heading.is_clock) and not heading.unit:
        if clock is not None and np.nanmax(clock) < 86_400:
            return replace(times, form="a clock time", values=clock * 1e6)
        if 0 < np.nanmin(numbers) <= np.nanmax(numbers) < 1:
            # A spreadsheet stores a clock time as a fraction of the day.
            return replace(times, form="a clock time", values=np.round(numbers * 864e5) * 1000)
    if clock is None or (at := _false_jump(numbers, clock)) is None:
        return times
    digits = 2 if np.nanmax(numbers) < 100 else 0
    step = f"{numbers[at - 1]:.{digits}f} and {numbers[at]:.{digits}f}"
    if heading.unit:
        warnings.append(
            f"{times.place(at)}: {step} look like clock times, but they are read as decimal "
            f"numbers in {heading.unit}, as the header says. If they are clock times, write them "
            "with a colon."
        )
        return times
    warnings.append(
        f"{times.place(at)}: the times are read as clock times, so {step} are "
        f"{(clock[at] - clock[at - 1]) / 60:g} min apart. To confirm that, write the header as "
        "'time [hh.mm]'. If they are plain numbers, state their unit, as in 'time [s]'."
    )
    return replace(times, form="a clock time", values=clock * 1e6)


def with_days(times: Times, days: Sequence[dt.date | None] | None, warnings: list[str]) -> Times:
    """The times of one table, with what its header and its column `date` add to them."""
    has_days = days is not None and any(days)
    times = _from_numbers(times, expects_clock=has_days, warnings=warnings)
    if days is not None and has_days and times.form == "a clock time":
        midnights = {day: midnight(day) if day else np.nan for day in set(days)}
        local = times.values + np.array([midnights[day] for day in days])
        if (undated := np.flatnonzero(np.isnan(local) & ~np.isnan(times.values))).size:
            raise InputError(
                f"{times.place(undated[0])}: this time has no date, but other rows have one. "
                "Fill in the column 'date' in every row."
            )
        times = replace(times, form="a date", values=local)
    stated = [h.offset for h in times.layout.cells if h.offset is not None]
    if stated and times.offsets is None and times.form != "a number":
        times = replace(times, offsets=np.full(times.values.size, stated[0]))
    return times


def time_zone(name: str) -> dt.tzinfo:
    """The zone that the setting `files.time_zone` names."""
    try:
        # "CET" is also a zone with summer time, which is what a laboratory means by it.
        offset = zone_offset(name)
        if offset is not None and name.upper().startswith(("+", "-", "UTC", "GMT")):
            return dt.timezone(dt.timedelta(microseconds=offset))
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise CellError(
            f"{name[:60]!r} is not a time zone that this computer knows. Write a name such as "
            '"Europe/Berlin", or an offset such as "+01:00".'
        ) from None


def _in_zone(times: Times, zone: dt.tzinfo) -> Times:
    """Local times with their offsets. The hour that repeats in autumn is told by the order."""
    known = np.flatnonzero(~np.isnan(times.values))
    if times.values[known[0]] - times.values[known[-1]] > 3600e6:
        known = known[::-1]
    # Clocks change at a full quarter of an hour.
    quarters, which = np.unique(times.values[known] // 900e6, return_inverse=True)
    moments = [dt.datetime(1970, 1, 1) + dt.timedelta(minutes=15 * n) for n in quarters.tolist()]
    before, after = (
        np.array([zone.utcoffset(moment.replace(fold=fold)) for moment in moments], "m8[us]")
        .astype(float)
        .take(which)
        for fold in (0, 1)
    )
    if (skipped := np.flatnonzero(before < after)).size:
        raise InputError(
            f"{times.place(known[skipped[0]])}: this time does not exist in {zone}, where the "
            "clocks were put forward then. If this clock keeps one time all year, state "
            'time_zone as an offset, such as "+01:00".'
        )
    offsets = np.zeros(times.values.size)
    offsets[known] = before
    for step in np.flatnonzero(before > after).tolist():
        at, previous = known[step], known[max(step - 1, 0)]
        if times.values[at] - offsets[at] < times.values[previous] - offsets[previous]:
            offsets[at] = after[step]
    return replace(times, offsets=offsets)


def _on_a_day(clock: Times, dated: Sequence[Times], settings: Settings, *, is_log: bool) -> Times:
    """Clock times on the day that the job's date or its other tables leave for them."""
    days = {day_at(end(times.values)) for times in dated for end in (np.nanmin, np.nanmax)}
    if settings.date and not settings.certificate.first_day and not (is_log and days):
        days = {settings.date}
    if len(days) != 1:
        raise InputError(
            f"{clock.place()}: these clock times have no date, and the job does not say on which "
            "day they were taken. Add a column 'date'"
            + ("." if is_log else ", or state the job's date in its settings.")
        )
    return replace(clock, form="a date", values=clock.values + midnight(days.pop()))


def on_one_clock(
    tables: dict[str, Times], settings: Settings, zone: str | None, warnings: list[str]
) -> dict[str, list[float | None]]:
    """The seconds of each table. Dates and clock times count from the first reading."""
    seconds: dict[str, list[float | None]] = {
        name: [None] * times.values.size for name, times in tables.items()
    }
    order = sorted(tables, key=lambda name: (name != "readings", name == "climate"))
    filled = {name: tables[name] for name in order if not np.isnan(tables[name].values).all()}
    if clocks := [times for times in filled.values() if times.form != "a number"]:
        for name, times in filled.items():
            filled[name] = times = _from_numbers(times, expects_clock=True, warnings=warnings)
            if times.form == "a number":
                raise InputError(
                    f"{times.place()}: the times here are plain numbers, but "
                    f"{clocks[0].layout.place} has dates or clock times, so the two tables cannot "
                    "be matched. Write the times of both in the same way."
                )
        dated = [times for times in clocks if times.form == "a date"]
        zoned = [times for times in clocks if times.offsets is not None]
        for name, times in filled.items():
            needs_zone = times.offsets is None and zone is not None
            if times.form == "a clock time" and (dated or (zone and (zoned or settings.date))):
                times = _on_a_day(times, dated, settings, is_log=name == "climate")
            if zone and needs_zone and times.form == "a date":
                times = _in_zone(times, time_zone(zone))
            if zoned and times.offsets is None:
                raise InputError(
                    f"{times.place()}: these times have no time zone, but those of "
                    f"{zoned[0].layout.place} have one. {_ZONE_ADVICE}"
                )
            filled[name] = times
    origin = None
    for name, times in filled.items():
        values = times.values if times.offsets is None else times.values - times.offsets
        empty = np.isnan(values)
        if times.form != "a number":
            origin = values[~empty][0] if origin is None else origin
            values = (values - origin) / 1e6
        seconds[name] = values.tolist()
        for at in np.flatnonzero(empty).tolist():
            seconds[name][at] = None
    return seconds
