"""One view of a result: what it shows, apart from the terminal, page or workbook that shows it."""

from masscal.view.blocks import Block, Columns, Facts, Figure, Notice, Table, Text
from masscal.view.sections import Findings, Level, Section, View

__all__ = [
    "Block",
    "Columns",
    "Facts",
    "Figure",
    "Findings",
    "Level",
    "Notice",
    "Section",
    "Table",
    "Text",
    "View",
]
