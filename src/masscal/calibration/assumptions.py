"""The densities that a calibration assumed, for the documents and jobs that follow from it."""

from dataclasses import replace
from typing import TYPE_CHECKING

from masscal.calibration.records import AssumedDensity
from masscal.job import Weight

if TYPE_CHECKING:
    from masscal.calibration.result import Calibration


def as_used(weight: Weight, assumed: AssumedDensity | None) -> Weight:
    """The weight with the assumed density or volume in its column."""
    if assumed is None:
        return weight
    density, u = assumed.density_kg_m3, assumed.u_density_kg_m3
    if assumed.basis == "material":
        return replace(weight, density_kg_m3=density, u_density_kg_m3=u)
    # For a class, the model's input is the volume.
    volume = weight.nominal_mg / density
    return replace(weight, volume_cm3=volume, u_volume_cm3=volume * u / density)


def weights_as_used(result: "Calibration") -> tuple[Weight, ...]:
    pairs = zip(result.job.weights, result.weights, strict=True)
    return tuple(as_used(weight, found.assumed_density) for weight, found in pairs)
