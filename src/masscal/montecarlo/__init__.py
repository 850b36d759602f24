"""The propagation of distributions by Monte Carlo (JCGM 101 and 102)."""

from masscal.arrays.summary import NonFiniteError
from masscal.montecarlo.many import monte_carlo_many
from masscal.montecarlo.sampling import sample_blocks, samples
from masscal.montecarlo.single import monte_carlo
from masscal.sampling.intervals import Histogram, Intervals
from masscal.sampling.regions import Regions
from masscal.sampling.result import Acceleration, MonteCarlo
from masscal.sampling.validation import ComparedFigure, JointValidation, Validation

__all__ = [
    "Acceleration",
    "ComparedFigure",
    "Histogram",
    "Intervals",
    "JointValidation",
    "MonteCarlo",
    "NonFiniteError",
    "Regions",
    "Validation",
    "monte_carlo",
    "monte_carlo_many",
    "sample_blocks",
    "samples",
]
