"""The blocks that every HTML report is made of. All text in them is escaped when it is rendered."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from masscal.view.table import text_table

# A longer table of evidence shows its worst or first rows, and says so.
MOST_ROWS = 200


@dataclass(frozen=True, slots=True)
class Table:
    """The first `left` columns are text and the rest numbers. `marked` rows call for attention."""

    kind: ClassVar[str] = "table"
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1
    marked: Sequence[int] = ()

    def __str__(self) -> str:
        table = text_table(self.header, self.rows, left=self.left)
        return f"{self.caption}\n{table}" if self.caption else table


@dataclass(frozen=True, slots=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str


@dataclass(frozen=True, slots=True)
class Notice:
    """A framed list. Its `level` is "failed", "warning" or "passed"."""

    kind: ClassVar[str] = "notice"
    level: str
    title: str
    items: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Facts:
    """Labelled values. An empty value is left out."""

    kind: ClassVar[str] = "facts"
    values: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Picture:
    kind: ClassVar[str] = "picture"
    caption: str
    # A data: address.
    source: str


Block = Table | Text | Notice | Facts | Picture


@dataclass(frozen=True, slots=True)
class Page:
    """`sections` are by heading; the heading "" is not shown, nor is an empty section."""

    title: str
    subtitle: str
    sections: Mapping[str, Sequence[Block]]
    # Stands at the foot of each printed page.
    footer: str = ""

    def html(self) -> str:
        # A style sheet has its own escapes; these leave no character that could end the string.
        footer = "".join(f"\\{ord(sign):06x}" for sign in self.footer or self.title)
        return str(_templates().get_template("page.html").render(page=self, footer=footer))


@functools.cache
def _templates() -> Any:
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader("masscal.view"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def notebook_html(blocks: Iterable[Block]) -> str:
    """Blocks without a page or styles of their own, for `_repr_html_`."""
    return str(_templates().get_template("notebook.html").render(blocks=list(blocks)))


def table_of(
    caption: str, columns: Mapping[str, Sequence[str]], left: int = 1, marked: Sequence[int] = ()
) -> Table:
    """A table from its columns, without those that are empty."""
    kept = {title: cells for title, cells in columns.items() if any(cells)}
    texts = sum(title in kept for title in list(columns)[:left])
    return Table(caption, list(kept), list(zip(*kept.values(), strict=True)), texts, marked)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def warning_notice(warnings: Sequence[str]) -> list[Block]:
    return [Notice("warning", counted(len(warnings), "warning"), warnings)] if warnings else []


def verdict_notices(failed: Sequence[str], warnings: Sequence[str], checked: bool) -> list[Block]:
    """Every failed check and every warning, however many."""
    if failed:
        notice = Notice("failed", f"{counted(len(failed), 'check')} FAILED", failed)
    elif checked:
        notice = Notice("passed", "No check failed")
    else:
        notice = Notice("warning", "No check could be made")
    return [notice, *warning_notice(warnings)]


def footer(name: str, failed: int) -> str:
    """A loose page says what it belongs to, and that a check failed."""
    return f"{name[:70]} · {counted(failed, 'check')} FAILED, see page 1" if failed else name[:70]


def provenance(software: Mapping[str, str], sources: Sequence[tuple[str, str]]) -> list[Block]:
    versions = Text("Software: " + ", ".join(f"{k} {v}" for k, v in software.items()) + ".")
    files = Table("Files read", ("file", "SHA-256"), sources, left=2)
    return [versions, files] if sources else [versions]
