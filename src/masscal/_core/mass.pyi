from collections.abc import Callable
from typing import Any

from masscal._core.assess import Fields
from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.job import Job

class Rows:
    block_sizes: list[int]
    differences: int
    joinable: int
    references: int
    design: Floats
    values: list[float]

class Solution:
    rows: Rows
    sequence_rows: Rows | None
    stated_rows: list[int | None]
    def __getitem__(self, name: str, /) -> Any: ...
    def assess(self, locate: Callable[[str, int], str], /) -> None: ...
    def budget(self, coefficients: Floats, conventional: bool, /) -> Fields: ...
    def warnings(self) -> list[tuple[str, str, int | None]]: ...
    def slips(self, method: str, /) -> list[tuple[str, str, int | None]]: ...
    def row_nodes(self) -> list[int]: ...
    def graph(self) -> GraphData: ...
    def sequence_graph(self) -> tuple[GraphData, list[int]]: ...
    def row_variances(self, random_only: bool, /) -> Floats: ...

def calibrate(job: Job, method: str, /) -> Solution: ...
def air_density(
    temperature_c: float,
    pressure_pa: float,
    moisture: float,
    is_dew_point: bool,
    co2_ppm: float,
    formula: str,
    /,
) -> tuple[float, str]: ...
