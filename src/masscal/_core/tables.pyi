from typing import Any

import numpy as np
from numpy.typing import NDArray

def split(
    text: str, separator: str, width: int, longest: int, /
) -> tuple[NDArray[np.int32], list[tuple[list[str], NDArray[np.int32]]]] | None:
    """The filled lines, counted from 0, and each column's texts with each row's position in them.

    None if a line has another number of cells, is too long, or has unusual quotation marks.
    """

def rows(
    row_class: type, columns: dict[str, list[Any]], defaults: dict[str, Any], count: int, /
) -> tuple[Any, ...]: ...
def numbered(start: str, numbers: list[int], /) -> list[str]: ...
def unusual_texts(rows: tuple[object, ...], fields: tuple[str, ...], /) -> set[str]:
    """The fields in which a row has anything but None, or printable ASCII alone or in a tuple."""

def all_within(values: list[Any], low: float, high: float, /) -> bool:
    """Whether each value is None, or a float that is 0 or from `low` to `high`."""
