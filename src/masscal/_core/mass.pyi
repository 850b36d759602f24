from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.job import Job
from masscal.job.tables import Cycle

class Budget:
    variance: float
    variance_by_source: list[tuple[str, float]]
    variance_between_sources: float
    random_variance: float
    dof: float
    random_dof: float

class Residual:
    observed_mg: float
    u_mg: float
    residual_mg: float
    normalised: float | None
    own_residual_mg: float
    redundancy: float

class CheckResult:
    place: tuple[str, int]
    stated_mg: float
    deviation_mg: float
    budget: Budget

class SequenceScatter:
    own_deviation_mg: float
    own_dof: float
    used_deviation_mg: float
    used_dof: float

class Weighing:
    name: str
    loads: list[list[int]]
    nominal_mg: float
    balance: int
    first_row: int
    drift_order: int
    place: tuple[str, int]
    readings: int
    cycle: Cycle

class Rows:
    nodes: list[int]
    block_sizes: list[int]
    differences: int
    references: int
    design: Floats
    values: list[float]

class Solution:
    corrections_mg: Floats
    covariance_mg2: Floats
    has_conventional: list[bool]
    conventional_corrections_mg: Floats
    conventional_covariance_mg2: Floats
    chi2: float
    dof: int
    residuals: list[Residual]
    checks: list[CheckResult]
    orthogonal_counts: list[float]
    condition_holds: bool
    reduces_to_weighted_fit: bool
    rows: Rows
    gain: Floats
    estimated: list[int]
    stated_rows: list[int | None]
    def warnings(self) -> list[tuple[str, str, int | None]]: ...
    def weighings(self) -> list[Weighing]: ...
    def scatter(self) -> list[SequenceScatter]: ...
    def is_random(self) -> list[bool]: ...
    def balance_names(self) -> list[str]: ...
    def estimated_variances(self) -> list[float | None]: ...
    def reference_places(self) -> list[tuple[str, int]]: ...
    def row_variances(self) -> Floats: ...
    def random_row_variances(self) -> Floats: ...
    def graph(self) -> GraphData: ...
    def sensitivities(self, coefficients: Floats, conventional: bool, /) -> Floats: ...
    def covariance_with_inputs(self, coefficients: Floats, /) -> Floats: ...
    def budget(self, coefficients: Floats, conventional: bool, /) -> Budget: ...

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
