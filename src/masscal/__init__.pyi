from . import schemes
from .air import air_density
from .calibration import Calibration, calibrate, load_result
from .embedding import get_include, get_library_dir
from .errors import ConvergenceError, InputError, MasscalError, RankError
from .io import load, save
from .job import Job
from .linalg import least_squares
from .model import Model
from .montecarlo import MonteCarlo, monte_carlo
from .planning import Plan, plan
from .regression import aerostatic, fit_curve

__all__ = [
    "Calibration",
    "ConvergenceError",
    "InputError",
    "Job",
    "MasscalError",
    "Model",
    "MonteCarlo",
    "Plan",
    "RankError",
    "aerostatic",
    "air_density",
    "calibrate",
    "fit_curve",
    "get_include",
    "get_library_dir",
    "least_squares",
    "load",
    "load_result",
    "monte_carlo",
    "plan",
    "save",
    "schemes",
]
