"""The content of a certificate, which is all that a template gets.

Every text is final: translated, rounded and with its decimal sign. A template only arranges it.
Laboratories write their own templates against these names, so a field is never renamed or removed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, slots=True)
class Text:
    """A paragraph."""

    text: str
    # In masscal's own sentences, U, k, P and w are symbols and are set in italics.
    has_symbols: bool = False
    kind: str = field(default="text", init=False)


@dataclass(frozen=True, slots=True)
class Facts:
    """Pairs of a label and a value."""

    rows: Sequence[tuple[str, str]]
    kind: str = field(default="facts", init=False)


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    # Room as wide as this text is left after the cell, so that the decimal signs line up.
    pad: str = ""
    strong: bool = False


@dataclass(frozen=True, slots=True)
class Column:
    heading: str
    align: Literal["left", "right"] = "left"


@dataclass(frozen=True, slots=True)
class Table:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    kind: str = field(default="table", init=False)


Block = Text | Facts | Table


@dataclass(frozen=True, slots=True)
class Section:
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True, slots=True, kw_only=True)
class Document:
    # As in "de" and "CH". The region may be empty.
    language: str
    region: str
    paper: str
    title: str
    number: str
    # The title and the number, for every page.
    identity: str
    # "Page ", "page", " of ", "pages", "": every second entry names a counter.
    page_label: Sequence[str]
    # The word for "draft" or "incomplete", and the sentences that explain it. Both are empty in a
    # valid certificate.
    mark: str
    notices: Sequence[str]
    laboratory: str
    address: Sequence[str]
    accreditation: str
    # Where the template finds each picture; empty if there is none.
    logo: str = ""
    accreditation_mark: str = ""
    summary: Facts
    sections: Sequence[Section]
    # The label and the value of each field. An empty value is room to write in.
    signature: Sequence[tuple[str, str]]
    footer: str
    end: str
