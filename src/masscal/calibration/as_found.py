"""The calibration of the same weights as they arrived, before they were cleaned or adjusted."""

import math
import os
from collections.abc import Callable
from pathlib import Path

from masscal.calibration.assumptions import weights_as_used
from masscal.calibration.document import load_result
from masscal.calibration.fitting import calibrate
from masscal.calibration.result import Calibration
from masscal.errors import InputError
from masscal.io import load
from masscal.job import Job
from masscal.job.climate import is_in_air
from masscal.job.paths import beside
from masscal.job.places import place

AsFound = Calibration | str | os.PathLike[str] | None


def as_found_path(job: Job, given: AsFound = None) -> Path | None:
    """The job or result file to read: the one that is given, or else that of the settings."""
    if given is not None:
        return None if isinstance(given, Calibration) else Path(given)
    if not (name := job.settings.certificate.as_found):
        return None
    if not (path := beside(job, name)).exists():
        raise InputError(
            f"{place(job, 'settings')}: certificate.as_found names '{path}', but there is no such "
            "folder or file. A relative path starts at the folder that holds the job."
        )
    return path


def as_found_result(
    result: Calibration, given: AsFound = None, read_job: Callable[[Path], Job] = load
) -> Calibration | None:
    """The result as found that belongs to this result as left, or None if there is none."""
    if path := as_found_path(result.job, given):
        is_result = path.suffix.lower() == ".json"
        given = load_result(path) if is_result else calibrate(read_job(path), result.method)
    if not isinstance(given, Calibration):
        return None
    _require_same_weights(result.job, given.job)
    return given


def with_other_densities(left: Calibration, found: Calibration) -> list[str]:
    """The weights whose buoyancy was corrected with one density as found and another as left."""
    if not (is_in_air(left.job) and is_in_air(found.job)):
        return []

    def densities(result: Calibration) -> dict[str, float]:
        return {
            weight.name: density
            for weight in weights_as_used(result)
            if weight.role == "unknown"
            and (
                density := weight.nominal_mg / weight.volume_cm3
                if weight.volume_cm3
                else weight.density_kg_m3
            )
        }

    before, after = densities(found), densities(left)
    common = (name for name in after if name in before)
    return [name for name in common if not math.isclose(before[name], after[name], rel_tol=1e-3)]


def _require_same_weights(left: Job, found: Job) -> None:
    later = {weight.name: weight for weight in left.weights}
    for row, weight in enumerate(found.weights):
        if weight.role != "unknown" or (same := later.get(weight.name)) is None:
            continue
        serials = {weight.serial_number, same.serial_number} - {None}
        for what, differs in (
            ("role", same.role != "unknown"),
            ("nominal mass", same.nominal_mg != weight.nominal_mg),
            ("serial number", len(serials) > 1),
        ):
            if differs:
                raise InputError(
                    f"{place(found, 'weights', row)}: '{weight.name}' has one {what} as found and "
                    "another as left. Correct it, or give two different weights different names."
                )
    if not any(weight.role == "unknown" and weight.name in later for weight in found.weights):
        raise InputError(
            f"{place(found, 'weights')}: no weight of the role 'unknown' has the name of a weight "
            "as left. Give each weight the same name in both jobs."
        )
    first, last = found.settings.date, left.settings.date
    if first and last and first > last:
        raise InputError(
            f"{place(found, 'settings')}: the weights were weighed as found on {first}, which is "
            f"after they were weighed as left ({last}). Check whether the two jobs are exchanged."
        )
    if found == left:
        raise InputError(
            f"{place(found, 'weights')}: the job as found is the same as the job as left. If the "
            "weights were weighed only once, name no job as found."
        )
