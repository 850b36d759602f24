"""The Mass Code's input format, as far as known input files and their reports show it."""

import datetime
import os
from decimal import Decimal
from pathlib import Path

from masscal.errors import InputError
from masscal.io.spelling import clean_name, quoted
from masscal.io.text import decode, read_file
from masscal.masscode.lines import Lines, numbers
from masscal.masscode.series import Item, Run, Series, Vector

_FILE_BYTES = 16 * 2**20
_MOST_WEIGHTS = 200
_MOST_OBSERVATIONS = 2000
_MOST_HEADING_LINES = 20
_NAME_COLUMNS = 15
_END_OF_SERIES = Decimal(-200000)
_POUND_MG = Decimal("453592.37")
# The program's reports take 760 mmHg as 101 325 Pa.
_TORR_PA = 101325 / 760
# Nominal masses that differ by less are taken for roundings of one value (1/32 lb as 0.0312).
_ROUNDING = Decimal("0.01")


def read(path: str | os.PathLike[str]) -> Run:
    """Read an input file of the NIST Mass Code.

    Raises InputError, with the line and the cause, for a file that is malformed or that uses a
    method or flag whose meaning is not known.
    """
    file = read_file(Path(path), _FILE_BYTES)
    warnings: list[str] = []
    lines = Lines(str(path), decode(file, warnings))
    heading = _heading(lines)
    type_a, type_b, temperature, restraint_id = lines.numbers("the starting restraint", 4)
    if min(type_a, type_b) < 0:
        raise lines.error("the uncertainty of the restraint is negative.")
    if temperature != 20:
        raise lines.error(f"the reference temperature {temperature} is not supported, only 20.")
    chain = [_series(lines, 1)]
    while lines.peek().upper().split()[:1] != ["STOP"]:
        if not lines.peek():
            raise lines.error("the file ends without STOP; it may have been cut short.")
        chain.append(_series(lines, len(chain) + 1))
    if lines.peek(1):
        lines.text("STOP")
        warnings.append(f"{path}, line {lines.number}: the text after STOP is not read.")
    for position, series in enumerate(chain):
        _check(series, chain[position - 1] if position else None, warnings)
    return Run(
        heading=heading,
        restraint_id=str(restraint_id),
        u_type_a_mg=float(type_a),
        u_type_b_mg=float(type_b),
        series=tuple(chain),
        warnings=tuple(warnings),
        source=file.source,
    )


def _heading(lines: Lines) -> tuple[str, ...]:
    """The free text, which ends where two lines of numbers begin the data."""
    for count in range(_MOST_HEADING_LINES):
        restraint, flags = (numbers(lines.peek(count + skip)) or [] for skip in (0, 1))
        if len(restraint) == 4 and len(flags) > 1:
            return tuple(clean_name(lines.text("the heading")) for _ in range(count))
    raise InputError(
        f"{lines.path}: this is not an input file of the Mass Code. After its lines of text, such "
        "a file has a line 'uA uB 20 restraint_id' and then a line 'method 1 pounds 0'."
    )


def _date(month: Decimal, day: Decimal, year: Decimal) -> datetime.date | None:
    century = 0 if year >= 100 else 1900 if year >= 69 else 2000
    try:
        return datetime.date(int(year) + century, int(month), int(day))
    except (ValueError, OverflowError):
        # The date is a label only.
        return None


