"""One job's result as the next job's references."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from masscal.calibration.assumptions import weights_as_used
from masscal.calibration.records import Estimate
from masscal.calibration.result import Calibration
from masscal.calibration.statements import corrects_buoyancy, states_mass
from masscal.errors import InputError
from masscal.job import Correlation, Job, Weight
from masscal.job.climate import awaits_air, completed_in_air, is_in_air
from masscal.job.declaration import weight_properties
from masscal.job.places import place


def prefers_masses_without_air(job: Job) -> bool:
    """Whether a job without air takes the masses of its references, not the conventional masses.

    All its references must be of one kind. If none is stated yet, the differences decide: those
    that a balance showed in air are differences of conventional mass.
    """
    stated = [row.correction_mg for row in job.weights if row.role == "reference"]
    stated += [row.correction_mg for row in job.combinations if row.role == "reference"]
    if any(value is not None for value in stated):
        return True
    return corrects_buoyancy(job) and not _states_conventional(job)


def corrected_differences_note(names: list[str]) -> str:
    return (
        "The differences of this job are already corrected for buoyancy, so they are taken as "
        f"differences of mass, and the mass of {_listed(names)} is used. If they are differences "
        "of conventional mass, enter the conventional correction in the table 'weights' instead."
    )


def unused_uncertainties(job: Job, names: list[str], source: str) -> Iterator[str]:
    """A warning for each of these references that states a u, which `source` replaces."""
    for row, weight in enumerate(job.weights):
        if weight.name in names and weight.u_correction_mg is not None:
            yield (
                f"{place(job, 'weights', row)}: the uncertainty of '{weight.name}' is taken from "
                f"{source}, and the one in this row is not used. To add to it, use the column "
                "'u instability'."
            )


def _listed(names: list[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)


def _states_conventional(job: Job) -> bool:
    references = (weight for weight in job.weights if weight.role == "reference")
    return any(weight.conventional_correction_mg is not None for weight in references)


def _takes_conventional(job: Job, earlier: Calibration, names: list[str]) -> bool:
    if not all(earlier[name].conventional for name in names):
        return False
    if not states_mass(earlier):
        return True
    if is_in_air(job) or prefers_masses_without_air(job):
        return False
    # Where the earlier job made no buoyancy correction either, its two kinds of mass are equal.
    return corrects_buoyancy(earlier.job) or _states_conventional(job)


def _doubts(job: Job, earlier: Calibration, names: list[str], conventional: bool) -> Iterator[str]:
    """Where the two jobs treat the buoyancy differently."""
    before, now = corrects_buoyancy(earlier.job), corrects_buoyancy(job)
    if now and not before:
        kind = "conventional mass" if conventional else "mass"
        yield (
            f"The earlier result has no buoyancy correction, but this job has one. That result is "
            f"taken as the {kind} of {_listed(names)}."
        )
    elif before and not now and not conventional:
        yield (
            f"The mass of {_listed(names)} is taken from the earlier result, but this job does not "
            "correct for buoyancy. So its results hold only for weights of the same density."
        )
    elif before and not now and states_mass(earlier):
        yield (
            f"This job has no air, so the conventional mass of {_listed(names)} is taken from the "
            "earlier result. If the differences are already corrected for buoyancy, set "
            'air.buoyancy to "corrected".'
        )
    elif is_in_air(earlier.job) and not is_in_air(job) and not conventional:
        yield corrected_differences_note(names)


def _carried(
    weight: Weight, where: str, earlier: Weight, found: Estimate, source: Job, field: str
) -> Weight:
    if weight.correction_mg is not None or weight.conventional_correction_mg is not None:
        raise InputError(
            f"{where}: {weight.name!r} has a correction here and in the earlier result; "
            "leave it empty here"
        )
    if weight.nominal_mg != earlier.nominal_mg:
        raise InputError(f"{where}: {weight.name!r} has another nominal mass in the earlier result")
    if len({weight.serial_number, earlier.serial_number} - {None}) > 1:
        raise InputError(
            f"{where}: {weight.name!r} has the serial number {weight.serial_number!r}, but "
            f"{earlier.serial_number!r} in the earlier result. Check that it is the same weight."
        )
    changes: dict[str, Any] = {field: found.correction_mg}
    for column in (name for known in weight_properties() for name in known.fields):
        before, now = getattr(earlier, column), getattr(weight, column)
        if before is not None and now is not None and before != now:
            raise InputError(
                f"{where}: {weight.name!r} has {column} = {now}, but its earlier result rests "
                f"on {before}; leave it empty here"
            )
        if before is not None:
            changes[column] = before
    is_item = earlier.role == "unknown"
    number = source.settings.certificate.number if is_item else earlier.certificate
    return replace(
        weight,
        serial_number=weight.serial_number or earlier.serial_number,
        certificate=weight.certificate or number,
        u_correction_mg=found.u_mg,
        dof=max(found.dof, 0.5) if math.isfinite(found.dof) else None,
        calibrated=weight.calibrated or source.settings.date,
        **changes,
    )


def with_references(job: Job, earlier: Calibration) -> Job:
    """A job whose references take their corrections from an earlier result.

    It applies to each weight that is a reference in `job` and has the same name in `earlier`. Their
    correlations come along, and so do each one's properties, such as its volume, with the
    correlation between those and the corrections: the error of a volume that moved a mass in the
    first job moves it back in the second.

    The references get their conventional masses if the earlier result has no others, or if `job`
    has no air and the earlier job corrected for buoyancy. A job that is still to be planned is
    expected to get its air.

    The two jobs' sensors and balances count as independent. The earlier result's failed checks
    become warnings.
    """
    if awaits_air(job) and is_in_air(earlier.job):
        return completed_in_air(job, lambda in_air: with_references(in_air, earlier))
    before = {weight.name: weight for weight in weights_as_used(earlier)}
    names = [w.name for w in job.weights if w.role == "reference" and w.name in before]
    if not names:
        raise InputError(
            f"{place(job, 'weights')}: no reference has the name of a weight in the earlier result "
            f"({', '.join(before)})"
        )
    warnings = [
        f"The earlier result of {', '.join(names)}: it states a failed check: {check.message}"
        for check in earlier.checks
        if check.fails_result
    ]
    conventional = _takes_conventional(job, earlier, names)
    field = "conventional_correction_mg" if conventional else "correction_mg"
    found = {name: (conventional and earlier[name].conventional) or earlier[name] for name in names}
    warnings += _doubts(job, earlier, names, conventional)
    warnings += unused_uncertainties(job, names, "the earlier result")
    if assumed := [name for name in names if earlier[name].assumed_density]:
        warnings.append(
            f"The density of {', '.join(assumed)} was assumed in the earlier result, and the same "
            "density is used here."
        )
    job = replace(job, warnings=(*job.warnings, *warnings))
    weights = tuple(
        _carried(w, place(job, "weights", row), before[w.name], found[w.name], earlier.job, field)
        if w.name in names
        else w
        for row, w in enumerate(job.weights)
    )

    graph = earlier.model._graph
    inputs = {name: at for at, name in enumerate(graph.input_names) if graph.input_u[at] > 0}
    # Corrected differences of mass need the volumes too, for the conventional masses.
    in_air = is_in_air(job) or (corrects_buoyancy(job) and not conventional)
    kinds = [known.quantity for known in weight_properties() if in_air or not known.needs_air]
    shared = [f"{kind} of {name}" for name in names for kind in kinds]
    shared = [name for name in shared if name in inputs]
    uncertain = [earlier.names.index(name) for name in names if found[name].u_mg > 0]
    covariance = earlier._covariance(conventional)
    u = np.sqrt(covariance.diagonal())
    pairs = [
        (earlier.names[i], earlier.names[j], covariance[i, j] / (u[i] * u[j]))
        for i, j in combinations(uncertain, 2)
    ]
    for at in uncertain:
        weight = found[earlier.names[at]]
        budget = earlier._solution.budget(np.eye(len(earlier.weights))[at], conventional)
        covariances = budget["covariance_with_inputs"]
        pairs += [
            (
                weight.name,
                name,
                covariances[inputs[name]] / graph.input_u[inputs[name]] / weight.u_mg,
            )
            for name in shared
        ]
    pairs += [
        (row.first, row.second, row.coefficient)
        for row in earlier.job.correlations
        if row.first in shared and row.second in shared
    ]
    carried = tuple(
        Correlation(first, second, float(np.clip(value, -1, 1)), origin="the earlier result")
        for first, second, value in pairs
        if abs(value) > 1e-15
    )
    if sum(math.isfinite(found[name].dof) for name in names) > 1:
        # Their uncertainties were estimated from the same readings.
        model = replace(job.settings.model, correlated_dof="joint")
        job = replace(job, settings=replace(job.settings, model=model))
    return replace(job, weights=weights, correlations=(*job.correlations, *carried))
