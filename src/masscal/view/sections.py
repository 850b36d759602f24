"""A view and its sections, and how the terminal, a notebook and a page arrange them."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import groupby
from typing import Any, Protocol

from masscal.view.blocks import Block, Figure, Notice, Table, Text
from masscal.view.cells import counted

# The most rows of a table that may be shortened, in the short form and on a page.
_SHORT_ROWS = 20
_PAGE_ROWS = 200

# The header and then the rows, with every digit.
Sheet = Sequence[Sequence[object]]


class Level(Enum):
    """Where a section is shown. A page and a workbook show every level."""

    # The terminal prints these first, and then the findings.
    ANSWER = auto()
    # The rest of the short form, such as the evidence for a failed check.
    ATTENTION = auto()
    DETAILS = auto()
    PAGE = auto()


@dataclass(frozen=True, slots=True)
class Section:
    """`blocks` is called only if the section is shown.

    Only a page shows the heading. A section without one continues the section before it.
    """

    heading: str
    blocks: Callable[[], Iterable[Block]]
    level: Level = Level.ANSWER


class _Check(Protocol):
    @property
    def fails_result(self) -> bool: ...
    @property
    def message(self) -> str: ...


@dataclass(frozen=True, slots=True)
class Findings:
    """The messages of the failed checks, and the warnings, which may repeat them."""

    failed: Sequence[str] = ()
    warnings: Sequence[str] = ()
    # What to say if no check failed.
    otherwise: Notice | None = None

    @classmethod
    def of(cls, checks: Sequence[_Check], warnings: Sequence[str]) -> "Findings":
        passed = Notice("passed", "No check failed")
        otherwise = passed if checks else Notice("warning", "No check could be made")
        return cls([check.message for check in checks if check.fails_result], warnings, otherwise)

    def notices(self) -> Iterator[Notice]:
        if self.failed:
            yield Notice("failed", f"{counted(len(self.failed), 'check')} FAILED", self.failed)
        elif self.otherwise:
            yield self.otherwise
        if others := [text for text in dict.fromkeys(self.warnings) if text not in self.failed]:
            yield Notice("warning", counted(len(others), "warning"), others)


@dataclass(frozen=True, slots=True)
class View:
    """All that a result shows. The renderers need nothing else of it."""

    title: str = ""
    subtitle: str = ""
    sections: Sequence[Section] = ()
    findings: Findings = Findings()
    # A certificate's number, which stands for the title at the foot of a printed page.
    number: str = ""
    # The versions that made the result, if they are not those that are running now.
    software: Mapping[str, str] = field(default_factory=dict)
    # The path and SHA-256 of each file that was read.
    sources: Sequence[tuple[str, str]] = ()
    # A released layout of the workbook and the CSV file, in place of the sections' tables.
    sheets: Callable[[], Mapping[str, Sheet]] | None = None
    csv: Callable[[], Sheet] | None = None

    def adding(
        self, *, warnings: Iterable[str] = (), sources: Iterable[tuple[str, str]] = ()
    ) -> "View":
        """With what a command knows beyond the result."""
        findings = replace(self.findings, warnings=(*self.findings.warnings, *warnings))
        return replace(self, findings=findings, sources=(*self.sources, *sources))

    def blocks(self, *levels: Level, whole: bool = True) -> Iterator[Block]:
        """The blocks of these levels, for a medium that has no pictures."""
        for section in self.sections:
            for found in section.blocks() if section.level in levels else ():
                block = (found.table and found.table()) if isinstance(found, Figure) else found
                if block:
                    yield block if whole else _shortened(block, _SHORT_ROWS)

    def text(self, details: bool = False) -> str:
        """The answer, then what needs attention. `details` adds the evidence and cuts no table."""
        later = (Level.ATTENTION, Level.DETAILS) if details else (Level.ATTENTION,)
        parts = [
            f"{self.title}\n{self.subtitle}".strip(),
            *self.blocks(Level.ANSWER, whole=details),
            *self.findings.notices(),
            *self.blocks(*later, whole=details),
        ]
        # Statements that follow each other stand together, without an empty line.
        runs = groupby(filter(None, parts), key=lambda part: isinstance(part, Text))
        return "\n\n".join(("\n" if close else "\n\n").join(map(str, run)) for close, run in runs)

    def notebook_html(self) -> str:
        """The short form, without a page or styles of its own."""
        short = self.blocks(Level.ANSWER, Level.ATTENTION, whole=False)
        return _render("notebook.html", blocks=[*self.findings.notices(), *short])

    def page_html(self, draw: Callable[[Figure], str]) -> str:
        """A whole page, with the findings first. `draw` gives the address of a figure's picture."""
        sections: list[tuple[str, list[Block]]] = [("", [*self.findings.notices()])]
        for section in self.sections:
            if section.heading:
                sections.append((section.heading, []))
            sections[-1][1].extend(_shortened(b, _PAGE_ROWS) for b in section.blocks() if b)
        # A loose sheet of paper says what it belongs to, and that a check failed.
        footer = (self.number or self.title)[:70]
        if failed := len(self.findings.failed):
            footer += f" · {counted(failed, 'check')} FAILED, see page 1"
        # A style sheet has its own escapes. These leave no character that could end the string.
        footer = "".join(f"\\{ord(sign):06x}" for sign in footer)
        return _render("page.html", view=self, sections=sections, footer=footer, draw=draw)


def _shortened(block: Block, most: int) -> Block:
    if isinstance(block, Notice) and block.level == "passed":
        more = len(block.items) - _SHORT_ROWS
        items = [*block.items[:_SHORT_ROWS], f"{counted(more, 'more check')} passed."]
        return replace(block, items=items) if more > 0 else block
    return block.shortened(most) if isinstance(block, Table) else block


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


def _render(template: str, **values: object) -> str:
    """All text is escaped."""
    return str(_templates().get_template(template).render(values))
