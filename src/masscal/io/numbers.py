"""Numbers as people write them, reduced to plain decimal digits."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, Literal

from masscal.io.spelling import clean_name, quoted

DecimalMark = Literal[".", ","]


class CellError(Exception):
    """A cell that cannot be read. Whoever catches it knows the place."""


_PLAIN = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")
# One mark before three digits may as well group thousands.
AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIGNS = str.maketrans({**dict.fromkeys("−–—‐‑‒", "-"), **dict.fromkeys("'’", " ")})
_SUPERSCRIPT_POWER = re.compile("10(?=[⁻⁺⁰¹²³⁴-⁹])")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<body>[.,]?[0-9](?:[0-9., ]*[0-9])?[.,]?)"
    r"(?:(?:[eE]| ?[x×·*] ?10(?:\^|(?=-)))(?P<power>[+-]?[0-9]+))? ?(?P<unit>[^0-9.,+-].*)?"
)


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    # The second kind of grouping is the Indian one, 12,34,567.
    whole = (
        rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    )
    return re.compile(rf"({whole})(?:[{mark}]([0-9]*|(?:[0-9]{{3}} )+[0-9]{{1,4}}))?")


_GRAMMARS: dict[DecimalMark, re.Pattern[str]] = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > 200:
        return None
    text = _SUPERSCRIPT_POWER.sub("10^", text)
    if re.search("[0-9][⁰¹²³⁴-⁹]", text):
        return None
    text = clean_name(unicodedata.normalize("NFKC", text.replace("º", "°")).translate(_SIGNS))
    # Accountants' negative numbers.
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return _NUMBER.fullmatch(text)


def _readings(body: str) -> dict[DecimalMark, str]:
    """The plain digits of `body` under each decimal mark that makes sense of it."""
    return {
        mark: f"{re.sub('[^0-9]', '', match[1]) or 0}.{(match[2] or '0').replace(' ', '')}"
        for mark, grammar in _GRAMMARS.items()
        if (match := grammar.fullmatch(body))
    }


def marks_shown(cells: Sequence[Any]) -> set[DecimalMark]:
    """The decimal marks of those cells that can be read in one way only."""
    try:
        texts, joined = cells, "\n".join(cells)
    except TypeError:
        texts = [cell for cell in cells if isinstance(cell, str)]
        joined = "\n".join(texts)
    possible = {mark for mark in ".," if mark in joined}
    marks: set[DecimalMark] = set()
    for cell in texts:
        # Once every mark that occurs has been shown to be decimal, there is no more to learn.
        if marks >= possible:
            break
        if ("." not in cell and "," not in cell) or ":" in cell or AMBIGUOUS.fullmatch(cell):
            continue
        if _PLAIN.fullmatch(cell):
            marks.add(".")
        elif _PLAIN.fullmatch(cell.replace(",", ".")):
            marks.add(",")
        elif (parts := _parts(cell)) and len(readings := _readings(parts["body"])) == 1:
            marks.update(readings)
    return marks


def split_number(text: str, choose_mark: Callable[[str], DecimalMark]) -> tuple[str, str]:
    """The plain digits ("-1234.5e-3") and the unit, if any, of a cell.

    `choose_mark` is asked about a number such as 1,234, which either decimal mark can explain.
    """
    if _PLAIN.fullmatch(text) and (not AMBIGUOUS.fullmatch(text) or choose_mark(text) == "."):
        return text, ""
    parts = _parts(text)
    readings = _readings(parts["body"]) if parts else {}
    if parts is None or not readings:
        raise CellError(f"{quoted(text)} is not a number.")
    digits = next(iter(readings.values()))
    if len(set(readings.values())) > 1:
        # Nobody groups the thousands of a number that has an exponent.
        written: DecimalMark = "," if "," in parts["body"] else "."
        digits = readings[written if parts["power"] else choose_mark(parts["body"])]
    if parts["power"]:
        if abs(int(parts["power"])) > 200:
            raise CellError(f"{quoted(text)} is out of range.")
        digits += f"e{parts['power']}"
    return parts["sign"] + digits, parts["unit"] or ""