def _series(lines: Lines, position: int) -> Series:
    method, second, pounds, fourth = lines.numbers("'method 1 pounds 0' or STOP", 4)
    place = f"{lines.path}, series {position} (line {lines.number})"
    if method not in (3, 4):
        raise lines.error(
            f"the weighing method {method} is not supported, only 3 (double substitution) and "
            "4 (direct reading)."
        )
    for flag, value, known in (
        ("second", second, (1,)),
        ("pounds", pounds, (0, 1)),
        ("fourth", fourth, (0,)),
    ):
        if value not in known:
            only = " or ".join(map(str, known))
            raise lines.error(
                f"the value {value} of the {flag} flag is not supported, only {only}."
            )
    month, day, year, operator, balance, check_id = lines.numbers("the date and identifiers", 6)

    air = lines.wrapped("the conditions and their corrections", 12)
    # The conditions stand in the order T, P, H, but their corrections in the order P, T, H.
    temperature, pressure, humidity = (
        float(sum(air[read : read + 2] + air[correction : correction + 2]) / 2)
        for read, correction in ((0, 8), (2, 6), (4, 10))
    )
    if not (-20 <= temperature <= 60 and 0 < pressure <= 900 and 0 <= humidity <= 100):
        raise lines.error(
            f"the conditions {temperature:g} °C, {pressure:g} mmHg and {humidity:g} % cannot be "
            "those of a laboratory."
        )

    rows, size, design_id, last = lines.integers("'observations weights design_id 0'", 4)
    if last != 0:
        raise lines.error(f"the flag {last} after the design's number is not supported, only 0.")
    if not (1 <= rows <= _MOST_OBSERVATIONS and 2 <= size <= _MOST_WEIGHTS):
        raise lines.error(
            f"a series has 1 to {_MOST_OBSERVATIONS} observations of 2 to {_MOST_WEIGHTS} weights, "
            f"not {rows} of {size}."
        )

    process = [float(v) for v in lines.numbers("the deviations and sensitivity weight", 5, 6)]
    if min(process[0], process[2], process[4]) < 0:
        raise lines.error("a standard deviation or the sensitivity weight's volume is negative.")
    if method == 3 and process[1] <= 0:
        raise lines.error("a double substitution needs the mass of its sensitivity weight.")
    if method == 4 and (len(process) < 6 or process[5] == 0):
        raise lines.error("direct reading needs the sensitivity as the sixth number.")

    items = tuple(_item(lines, _POUND_MG if pounds else Decimal(1000)) for _ in range(size))
    restraint = _vector(lines, "the restraint vector", size)
    if not any(restraint):
        raise lines.error("the restraint vector names no weight.")
    check_standard = _vector(lines, "the check standard vector", size)
    next_restraint = _vector(lines, "the next restraint's vector", size)
    reported = _vector(lines, "the report vector", size)
    design = tuple(_vector(lines, f"row {row} of the design", size) for row in range(1, rows + 1))
    readings = tuple(
        _readings(lines, row, (4,) if method == 3 else (1, 2)) for row in range(1, rows + 1)
    )
    if numbers(lines.text(f"the closing {_END_OF_SERIES}")) != [_END_OF_SERIES]:
        raise lines.error(f"expected {_END_OF_SERIES} after the {rows} rows of readings.")
    return Series(
        place=place,
        method="double-substitution" if method == 3 else "direct-reading",
        in_pounds=bool(pounds),
        date=_date(month, day, year),
        operator=str(operator),
        balance=str(balance),
        check_standard_id=str(check_id),
        design_id=str(design_id),
        temperature_c=temperature,
        pressure_pa=pressure * _TORR_PA,
        humidity_percent=humidity,
        within_mg=process[0],
        sensitivity_weight_mg=process[1],
        sensitivity_volume_cm3=process[2],
        sensitivity_expansion_per_k=process[3],
        between_mg=process[4],
        sensitivity_mg_per_division=process[5] if method == 4 else None,
        items=items,
        restraint=restraint,
        check_standard=check_standard,
        next_restraint=next_restraint,
        reported=reported,
        design=design,
        readings=readings,
    )


def _item(lines: Lines, unit_mg: Decimal) -> Item:
    line = lines.text("the line of a weight")
    words = line.split()
    # A name may hold blanks and numbers, and editors move the columns. But no density looks like
    # an expansion coefficient, so at most one count of the last words makes sense.
    splits = [(" ".join(words[:-count]), " ".join(words[-count:])) for count in (4, 3)]
    for name, rest in (*splits, (line[:_NAME_COLUMNS], line[_NAME_COLUMNS:])):
        values = numbers(rest) or []
        if (
            len(values) in (3, 4)
            and values[0] > 0
            and 0.1 <= values[1] <= 30
            and abs(values[2]) < 0.01
        ):
            accepted = float(values[3]) if len(values) == 4 else None
            return Item(
                clean_name(name), values[0] * unit_mg, float(values[1]), float(values[2]), accepted
            )
    raise lines.error(
        "expected a weight's name, nominal mass, density (0.1 to 30 g/cm³), expansion and any "
        f"accepted correction, but found {quoted(' '.join(words))}."
    )


def _vector(lines: Lines, what: str, size: int) -> Vector:
    vector = lines.integers(what, size)
    if any(abs(entry) > 1 for entry in vector):
        raise lines.error(f"{what} may hold only -1, 0 and 1.")
    return vector


def _readings(lines: Lines, row: int, counts: tuple[int, ...]) -> tuple[float, ...]:
    if numbers(lines.peek()) == [_END_OF_SERIES]:
        lines.text("the end")
        raise lines.error(f"the series ends before the readings of row {row} of its design.")
    return tuple(map(float, lines.numbers(f"the readings of row {row}", *counts)))


def _check(series: Series, previous: Series | None, warnings: list[str]) -> None:
    def require_equal(first_mg: Decimal, second_mg: Decimal, what: str) -> None:
        if first_mg == second_mg:
            return
        message = (
            f"{series.place}: {what} have the nominal masses {float(first_mg) / 1000:.10g} g and "
            f"{float(second_mg) / 1000:.10g} g."
        )
        if abs(first_mg - second_mg) > _ROUNDING * abs(first_mg):
            raise InputError(message)
        warnings.append(f"{message} They are taken as equal.")

    for number, row in enumerate(series.design, 1):
        if not any(row):
            raise InputError(f"{series.place}: row {number} of the design names no weight.")
        plus, minus = (series.nominal_mg(tuple(int(n == s) for n in row)) for s in (1, -1))
        require_equal(plus, minus, f"the sides of row {number} of the design")
    stated = {"check standard": series.check_standard}
    if previous is None:
        stated["restraint"] = series.restraint
    elif not any(previous.next_restraint):
        raise InputError(
            f"{series.place}: the series before passes on no restraint. A series that starts a new "
            "chain is not supported; put it in a file of its own."
        )
    else:
        require_equal(
            previous.nominal_mg(previous.next_restraint),
            series.nominal_mg(series.restraint),
            "the restraint that the series before passes on and the restraint of this series",
        )
    warnings.extend(
        f"{series.place}: '{item.name}' is in the {role} but has no accepted correction; 0 is used."
        for role, vector in stated.items()
        for n, item in zip(vector, series.items, strict=True)
        if n and item.accepted_correction_mg is None
    )
