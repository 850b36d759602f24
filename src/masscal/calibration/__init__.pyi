from .conformity import maximum_permissible_error_mg
from .document import json_schema, load_result
from .fitting import calibrate
from .methods import MethodComparison, compare_methods
from .records import (
    METHODS,
    AssumedDensity,
    BalanceResult,
    Check,
    Conformity,
    Contribution,
    Estimate,
    Fit,
    Residual,
    SequenceResult,
    WeightResult,
)
from .references import with_references
from .result import Calibration
from .traditional import traditional_u_mg
from .verification import Verification, verify

__all__ = [
    "METHODS",
    "AssumedDensity",
    "BalanceResult",
    "Calibration",
    "Check",
    "Conformity",
    "Contribution",
    "Estimate",
    "Fit",
    "MethodComparison",
    "Residual",
    "SequenceResult",
    "Verification",
    "WeightResult",
    "calibrate",
    "compare_methods",
    "json_schema",
    "load_result",
    "maximum_permissible_error_mg",
    "traditional_u_mg",
    "verify",
    "with_references",
]
