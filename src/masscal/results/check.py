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
    "class-density",
    "class-cycles",
    "class-climate",
    "class",
    "capability",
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
    # A finding, such as a weight that is out of tolerance, does not make the result fail.
    is_finding: bool = False

    @property
    def fails_result(self) -> bool:
        """Whether the check was not passed, and is more than a finding."""
        return not (self.passed or self.is_finding)
