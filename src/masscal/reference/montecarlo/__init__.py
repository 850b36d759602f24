"""The Monte Carlo engine of cpp/montecarlo in numpy, under the names of its binding."""

from masscal.reference.montecarlo.acceleration import ControlVariate
from masscal.reference.montecarlo.intervals import EmpiricalDistribution, distributions
from masscal.reference.montecarlo.linear_model import LinearModel
from masscal.reference.montecarlo.moments import join, statistics
from masscal.reference.montecarlo.simulation import Simulation
from masscal.reference.montecarlo.streams import STREAM_VERSION

__all__ = [
    "STREAM_VERSION",
    "ControlVariate",
    "EmpiricalDistribution",
    "LinearModel",
    "Simulation",
    "distributions",
    "join",
    "statistics",
]
