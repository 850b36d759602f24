"""What every result has in common: its checks, its warnings, its JSON and its printing."""

from masscal.results.check import Check
from masscal.results.protocol import Result

__all__ = ["Check", "Result"]
