"""The variance of a comparison, from its load."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields
from statistics import fmean
from typing import Self

from masscal.calibration import Calibration
from masscal.errors import InputError
from masscal.job.exclusions import used_comparisons
from masscal.schemes.arguments import as_flag, as_number, as_whole


@dataclass(frozen=True, slots=True)
class LoadRange:
    """A balance, or a range of its loads. A comparison falls in the smallest range that holds it.

    `repeatability_mg` is the standard deviation of one reading, or of one comparison where the
    model has no sequences. `between_sequence_mg` is that of an error which a sequence does not
    average out. `capacity_g` is the greatest nominal load.
    """

    repeatability_mg: float
    _: KW_ONLY
    between_sequence_mg: float = 0.0
    capacity_g: float = math.inf

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            object.__setattr__(self, name, as_number(getattr(self, name), name))


@dataclass(frozen=True, slots=True)
class VarianceModel:
    """A comparison has the variance f(k) repeatability² + between-sequence² + (convection load)².

    f(k), about 4/k, is what an RTR sequence of k = `readings` leaves of the variance of a reading
    (Chander 2006, section 4.3). Without `readings` it is 1. With `convection_per_reading`, the
    convection is new at each reading and is also multiplied by f(k). Without `ranges`, the
    repeatability is 1 at every load.
    """

    ranges: Sequence[LoadRange] = ()
    _: KW_ONLY
    readings: int | None = None
    convection: float = 0.0
    convection_per_reading: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.ranges, Sequence) or not all(
            isinstance(item, LoadRange) for item in self.ranges
        ):
            raise InputError(f"ranges must be a list of LoadRange, not {self.ranges!r}")
        object.__setattr__(self, "ranges", tuple(self.ranges))
        if self.readings is not None:
            object.__setattr__(self, "readings", as_whole(self.readings, "readings", 3))
        object.__setattr__(self, "convection", as_number(self.convection, "convection"))
        per_reading = as_flag(self.convection_per_reading, "convection_per_reading")
        object.__setattr__(self, "convection_per_reading", per_reading)

    @classmethod
    def from_calibration(cls, calibration: Calibration) -> Self:
        """The model that a finished job shows, with one range up to each nominal load that it used.

        A range has the mean variances of the job's sequences at that load, the balance's resolution
        included, and `readings` is their median length. A load that has only comparisons has their
        stated variance, as a part that further readings do not lower. Greater loads than the job's
        are not allowed.
        """
        if not isinstance(calibration, Calibration):
            raise InputError(f"give the result of masscal.calibrate, not {calibration!r}")
        job, fit = calibration.job, calibration.fit
        settings = job.settings.model
        between = {item.name: item.between_sequence_mg**2 for item in calibration.balances}
        balances = {balance.name: balance for balance in job.balances}
        only = job.balances[0].name if len(job.balances) == 1 else ""

        # For each load, the variances of a reading and of a whole sequence.
        loads: dict[float, list[tuple[float, float]]] = {}
        graph = calibration.model._graph
        u_of_input = dict(zip(graph.input_names, graph.input_u, strict=True))
        for sequence in calibration.sequences:
            balance = balances.get(sequence.balance)
            rounding = ((balance and balance.resolution_mg) or 0.0) ** 2 / 12
            # The model raises the rounding errors by the part that does not average out.
            raised = fmean(
                u_of_input.get(f"resolution of {sequence.name}, reading {at + 1}", 0.0) ** 2
                for at in range(sequence.readings)
            )
            lasting = min(max(raised - rounding, 0.0) * 4 / sequence.readings, 2 * rounding)
            loads.setdefault(_grams(sequence.nominal_mg), []).append(
                (sequence.deviation_mg**2 + rounding, between.get(sequence.balance, 0.0) + lasting)
            )
        with_sequences = set(loads)
        nominal = {
            w.name: w.nominal_mg for w in job.weights if w.role not in ("pad", "sensitivity")
        }
        for row in used_comparisons(job):
            load_g = _grams(sum(nominal.get(name, 0.0) for name in row.plus))
            balance = balances.get(row.balance or only)
            u = row.u_difference_mg
            if u is None:
                u = (balance and balance.accepted_deviation_mg) or 0.0
            if load_g > 0 and load_g not in with_sequences:
                own = u**2 + between.get(row.balance or only, 0.0)
                loads.setdefault(load_g, []).append((0.0, own))

        factor = fit.variance_factor or 1.0
        ranges = [
            LoadRange(
                math.sqrt(factor * fmean(reading for reading, _ in variances)),
                between_sequence_mg=math.sqrt(
                    factor
                    * (fmean(whole for _, whole in variances) + (fit.adjustment_mg or 0) ** 2)
                ),
                capacity_g=load_g,
            )
            for load_g, variances in sorted(loads.items())
        ]
        lengths = sorted(sequence.readings for sequence in calibration.sequences)
        # Convection that is common to a weight is the same in every scheme.
        convection = 0.0 if settings.convection_common_to == "weight" else settings.convection
        return cls(
            ranges,
            readings=max(3, lengths[len(lengths) // 2]) if lengths else None,
            convection=convection * math.sqrt(factor),
            convection_per_reading=settings.convection_common_to == "reading",
        )


def _grams(nominal_mg: float) -> float:
    return float(f"{nominal_mg / 1000:.14g}")
