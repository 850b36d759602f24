"""What a laboratory knows and has measured: the input of a calibration."""

from masscal.job.job import Job
from masscal.job.settings import (
    AirSettings,
    CertificateSettings,
    ConformitySettings,
    Contact,
    ModelSettings,
    ReadingSettings,
    Settings,
)
from masscal.job.tables import (
    Balance,
    Capability,
    ClimateRecord,
    Combination,
    Comparison,
    Correlation,
    InputDistribution,
    OwnTerm,
    Reading,
    Sequence,
    Weight,
)

__all__ = [
    "AirSettings",
    "Balance",
    "Capability",
    "CertificateSettings",
    "ClimateRecord",
    "Combination",
    "Comparison",
    "ConformitySettings",
    "Contact",
    "Correlation",
    "InputDistribution",
    "Job",
    "ModelSettings",
    "OwnTerm",
    "Reading",
    "ReadingSettings",
    "Sequence",
    "Settings",
    "Weight",
]
