from dataclasses import dataclass, field

from masscal.job.characters import check_texts
from masscal.job.settings import Settings
from masscal.job.tables import (
    Balance,
    Capability,
    ClimateRecord,
    Combination,
    Comparison,
    Correlation,
    InputDistribution,
    OwnTerm,
    Reading,
    Sequence,
    Weight,
)


@dataclass(frozen=True, slots=True, repr=False)
class Job:
    """The tables and settings of one calibration. Each table is a file or a sheet of that name.

    Read one with `masscal.load`, build one from rows, or change one with `dataclasses.replace`.
    """

    weights: tuple[Weight, ...]
    comparisons: tuple[Comparison, ...] = ()
    readings: tuple[Reading, ...] = ()
    sequences: tuple[Sequence, ...] = ()
    balances: tuple[Balance, ...] = ()
    combinations: tuple[Combination, ...] = ()
    correlations: tuple[Correlation, ...] = ()
    distributions: tuple[InputDistribution, ...] = ()
    climate: tuple[ClimateRecord, ...] = field(default=(), kw_only=True)
    capabilities: tuple[Capability, ...] = field(default=(), kw_only=True)
    terms: tuple[OwnTerm, ...] = field(default=(), kw_only=True)
    settings: Settings = field(default_factory=Settings)
    # What the reader has to say of the files, which every result repeats.
    warnings: tuple[str, ...] = field(default=(), compare=False)
    # The path and SHA-256 of each file that was read.
    sources: tuple[tuple[str, str], ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        check_texts(self)

    def __repr__(self) -> str:
        return (
            f"<Job: {len(self.weights)} weights, {len(self.comparisons)} comparisons, "
            f"{len(self.readings)} readings>"
        )
