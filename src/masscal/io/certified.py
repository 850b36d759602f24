"""Values as a certificate states them: a whole mass, and an expanded uncertainty U with its k.

These columns exist only in files. They become the correction and the standard uncertainty that a
job holds, in decimal arithmetic, so that 100.000 02 g gives a correction of exactly 0.02 mg.
"""

import dataclasses
import functools
import re
from decimal import Context, Decimal
from typing import Any

from masscal.errors import InputError
from masscal.io.columns import Column, Heading, match_header
from masscal.io.spelling import clean_name

_EXACT = Context(prec=60)
_U_CORRECTION = "u_correction_mg"
_CORRECTIONS = {"mass": "correction_mg", "conventional mass": "conventional_correction_mg"}
# Student's t for one degree of freedom at 95.45 % is 13.97.
_COVERAGE_FACTORS = (1.0, 14.0)
# The uncertainties that the column `dof` belongs to.
_WITH_DOF = ("u_correction_mg", "u mass", "u conventional mass", "u_difference_mg")
_K_IN_HEADER = re.compile(r"(?i)[,;]? ?[(\[]?\bk ?= ?(\d+(?:[.,]\d+)?)[)\]]?")
_WORDS_FOR_U = re.compile(r"(?i)^(expanded|standard)[ _]uncertainty(?: of(?: the)?| u\b)?")


def _column(field: str, header: str, unit: str | None) -> Column:
    return Column(field, header, unit, float, (), optional=True, default=None)


COVERAGE_FACTOR = _column("k", "k", None)
MASSES = tuple(_column(header, header, "mg") for header in _CORRECTIONS)


