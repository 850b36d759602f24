"""The record of one check, which is the same for every analysis."""

from dataclasses import dataclass
from typing import Literal

CheckKind = Literal[
    "chi-squared",
    "residual",
    "f",
    "t",
    "en",
    "class-uncertainty",
    "class-limits",
    "class",
    "monte-carlo",
    "reproduction",
]


@dataclass(frozen=True, slots=True, kw_only=True)
class Check:
    """A test of the size of `statistic` against `limit`."""

    kind: CheckKind
    subject: str
    # Both are None for a test that was asked for and cannot be made, which counts as failed.
    statistic: float | None
    limit: float | None
    passed: bool
    message: str
