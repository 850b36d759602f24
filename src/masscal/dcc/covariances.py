"""The covariance matrices of a certificate, as D-SI lists whose labels are the quantities' ids."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from masscal._core.assess import chi2_limit
from masscal.arrays import Floats
from masscal.calibration import Calibration, Estimate
from masscal.calibration.assumptions import weights_as_used
from masscal.calibration.statements import states_mass
from masscal.dcc.elements import Element, dcc, quantity, si, words
from masscal.dcc.vocabulary import MG, PROPERTIES, Unit, in_si, property_id
from masscal.view.rounding import rounded_up

_DESCRIPTION = (
    "Each label is the id of a quantity in this certificate. The covariances are those of the "
    "standard uncertainties. The coverage factor is that of the ellipsoid which holds all the "
    "quantities at once, if they are jointly normal."
)


class _Entry(NamedTuple):
    key: str
    unit: Unit
    value: float
    offset: float = 0.0


def _units(units: Sequence[Unit]) -> Element:
    names = [unit.dsi for unit in units]
    return si("unitXMLList", names[0] if len(set(names)) == 1 else " ".join(names))


def _column(entry: _Entry, entries: Sequence[_Entry], covariances: Floats) -> Element:
    units = [entry.unit.times(other.unit) for other in entries]
    values = si("valueXMLList", " ".join(map(in_si, covariances, units)))
    return si("columnXMLList", si("covarianceXMLList", values, _units(units)))


def _matrix(
    ref_type: str, name: str, entries: Sequence[_Entry], matrix: Floats, coverage: float
) -> Element:
    u = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1.0))
    rank = max(1, np.linalg.matrix_rank(matrix / np.outer(u, u), tol=1e-10, hermitian=True))
    columns = (_column(entry, entries, row) for entry, row in zip(entries, matrix.T, strict=True))
    region = si(
        "ellipsoidalRegionMUXMLList",
        si("covarianceMatrixXMLList", *columns),
        si("coverageFactorXMLList", f"{math.sqrt(chi2_limit(1 - coverage, rank)):.6f}"),
        si("coverageProbabilityXMLList", in_si(coverage)),
        si("distributionXMLList", "normal"),
    )
    keys = " ".join(entry.key for entry in entries)
    values = si(
        "realListXMLList",
        si("labelXMLList", keys),
        si("valueXMLList", " ".join(in_si(e.value, e.unit, offset=e.offset) for e in entries)),
        _units([entry.unit for entry in entries]),
        si("measurementUncertaintyMultivariateXMLList", region),
    )
    data = dcc("data", quantity("masscal_jointValues", name, values, refId=keys))
    parts = words("name", name), words("description", _DESCRIPTION), data
    return dcc("result", *parts, refType=ref_type)


def _as_certified(matrix: Floats, estimates: Sequence[Estimate]) -> Floats:
    """The matrix, whose first rows are these estimates, in line with their certified U.

    Where U was raised to the laboratory's capability, the difference counts as an error of that
    weight alone. So no sum or difference gets less uncertainty than was calculated for it.
    """
    raised = np.array(matrix)
    for at, one in enumerate(estimates):
        if one.certified_u_mg and one.certified_u_mg > rounded_up(one.expanded_u_mg):
            raised[at, at] = (one.certified_u_mg / one.coverage_factor) ** 2
    return raised


def _with_properties(result: Calibration, keys: Mapping[int, str]) -> tuple[list[_Entry], Floats]:
    """The items' uncertain properties, and the covariance of the masses followed by those."""
    graph, rows = result.model._graph, list(keys)
    uncertain = {name: at for at, name in enumerate(graph.input_names) if graph.input_u[at] > 0}
    entries, inputs, weights = [], [], weights_as_used(result)
    for row, key in keys.items():
        weight = weights[row]
        for kind, known in PROPERTIES.items():
            value, name = getattr(weight, known.field), f"{kind} of {weight.name}"
            if value is not None and name in uncertain:
                entries.append(_Entry(property_id(key, kind), known.unit, value))
                inputs.append(uncertain[name])
    own = np.eye(len(inputs))
    for members, correlation in graph.groups:
        _, here, there = np.intersect1d(inputs, members, return_indices=True)
        own[np.ix_(here, here)] = correlation[np.ix_(there, there)]
    own *= np.outer(graph.input_u[inputs], graph.input_u[inputs])
    units = np.eye(len(result.weights))[rows]
    budgets = (result._solution.budget(unit, False) for unit in units)
    cross = np.array([budget["covariance_with_inputs"][inputs] for budget in budgets])
    return entries, np.block([[result.covariance_mg2[np.ix_(rows, rows)], cross], [cross.T, own]])


def covariance_results(result: Calibration, keys: Mapping[int, str]) -> Iterator[Element]:
    coverage, weights = result.job.settings.coverage, result.weights
    items = [weights[row] for row in keys]
    masses = [
        _Entry(f"{key}_mass", MG, weights[row].correction_mg, weights[row].nominal_mg)
        for row, key in keys.items()
    ]
    if states_mass(result):
        matrix = _as_certified(result.covariance_mg2[np.ix_(list(keys), list(keys))], items)
        yield _matrix(
            "masscal_massCovariance", "Covariance of the masses", masses, matrix, coverage
        )
    conventional = {
        row: _Entry(f"{key}_conventional", MG, found.correction_mg, found.nominal_mg)
        for row, key in keys.items()
        if (found := weights[row].conventional)
    }
    if rows := list(conventional):
        yield _matrix(
            "masscal_conventionalMassCovariance",
            "Covariance of the conventional masses",
            list(conventional.values()),
            _as_certified(
                result.conventional_covariance_mg2[np.ix_(rows, rows)],
                [item.conventional for item in items if item.conventional],
            ),
            coverage,
        )
    properties, joint = _with_properties(result, keys)
    if properties and states_mass(result):
        name = "Covariance of the masses and the properties that they rest on"
        joint = _as_certified(joint, items)
        yield _matrix("masscal_jointCovariance", name, masses + properties, joint, coverage)
