"""Converts a file, calibrates the job, and compares the result with the other program's."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from masscal import masscode
from masscal.calibration import Calibration, calibrate
from masscal.errors import InputError, MasscalError
from masscal.importers import mclink
from masscal.importers.mclink_file import Node
from masscal.importers.result import Import, ImportedWeight
from masscal.io import xml
from masscal.io.text import File, read_file, unicode_text
from masscal.job import Job
from masscal.masscode.conversion import names_in_job
from masscal.view.rounding import significant

_AIR = ("air_density_kg_m3", "temperature_c", "pressure_pa", "humidity_percent", "co2_ppm")
# A balance's scale changes a difference by this share. It shows only in a spoiled run.
_SCALE = 1.2 / 8000
_DENSITY = ("density_kg_m3", "u_density_kg_m3", "calibration_air_density_kg_m3")


def convert(path: str | os.PathLike[str], *, accepted_deviation_mg: float | None = None) -> Import:
    """Read an XML export of MC Link or an input file of the NIST Mass Code as a job.

    Args:
        path: The file. Its content tells which of the two it is.
        accepted_deviation_mg: The comparator's standard deviation of one cycle. MC Link does not
            export it, and it is needed if a weight was weighed in only one cycle.

    Raises:
        InputError: The file is malformed or lacks something; the message gives its line.
    """
    if accepted_deviation_mg is not None and not 0 < accepted_deviation_mg < math.inf:
        raise InputError(f"the accepted deviation must be above 0, not {accepted_deviation_mg}")
    file = read_file(Path(path), xml.LARGEST_FILE)
    start = unicode_text(file) or file.data.decode("latin-1")
    if not start.lstrip().startswith("<") and Path(path).suffix.lower() != ".xml":
        return _from_mass_code(masscode.read(path), accepted_deviation_mg)
    try:
        return _from_mclink(file, accepted_deviation_mg)
    except InputError as error:
        raise InputError(
            f"{path}{',' if str(error).startswith('line ') else ':'} {error}"
        ) from None


def _tried(job: Job, name: str, notes: list[str]) -> Calibration | None:
    """A job that does not calibrate is still written, so that the user can mend it."""
    try:
        return calibrate(job)
    except MasscalError as error:
        notes.append(f"The {name} does not calibrate until this is mended: {error}")
        return None


def _import(result: Calibration | None, notes: Sequence[str], **fields: Any) -> Import:
    failed = result.failed_checks if result else ()
    checks = tuple(check for check in result.checks if check.message in failed) if result else ()
    return Import(checks=checks, warnings=tuple(dict.fromkeys((*failed, *notes))), **fields)


def _from_mass_code(run: masscode.Run, accepted_deviation_mg: float | None) -> Import:
    job, notes = masscode.to_job(run), list(run.warnings)
    if accepted_deviation_mg:
        notes.append("--accepted-deviation was not used, because this file states its own.")
    notes.append(
        "The Mass Code takes the densities and the climate as exact. Enter their uncertainties in "
        "the column 'u density' of the weights and in the settings air.u_temperature_k, "
        "air.u_pressure_pa and air.u_humidity_percent."
    )
    result = _tried(job, "job", notes)
    stated = {
        name: weight
        for names, series in zip(names_in_job(run), masscode.analyse(run), strict=True)
        for name, weight in zip(names, series.weights, strict=True)
        if weight.reported
    }
    weights = tuple(
        ImportedWeight(
            name=name,
            state="as left",
            stated_mg=weight.correction_mg,
            stated_expanded_u_mg=weight.expanded_uncertainty_mg,
            correction_mg=result[name].correction_mg if result else None,
            expanded_u_mg=result[name].expanded_u_mg if result else None,
        )
        for name, weight in stated.items()
    )
    if others := [w.name for w in job.weights if w.role == "unknown" and w.name not in stated]:
        notes.append(
            f"The file does not report {', '.join(map(repr, others))}, but the fit needs them with "
            "the role 'unknown'. So a certificate of this job lists them among its items."
        )
    return _import(result, notes, program="Mass Code", weights=weights, job=job)


def _without_buoyancy(job: Job) -> Job:
    no_air: dict[str, Any] = dict.fromkeys(_AIR)
    no_density: dict[str, Any] = dict.fromkeys(_DENSITY)
    return replace(
        job,
        weights=tuple(replace(weight, **no_density) for weight in job.weights),
        readings=tuple(replace(reading, **no_air) for reading in job.readings),
        balances=tuple(replace(balance, indicates="mass") for balance in job.balances),
    )


def _from_mclink(file: File, accepted_deviation_mg: float | None) -> Import:
    notes: list[str] = []
    jobs, results, weights = [], [], []
    for state, found in mclink.conversions(
        Node(xml.parse(file.data)), accepted_deviation_mg
    ).items():
        jobs.append(job := replace(found.job(), sources=(file.source,)))
        results.append(result := _tried(job, f"job of the weights {state}", notes))
        plain = _tried(_without_buoyancy(job), "", [])
        for name, stated_mg, stated_u_mg in found.stated:
            ours = result[name].conventional if result else None
            fields: dict[str, Any] = {"name": name, "state": state, "stated_mg": stated_mg}
            weights.append(
                ImportedWeight(
                    **fields,
                    stated_expanded_u_mg=stated_u_mg,
                    correction_mg=ours.correction_mg if ours else None,
                    expanded_u_mg=ours.expanded_u_mg if ours else None,
                    without_buoyancy_mg=plain[name].correction_mg if plain else None,
                )
            )
        if result and state == "as found" and len(results) > 1:
            notes += [f"As found: {message}" for message in result.failed_checks]
        notes += [*found.notes, *found.assumptions()]
    return _import(
        results[0],
        [*_disagreements(weights), *notes],
        program="MC Link",
        weights=tuple(weights),
        job=jobs[0],
        as_found=jobs[1] if jobs[1:] else None,
    )


def _disagreements(weights: Sequence[ImportedWeight]) -> Iterator[str]:
    omitted = []
    for weight in weights:
        stated, ours, plain = weight.stated_mg, weight.correction_mg, weight.without_buoyancy_mg
        if stated is None or ours is None or plain is None:
            continue
        expanded = weight.stated_expanded_u_mg or weight.expanded_u_mg or 0.0
        subject = f"'{weight.name}'" + " as found" * (weight.state == "as found")
        # A tenth of U allows for another way to compute the air's density.
        if min(abs(stated - plain), abs(stated - ours)) > expanded / 10:
            yield (
                f"The file's result for {subject} does not follow from its readings and its "
                f"reference: it differs by {significant(stated - ours)} mg. MC Link may have used "
                "another correction of the reference than it exported. Check that in the job."
            )
        elif abs(stated - ours) > expanded + _SCALE * abs(stated):
            size, its_u = significant(ours - plain), significant(expanded)
            omitted.append(f"{subject} ({size} mg, with U = {its_u} mg)")
    if omitted:
        yield (
            "The file's results omit a buoyancy correction that is larger than their U for "
            f"{', '.join(omitted)}. The job applies it."
        )
