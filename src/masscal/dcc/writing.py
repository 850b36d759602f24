"""A calibration as a Digital Calibration Certificate, schema 3.3.0."""

import math
from collections.abc import Iterator, Mapping

from lxml import etree

from masscal.calibration import Calibration, Conformity, Estimate, statements
from masscal.dcc.administration import OIML, administrative_data, check_particulars, identity
from masscal.dcc.covariances import covariance_results
from masscal.dcc.elements import Element, dcc, given, optional, quantity, real, si, words
from masscal.dcc.vocabulary import MG, ONE, PROPERTIES, UNITS, in_si, property_id
from masscal.job import Job, Weight
from masscal.job.climate import CLIMATE, climate_ranges

_STANDARDS = {
    "reference": "Reference standard",
    "check": "Check standard",
    "pad": "Pad",
    "sensitivity": "Sensitivity weight",
}
_CLIMATE = {
    "air_density_kg_m3": ("mass_airDensity", UNITS["kg/m3"]),
    "temperature_c": ("basic_temperature", UNITS["°C"]),
    "pressure_pa": ("basic_ambientPressure", UNITS["Pa"]),
    "humidity_percent": ("basic_humidityRelative", UNITS["%"]),
    "dew_point_c": ("masscal_dewPoint", UNITS["°C"]),
}


def _expanded(one: Estimate, coverage: float) -> Element:
    return si(
        "expandedMU",
        si("valueExpandedMU", in_si(one.expanded_u_mg, MG)),
        si("coverageFactor", in_si(one.coverage_factor)),
        si("coverageProbability", in_si(coverage)),
        si("distribution", "normal" if math.isinf(one.dof) else "Student's t"),
    )


def _conformity(verdict: Conformity) -> Element:
    findings = (
        f"Class {verdict.accuracy_class}: the uncertainty is "
        f"{'within' if verdict.uncertainty_met else 'ABOVE'} its limit, and the conventional mass "
        f"is {'within' if verdict.limits_met else 'NOT within'} its limits."
    )
    mpe = real(verdict.mpe_mg, MG)
    statement = dcc(
        "metaData",
        dcc("norm", OIML),
        words("declaration", findings, statements.DECISION_RULE),
        dcc("conformity", "pass" if verdict.conforms else "fail"),
        dcc("data", quantity("masscal_maximumPermissibleError", "Maximum permissible error", mpe)),
        refType="basic_conformity",
    )
    return dcc("measurementMetaData", statement)


def _result(
    ref_type: str,
    name: str,
    one: Estimate,
    coverage: float,
    key: str,
    verdict: Conformity | None = None,
) -> Element:
    value = real(one.correction_mg, MG, _expanded(one, coverage), one.nominal_mg)
    data = dcc(
        "data",
        quantity("basic_nominalValue", "Nominal value", real(one.nominal_mg, MG)),
        quantity("basic_measuredValue", name, value, id=key),
        quantity(
            "basic_measurementError",
            f"{name} less the nominal value",
            real(one.correction_mg, MG, _expanded(one, coverage)),
            _conformity(verdict) if verdict else None,
        ),
    )
    if math.isfinite(one.dof):
        dof = real(one.dof, ONE)
        data.append(quantity("masscal_degreesOfFreedom", "Effective degrees of freedom", dof))
    return dcc("result", words("name", name), data, refType=ref_type)


def _monte_carlo(result: Calibration, row: int) -> Element | None:
    trials, nominal = result.monte_carlo, result.weights[row].nominal_mg
    if trials is None or trials.symmetric is None or trials.coverage is None:
        return None
    interval = si(
        "coverageIntervalMU",
        si("valueStandardMU", in_si(trials.u[row], MG)),
        si("intervalMin", in_si(trials.symmetric.low[row], MG, offset=nominal)),
        si("intervalMax", in_si(trials.symmetric.high[row], MG, offset=nominal)),
        si("coverageProbability", in_si(trials.coverage)),
    )
    name = f"{'Mass' if statements.states_mass(result) else 'Conventional mass'} by Monte Carlo"
    mean = quantity("masscal_mean", name, real(trials.mean[row], MG, interval, nominal))
    run = words("description", f"JCGM 101 with {trials.trials} trials and the seed {trials.seed}.")
    return dcc("result", words("name", name), run, dcc("data", mean), refType="masscal_monteCarlo")


