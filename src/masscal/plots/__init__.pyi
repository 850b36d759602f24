from .calibration import budget, conformity, correlations, residuals
from .history import control_chart
from .panels import histograms, methods
from .regression import aerostatic_fit, aerostatic_residuals, curve_fit, scale_fit
from .schemes import losses

__all__ = [
    "aerostatic_fit",
    "aerostatic_residuals",
    "budget",
    "conformity",
    "control_chart",
    "correlations",
    "curve_fit",
    "histograms",
    "losses",
    "methods",
    "residuals",
    "scale_fit",
]
