"""The calibration of the same weights as they arrived, before they were cleaned or adjusted."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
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
        if path.suffix.lower() == ".json":
            given = load_result(path)
        else:
            # The capabilities are the laboratory's, so they hold for all that a certificate states.
            job = read_job(path)
            job = replace(job, capabilities=job.capabilities or result.job.capabilities)
            given = calibrate(job, result.method)
    if not isinstance(given, Calibration):
        return None
    _require_same_weights(result.job, given.job)
    return given


def _with_other_densities(left: Calibration, found: Calibration) -> list[str]:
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


def disagreements(left: Calibration, found: Calibration) -> Iterator[str]:
    """What makes the two states hard to compare, although each may be right."""
    if names := _with_other_densities(left, found):
        yield (
            f"The density of {', '.join(map(repr, names))} is not the same as found and as left, "
            "and this alone changes the results. Unless the density has changed, give the same "
            "density or material in both jobs."
        )
    before, after = (
        {w.name: w.conformity.mpe_mg for w in one.weights if w.role == "unknown" and w.conformity}
        for one in (found, left)
    )
    if names := [name for name, limit in after.items() if before.get(name, limit) != limit]:
        yield (
            f"The class or tolerance of {', '.join(map(repr, names))} is not the same as found and "
            "as left, but the list of items shows only the later class. Check both jobs."
        )
    if left.job.capabilities and not found.job.capabilities:
        yield (
            "The result as found was calculated without the table 'capabilities', so its U may be "
            "smaller than you may certify. Name its job instead of its result."
        )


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