def _properties(weight: Weight, key: str) -> Iterator[Element]:
    for kind, known in PROPERTIES.items():
        value, u = getattr(weight, known.field), getattr(weight, f"u_{known.field}", None)
        if value is None:
            continue
        spread = (
            None if u is None else si("standardMU", si("valueStandardMU", in_si(u, known.unit)))
        )
        stated = real(value, known.unit, spread)
        data = quantity("basic_referencedValue", known.title, stated, id=property_id(key, kind))
        yield dcc(
            "influenceCondition",
            words("name", known.title),
            words("description", "An input of this calibration, not a result of it."),
            dcc("data", data),
            refType=known.ref_type,
        )


def _item_result(result: Calibration, row: int, key: str) -> Element:
    weight, coverage = result.weights[row], result.job.settings.coverage
    results = []
    if statements.states_mass(result):
        results.append(_result("mass_mass", "Mass", weight, coverage, f"{key}_mass"))
    if weight.conventional:
        kind = "mass_conventionalMass", "Conventional mass"
        results.append(
            _result(*kind, weight.conventional, coverage, f"{key}_conventional", weight.conformity)
        )
    return dcc(
        "measurementResult",
        given("name", weight.name),
        optional("influenceConditions", *_properties(result.job.weights[row], key)),
        dcc("results", *results, _monte_carlo(result, row)),
        refId=key,
    )


def _combinations(result: Calibration, keys: Mapping[int, str]) -> Iterator[Element]:
    """Those of the customer's weights alone."""
    by_name = {result.names[row]: key for row, key in keys.items()}
    kind = "Mass" if statements.states_mass(result) else "Conventional mass"
    for at, (row, one) in enumerate(zip(result.job.combinations, result.combinations, strict=True)):
        members = (*row.plus, *row.minus)
        if row.role == "unknown" and all(name in by_name for name in members):
            coverage, key = result.job.settings.coverage, f"combination{at + 1}"
            yield dcc(
                "measurementResult",
                given("name", one.name),
                dcc("results", _result("masscal_combination", kind, one, coverage, key)),
                refId=" ".join(by_name[name] for name in members),
            )


def _equipment(job: Job) -> Iterator[Element]:
    for weight in job.weights:
        if weight.role != "unknown":
            parts = given("name", weight.name), words("description", _STANDARDS[weight.role])
            yield dcc(
                "measuringEquipment", *parts, *identity(weight), refType=f"masscal_{weight.role}"
            )
    for balance in job.balances:
        parts = given("name", balance.name), words("description", "Balance")
        yield dcc("measuringEquipment", *parts, refType="masscal_balance")


def _climate(job: Job) -> Iterator[Element]:
    for field, (least, most) in climate_ranges(job).items():
        ref_type, unit = _CLIMATE[field]
        data = dcc(
            "data",
            quantity("masscal_least", "Least", real(least, unit)),
            quantity("masscal_greatest", "Greatest", real(most, unit)),
        )
        name = words("name", CLIMATE[field][0].capitalize())
        yield dcc("influenceCondition", name, data, refType=ref_type)


def certificate_xml(result: Calibration) -> bytes:
    """The unsigned certificate. Its items are the weights of the role `unknown`."""
    job = result.job
    check_particulars(job)
    rows = [row for row, weight in enumerate(job.weights) if weight.role == "unknown"]
    keys = {row: f"weight{number}" for number, row in enumerate(rows, 1)}
    method = words("name", "Calibration of weights by least squares")
    notes = words("description", *statements.method_statements(result))
    root = dcc(
        "digitalCalibrationCertificate",
        administrative_data(result, keys),
        dcc(
            "measurementResults",
            dcc("usedMethods", dcc("usedMethod", method, notes)),
            optional("measuringEquipments", *_equipment(job)),
            optional("influenceConditions", *_climate(job)),
            *(_item_result(result, row, key) for row, key in keys.items()),
            *_combinations(result, keys),
            dcc(
                "measurementResult",
                words("name", "Covariances"),
                dcc("results", *covariance_results(result, keys)),
                refId=" ".join(keys.values()),
            ),
        ),
        schemaVersion="3.3.0",
    )
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
