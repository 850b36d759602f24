"""The files of other programs as ordinary jobs: Mettler-Toledo's MC Link and NIST's Mass Code."""

from masscal.importers.conversion import convert
from masscal.importers.result import Import, ImportedWeight

__all__ = ["Import", "ImportedWeight", "convert"]
