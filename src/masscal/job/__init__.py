"""What a laboratory knows and has measured: the input of a calibration."""

from masscal.job.job import Job
from masscal.job.settings import (
    AirSettings,
    CertificateSettings,
    Contact,
    ModelSettings,
    ReadingSettings,
    Settings,
)
from masscal.job.tables import (
    Balance,
    ClimateRecord,
    Combination,
    Comparison,
    Correlation,
    InputDistribution,
    Reading,
    Sequence,
    Weight,
)

__all__ = [
    "AirSettings",
    "Balance",
    "CertificateSettings",
    "ClimateRecord",
    "Combination",
    "Comparison",
    "Contact",
    "Correlation",
    "InputDistribution",
    "Job",
    "ModelSettings",
    "Reading",
    "ReadingSettings",
    "Sequence",
    "Settings",
    "Weight",
]