@functools.cache
def _extra_columns(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    """The columns that a table may have besides those that it declares."""
    fields = {column.field for column in columns}
    extra: list[Column] = []
    if _U_CORRECTION in fields:
        extra += [COVERAGE_FACTOR, _column("k", "coverage factor", None)]
        extra += [_column(_U_CORRECTION, "u", "mg")]
    elif any(column.header.startswith("u ") for column in columns) and "k" not in fields:
        extra += [COVERAGE_FACTOR]
    if fields >= {"nominal_mg", *_CORRECTIONS.values()}:
        extra += [*MASSES, _column("u mass", "u mass", "mg")]
        for header in ("u conventional mass", "u conventional correction"):
            extra += [_column("u conventional mass", header, "mg")]
    return tuple(extra)


def certified_heading(text: str, columns: tuple[Column, ...]) -> Heading | None:
    """The heading for any header of the table, with `expanded` set if it says U."""
    text = clean_name(text)
    stated_k = _K_IN_HEADER.search(text)
    text = _K_IN_HEADER.sub(" ", text).strip()
    text = _WORDS_FOR_U.sub(lambda word: "U" if word[1].lower() == "expanded" else "u", text)
    heading = match_header(text, columns) or match_header(text, _extra_columns(columns))
    if heading is None or not heading.column.is_uncertainty:
        return None if stated_k else heading
    k = float(stated_k[1].replace(",", ".")) if stated_k else None
    return dataclasses.replace(heading, expanded=text.startswith("U") or bool(stated_k), k=k)


def settle_capitals(
    place: str,
    header: list[str],
    headings: dict[int, Heading],
    columns: tuple[Column, ...],
    warnings: list[str],
) -> None:
    """Decide for each header with a capital U whether it is an expanded uncertainty."""
    has_k = any(heading.column.field == "k" for heading in headings.values())
    has_k = has_k and not any(column.field == "k" for column in columns)
    capitals = {at: heading for at, heading in headings.items() if heading.expanded}
    if has_k and not capitals:
        raise InputError(
            f"{place}: there is a coverage factor k, but no expanded uncertainty. Write a capital "
            "U in the header of an expanded uncertainty. If all are standard ones, remove k."
        )
    for at, heading in headings.items():
        if heading.column.header == "U" and re.match(r"u\b|[Ss]tandard", header[at]):
            raise InputError(
                f"{place}: {header[at]!r} is a standard uncertainty, but this table needs the "
                "expanded uncertainty for k = 2. Write a capital U in its header."
            )
    for at, heading in capitals.items():
        column, text = heading.column, header[at]
        if column.header == "U":
            if heading.k not in (None, 2):
                raise InputError(f"{place}: {text!r} must be the expanded uncertainty for k = 2.")
            headings[at] = dataclasses.replace(heading, expanded=False, k=None)
            continue
        # In a header that is written in capitals, "U Volume" may be either kind.
        is_unclear = (
            column in columns
            and column.header != "u"
            and text.startswith("U")
            and heading.k is None
        )
        if has_k or heading.k is not None:
            if is_unclear and not any(header[other][0].islower() for other in headings):
                warnings.append(
                    f"{place}: {text!r} is read as an expanded uncertainty and is divided by k. "
                    "If it is a standard uncertainty, write its header with a small u."
                )
            expanded = dataclasses.replace(
                column, field=f"U:{column.field}", header="U" + column.header[1:]
            )
            headings[at] = dataclasses.replace(heading, column=expanded)
        elif is_unclear:
            warnings.append(
                f"{place}: {text!r} is read as a standard uncertainty, because the table states no "
                "coverage factor. If it is an expanded uncertainty, add a column 'k'. If not, "
                "write its header with a small u."
            )
            headings[at] = dataclasses.replace(heading, expanded=False)
        else:
            raise InputError(
                f"{place}: {text!r} is an expanded uncertainty, which needs its coverage factor. "
                "Add a column 'k', or write it in the header, as in 'U (k=2) [mg]'. For a standard "
                "uncertainty, write a small u."
            )


def exact_sum(*terms: float) -> float:
    """The sum of numbers as they were written, which their doubles give back up to 15 digits."""
    return float(functools.reduce(_EXACT.add, (Decimal(repr(term)) for term in terms)))


class Certified:
    """Turns one table's values, by field, into those that its rows declare."""

    def __init__(self, place: str, numbers: list[int], values: dict[str, list[Any]]) -> None:
        self._place, self._numbers, self._values = place, numbers, values

    def _fault(self, at: int, cause: str) -> InputError:
        return InputError(f"{self._place}, row {self._numbers[at]}: {cause}")

    def _cells(self, field: str) -> list[Any]:
        return self._values.setdefault(field, [None] * len(self._numbers))

    def _state(self, field: str, at: int, value: float, allowed: float, cause: str) -> None:
        """Fill a cell. If the row has that value already, the two must agree."""
        cells = self._cells(field)
        if cells[at] is None:
            cells[at] = value
        elif abs(cells[at] - value) > allowed:
            raise self._fault(at, cause.format(f"{value:.6g}", f"{cells[at]:.6g}"))

    def _hides_dof(self, at: int, k: float) -> bool:
        """The usual factors for 99 % and 99.73 % are those of a normal distribution."""
        stated = self._values.get("dof")
        return k > 2.1 and round(k, 1) not in (2.6, 3.0) and (not stated or stated[at] is None)

    def divide_by_k(self, headings: list[Heading], warnings: list[str]) -> None:
        expanded = [heading for heading in headings if heading.expanded]
        factors = self._values.pop("k", None) if expanded else None
        for heading in expanded:
            name, field = heading.column.header, heading.column.field
            for at, value in enumerate(self._values.pop(field)):
                if value is None:
                    continue
                in_row = factors[at] if factors else None
                k = in_row if heading.k is None else heading.k
                if k is None:
                    raise self._fault(at, f"'{name}' needs its coverage factor in the column 'k'.")
                if in_row not in (None, k) and len(expanded) == 1:
                    raise self._fault(at, f"k is {in_row:g} here, but {k:g} in the header.")
                if not _COVERAGE_FACTORS[0] <= k <= _COVERAGE_FACTORS[1]:
                    raise self._fault(
                        at, f"{k:g} is not a coverage factor. Most certificates state k = 2."
                    )
                if field.removeprefix("U:") in _WITH_DOF and self._hides_dof(at, k):
                    warnings.append(
                        f"{self._place}, row {self._numbers[at]}: k = {k:g} suggests that this "
                        "uncertainty has few degrees of freedom. Without them, the U of a result "
                        "may be too small. Enter them in the column 'dof', or write inf there."
                    )
                u = float(_EXACT.divide(Decimal(repr(value)), Decimal(repr(k))))
                # Both may have been rounded to two digits.
                cause = f"'{name}' divided by k is {{}}, but u is {{}}. Keep the right one."
                self._state(field.removeprefix("U:"), at, u, 0.1 * abs(u), cause)

    def subtract_nominal(self, warnings: list[str]) -> None:
        if not self._values.keys() & {*_CORRECTIONS, *(f"u {kind}" for kind in _CORRECTIONS)}:
            return
        for kind, field in _CORRECTIONS.items():
            for at, mass in enumerate(self._values.pop(kind, ())):
                if mass is None:
                    continue
                nominal = self._values["nominal_mg"][at]
                if not 0.5 * nominal < mass < 2 * nominal and nominal > 0:
                    raise self._fault(
                        at,
                        f"the {kind} of {mass / 1e3:.12g} g is far from the nominal mass of "
                        f"{nominal / 1e3:.12g} g. Check the unit. If this is the difference from "
                        "the nominal mass, put it in a column for the correction.",
                    )
                cause = f"the {kind} gives a correction of {{}} mg, but the row states {{}} mg."
                self._state(field, at, exact_sum(mass, -nominal), 1e-14 * nominal, cause)
        masses, conventional = (self._cells(field) for field in _CORRECTIONS.values())
        own_u = {kind: self._values.pop(f"u {kind}", None) for kind in _CORRECTIONS}
        both = []
        for at in range(len(self._numbers)):
            kind = "mass" if conventional[at] is None else "conventional mass"
            if conventional[at] is not None and masses[at] is not None:
                masses[at] = None
                both.append(self._numbers[at])
            given = {key: u[at] for key, u in own_u.items() if u and u[at] is not None}
            if kind in given:
                cause = "the row states two standard uncertainties, {} mg and {} mg. Keep one."
                self._state(_U_CORRECTION, at, given[kind], 0.1 * abs(given[kind]), cause)
            elif given and self._cells(_U_CORRECTION)[at] is None:
                raise self._fault(
                    at,
                    f"the row needs the uncertainty of the {kind}, but it has only that of the "
                    f"{next(iter(given))}.",
                )
        if both:
            warnings.append(
                f"{self._place}, row {both[0]}: both the mass and the conventional mass are "
                "stated. The conventional mass is used, because it hardly depends on the density "
                "that the certificate assumed. Leave one of the two empty to choose yourself."
            )
