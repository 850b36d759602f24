"""The core's generalised distance regression in numpy; masscal/regression.hpp explains it."""

from masscal.reference.regression.gauss_newton import GaussNewton, Regression
from masscal.reference.regression.minimiser import Minimiser, regress
from masscal.reference.regression.models import Bilinear, fit_curve
from masscal.reference.regression.polynomial import Polynomial

__all__ = [
    "Bilinear",
    "GaussNewton",
    "Minimiser",
    "Polynomial",
    "Regression",
    "fit_curve",
    "regress",
]
