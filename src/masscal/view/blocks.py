"""The blocks of a view: tables, statements, notices, facts and figures."""

import textwrap
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

from masscal.view.cells import Cell

Columns = dict[str, Sequence[Cell]]


def _wrapped(text: str, bullet: str = "") -> str:
    lines = textwrap.wrap(text, 100 - len(bullet), break_long_words=False, break_on_hyphens=False)
    return bullet + f"\n{' ' * len(bullet)}".join(lines)


@dataclass(frozen=True, slots=True)
class Table:
    """Columns by their headers. A column whose cells are all empty is left out.

    The `marked` rows call for attention. `keep` says which rows stay where there is no room for
    all: it is "all", "first", or the size of each row, and then the largest stay.
    """

    kind: ClassVar[str] = "table"
    caption: str
    columns: Mapping[str, Sequence[Cell]]
    marked: Collection[int] = ()
    keep: Literal["all", "first"] | Sequence[float] = "all"

    def __post_init__(self) -> None:
        filled = {header: cells for header, cells in self.columns.items() if any(cells)}
        object.__setattr__(self, "columns", filled)

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def shortened(self, most: int) -> "Table":
        """With at most so many rows, if `keep` allows it. The caption then says so."""
        if (sizes := self.keep) == "all" or len(self) <= most:
            return self
        rows, which = list(range(len(self))), f"first {most}"
        if not isinstance(sizes, str):
            rows, which = sorted(rows, key=lambda row: -sizes[row]), f"{most} largest"
        return Table(
            f"{self.caption}: the {which} of {len(self)}",
            {header: [cells[at] for at in rows[:most]] for header, cells in self.columns.items()},
            [at for at, row in enumerate(rows[:most]) if row in self.marked],
        )

    def split(self, labels: int, across: int) -> Iterator["Table"]:
        """In parts of at most `across` columns, each after the first `labels` columns again."""
        columns = list(self.columns.items())
        others = columns[labels:]
        parts = -(-len(others) // across) or 1
        for part in range(parts):
            some = others[part * len(others) // parts : (part + 1) * len(others) // parts]
            caption = self.caption + ", continued" * bool(part)
            yield replace(self, caption=caption, columns=dict(columns[:labels] + some))

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers, which are aligned to the right."""
        return [not all(isinstance(c, str) for c in cells) for cells in self.columns.values()]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells, rounded for people."""
        return list(zip(*(map(str, cells) for cells in self.columns.values()), strict=True))

    def __str__(self) -> str:
        lines = [tuple(self.columns), *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        lines.insert(1, tuple("-" * width for width in widths))
        aligned = zip(self.numeric, widths, strict=True)
        form = "  ".join(f"{{:{'>' if right else '<'}{width}}}" for right, width in aligned)
        return "\n".join([self.caption, *(form.format(*line).rstrip() for line in lines)]).lstrip(
            "\n"
        )


@dataclass(frozen=True, slots=True)
class Text:
    kind: ClassVar[str] = "text"
    text: str

    def __str__(self) -> str:
        return _wrapped(self.text)


@dataclass(frozen=True, slots=True)
class Notice:
    """A statement that stands out, with a list below it."""

    kind: ClassVar[str] = "notice"
    level: Literal["failed", "warning", "passed"]
    title: str
    items: Sequence[str] = ()

    def __str__(self) -> str:
        title = _wrapped(self.title + (":" if self.items else "."))
        return "\n".join([title, *(_wrapped(item, "- ") for item in self.items)])


@dataclass(frozen=True, slots=True)
class Facts:
    """Labelled values. An empty value is left out."""

    kind: ClassVar[str] = "facts"
    values: Mapping[str, str]

    def __str__(self) -> str:
        width = max(map(len, self.values), default=0) + 2
        return "\n".join(f"{key:<{width}}{value}" for key, value in self.values.items() if value)


@dataclass(frozen=True, slots=True)
class Figure:
    """What the function named `plot` in masscal.plots draws of `subject`.

    Only a page has pictures. Elsewhere `table`, if there is one, takes the figure's place.
    """

    kind: ClassVar[str] = "figure"
    caption: str
    plot: str
    subject: object
    options: Mapping[str, object] = field(default_factory=dict)
    table: Callable[[], Table] | None = None


Block = Table | Text | Notice | Facts | Figure


def panels(
    caption: str, plot: str, subject: object, names: Sequence[str], most: int = 15
) -> Iterator[Figure]:
    """A panel for each name, in figures of at most so many panels, which fit on a page."""
    for start in range(0, len(names), most):
        shown = {"names": names[start : start + most]}
        yield Figure("Continued." if start else caption, plot, subject, shown)
