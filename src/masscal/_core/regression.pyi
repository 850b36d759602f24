from collections.abc import Callable
from typing import Any

from masscal._core.montecarlo import LinearModel, Simulation
from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.job import Job
from masscal.regression.weighing_result import Hydrostatic

# x, y, u_x, u_y, correlation, covariance, factor
_Trials = tuple[Simulation, GraphData, Callable[[], LinearModel]]
_Points = tuple[Floats | None, ...]
# low, high, coefficients, covariance
_Series = tuple[float, float, Floats, Floats]
_Figures = tuple[Floats, Floats, float, int, float, int, Floats, Floats, Floats, _Series, _Points]

class Solution:
    def __getitem__(self, name: str, /) -> Any: ...
    def compare_with(self, independent: list[Hydrostatic], /) -> None: ...
    def warnings(self) -> list[tuple[str, str, int | None]]: ...
    def regression(self) -> dict[str, Any]: ...

# The second tuple is empty, or holds a second minimum and the warnings.
def fit_curve(
    points: _Points, degree: int, rescale: bool, svd: bool, /
) -> tuple[_Figures, tuple[Any, ...]]: ...
def use_curve(
    series: _Series, values: Floats, u: Floats, inverse: bool, /
) -> tuple[Floats, Floats, Floats, Floats]: ...
def curve_trials(
    points: _Points, degree: int, rescale: bool, seed: int, accelerate: bool, /
) -> _Trials: ...
def aerostatic(job: Job, svd: bool, /) -> Solution: ...
def aerostatic_trials(job: Job, seed: int, accelerate: bool, /) -> _Trials: ...
