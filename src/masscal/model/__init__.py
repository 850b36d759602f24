"""A laboratory's own measurement model, written with ordinary arithmetic on input quantities."""

from masscal.model.inputs import (
    arcsine,
    curvilinear_trapezoid,
    exponential,
    mean_of,
    multivariate_normal,
    multivariate_t,
    normal,
    rectangular,
    student_t,
    trapezoidal,
    triangular,
)
from masscal.model.model import FirstOrder, Model
from masscal.model.quantity import Quantity, arccos, arcsin, arctan, arctan2, cos, exp, hypot, log, log10, maximum, minimum, sin, sqrt, tan, tanh

__all__ = [
    "FirstOrder",
    "Model",
    "Quantity",
    "arccos",
    "arcsin",
    "arcsine",
    "arctan",
    "arctan2",
    "cos",
    "curvilinear_trapezoid",
    "exp",
    "exponential",
    "hypot",
    "log",
    "log10",
    "maximum",
    "mean_of",
    "minimum",
    "multivariate_normal",
    "multivariate_t",
    "normal",
    "rectangular",
    "sin",
    "sqrt",
    "student_t",
    "tan",
    "tanh",
    "trapezoidal",
    "triangular",
]
