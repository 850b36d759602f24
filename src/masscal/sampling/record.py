"""The base of the results: their arrays are read-only, also after a pickle."""

from dataclasses import fields
from typing import Any

import numpy as np


class Record:
    __slots__ = ()

    def __post_init__(self) -> None:
        for value in self._values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))  # type: ignore[arg-type]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._values()
