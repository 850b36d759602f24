"""One job's result as the next job's references."""

import math
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from masscal.calibration.assumptions import weights_as_used
from masscal.calibration.records import WeightResult
from masscal.calibration.result import Calibration
from masscal.errors import InputError
from masscal.job import Correlation, Job, Weight
from masscal.job.climate import is_in_air
from masscal.job.declaration import weight_properties
from masscal.job.places import place


def _carried(
    weight: Weight, where: str, earlier: Weight, found: WeightResult, source: Job
) -> Weight:
    if weight.correction_mg is not None or weight.conventional_correction_mg is not None:
        raise InputError(
            f"{where}: {weight.name!r} has a correction here and in the earlier result; "
            "leave it empty here"
        )
    if weight.nominal_mg != earlier.nominal_mg:
        raise InputError(f"{where}: {weight.name!r} has another nominal mass in the earlier result")
    changes: dict[str, Any] = {}
    for field in (name for known in weight_properties() for name in known.fields):
        before, now = getattr(earlier, field), getattr(weight, field)
        if before is not None and now is not None and before != now:
            raise InputError(
                f"{where}: {weight.name!r} has {field} = {now}, but its earlier result rests on "
                f"{before}; leave it empty here"
            )
        if before is not None:
            changes[field] = before
    return replace(
        weight,
        correction_mg=found.correction_mg,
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

    The two jobs' sensors and balances count as independent. The earlier result's failed checks
    become warnings.
    """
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
    if is_in_air(job) != is_in_air(earlier.job):
        warnings.append(
            "Only one of this job and the earlier result corrects for buoyancy, so their "
            "corrections may not be of the same kind."
        )
    if assumed := [name for name in names if earlier[name].assumed_density]:
        warnings.append(
            f"The density of {', '.join(assumed)} was assumed in the earlier result, and the same "
            "density is used here."
        )
    job = replace(job, warnings=(*job.warnings, *warnings))
    weights = tuple(
        _carried(w, place(job, "weights", row), before[w.name], earlier[w.name], earlier.job)
        if w.name in names
        else w
        for row, w in enumerate(job.weights)
    )

    graph = earlier.model._graph
    inputs = {name: at for at, name in enumerate(graph.input_names) if graph.input_u[at] > 0}
    in_air = is_in_air(job)
    kinds = [known.quantity for known in weight_properties() if in_air or not known.needs_air]
    shared = [f"{kind} of {name}" for name in names for kind in kinds]
    shared = [name for name in shared if name in inputs]
    uncertain = [earlier.names.index(name) for name in names if earlier[name].u_mg > 0]
    correlation = earlier.correlation
    pairs = [
        (earlier.names[i], earlier.names[j], correlation[i, j])
        for i, j in combinations(uncertain, 2)
    ]
    for at in uncertain:
        weight = earlier.weights[at]
        budget = earlier._solution.budget(np.eye(len(earlier.weights))[at], False)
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
    if sum(math.isfinite(earlier[name].dof) for name in names) > 1:
        # Their uncertainties were estimated from the same readings.
        model = replace(job.settings.model, correlated_dof="joint")
        job = replace(job, settings=replace(job.settings, model=model))
    return replace(job, weights=weights, correlations=(*job.correlations, *carried))
