"""A calibration as a Digital Calibration Certificate, schema 3.3.0."""

import math
from collections.abc import Iterable, Iterator, Mapping

from lxml import etree

from masscal.calibration import Calibration, Conformity, Estimate, statements
from masscal.calibration.as_found import as_found_result
from masscal.calibration.assumptions import as_used
from masscal.calibration.conformity import outcome_of
from masscal.dcc.administration import (
    OIML,
    administrative_data,
    check_particulars,
    identity,
    require_settings,
    software,
)
from masscal.dcc.covariances import covariance_results
from masscal.dcc.elements import Element, dcc, given, optional, quantity, real, si, words
from masscal.dcc.vocabulary import MG, ONE, PROPERTIES, UNITS, in_si, property_id
from masscal.job import Job, Weight
from masscal.job.climate import CLIMATE, climate_ranges
from masscal.job.exclusions import used_balances, used_weights

_STANDARDS = {
    "reference": "Reference standard",
    "check": "Check standard",
    "pad": "Pad",
    "sensitivity": "Sensitivity weight",
}
_OUTCOMES = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}
_METHOD = "Calibration of weights by least squares"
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
        si("valueExpandedMU", in_si(one.certified_u_mg or one.expanded_u_mg, MG)),
        si("coverageFactor", in_si(one.coverage_factor)),
        si("coverageProbability", in_si(coverage)),
        si("distribution", "normal" if math.isinf(one.dof) else "Student's t"),
    )


def _findings(verdict: Conformity) -> Iterator[str]:
    against = f"class {verdict.accuracy_class}" if verdict.accuracy_class else "its own tolerance"
    yield f"The weight was judged against {against}."
    requirements = {
        "the uncertainty": verdict.uncertainty_met,
        "the conventional mass": verdict.limits_met,
        "the density": verdict.density_met,
        "the number of cycles": verdict.cycles_met,
        "the ambient conditions": verdict.climate_met,
    }
    if failed := [name for name, met in requirements.items() if met is False]:
        yield f"These are NOT within their limits: {', '.join(failed)}."


def _conformity(job: Job, verdict: Conformity) -> Element:
    figures = (
        ("maximumPermissibleError", "Maximum permissible error", verdict.mpe_mg, MG),
        ("acceptanceLimit", "Acceptance limit", verdict.acceptance_limit_mg, MG),
        ("decisionUncertainty", "Expanded uncertainty of the verdict", verdict.certified_u_mg, MG),
        ("conformanceProbability", "Probability of conformance", verdict.probability, ONE),
    )
    quantities = (
        quantity(f"masscal_{term}", name, real(value, unit))
        for term, name, value, unit in figures
        if value is not None
    )
    statement = dcc(
        "metaData",
        dcc("norm", OIML) if verdict.accuracy_class else None,
        words("declaration", " ".join(_findings(verdict)), statements.decision_rule(job)),
        dcc("conformity", _OUTCOMES[outcome_of(verdict)]),
        dcc("data", *quantities),
        refType="basic_conformity",
    )
    return dcc("measurementMetaData", statement)


def _result(
    ref_type: str,
    name: str,
    one: Estimate,
    job: Job,
    key: str,
    verdict: Conformity | None = None,
) -> Element:
    coverage = job.settings.coverage
    value = real(one.correction_mg, MG, _expanded(one, coverage), one.nominal_mg)
    data = dcc(
        "data",
        quantity("basic_nominalValue", "Nominal value", real(one.nominal_mg, MG)),
        quantity("basic_measuredValue", name, value, id=key),
        quantity(
            "basic_measurementError",
            f"{name} less the nominal value",
            real(one.correction_mg, MG, _expanded(one, coverage)),
            _conformity(job, verdict) if verdict else None,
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
    method = f"JCGM 101 with {trials.trials} trials and the seed {trials.seed}."
    if trials.acceleration:
        method += " The linearised model served as a control variate."
    run = words("description", method)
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


def _measurement(
    result: Calibration,
    name: Element,
    results: Iterable[Element | None],
    keys: Iterable[str],
    conditions: Iterable[Element] = (),
) -> Element:
    """PTB's rules want the method, the software and the conditions in each measurementResult."""
    buoyancy = dcc(
        "influenceCondition",
        words("name", "Air buoyancy"),
        dcc("data", words("text", statements.buoyancy_statement(result))),
        refType="masscal_buoyancy",
    )
    return dcc(
        "measurementResult",
        name,
        dcc("usedMethods", dcc("usedMethod", words("name", _METHOD))),
        dcc("usedSoftware", software(result)),
        dcc("influenceConditions", *conditions, *_climate(result.job), buoyancy),
        dcc("results", *results),
        refId=" ".join(keys),
    )


def _item_result(result: Calibration, row: int, item: str, key: str) -> Element:
    """`item` is the id of the weight. The ids of its quantities begin with `key`."""
    weight, job = result.weights[row], result.job
    results = []
    if statements.states_mass(result):
        results.append(_result("mass_mass", "Mass", weight, job, f"{key}_mass"))
    if weight.conventional:
        kind = "mass_conventionalMass", "Conventional mass"
        results.append(
            _result(*kind, weight.conventional, job, f"{key}_conventional", weight.conformity)
        )
    inputs = _properties(as_used(result.job.weights[row], weight.assumed_density), key)
    name = given("name", weight.name)
    return _measurement(result, name, (*results, _monte_carlo(result, row)), [item], inputs)


def _as_found(found: Calibration, keys: Mapping[str, str]) -> Iterator[Element]:
    for row, weight in enumerate(found.weights):
        if weight.role == "unknown":
            element = _item_result(found, row, keys[weight.name], f"found{row}")
            element.insert(1, words("description", "The weight as found, before any work on it."))
            element.set("refType", "masscal_asFound")
            yield element


def _combinations(result: Calibration, keys: Mapping[str, str]) -> Iterator[Element]:
    kind = "Mass" if statements.states_mass(result) else "Conventional mass"
    for at, (row, one) in enumerate(statements.customer_combinations(result), 1):
        stated = _result("masscal_combination", kind, one, result.job, f"combination{at}")
        members = (keys[name] for name in (*row.plus, *row.minus))
        yield _measurement(result, given("name", one.name), [stated], members)


def _equipment(jobs: list[Job]) -> Iterator[Element]:
    for weight in {(w.name, w.certificate): w for job in jobs for w in used_weights(job)}.values():
        if weight.role != "unknown":
            parts = given("name", weight.name), words("description", _STANDARDS[weight.role])
            yield dcc(
                "measuringEquipment", *parts, *identity(weight), refType=f"masscal_{weight.role}"
            )
    for name in dict.fromkeys(name for job in jobs for name in used_balances(job)):
        parts = given("name", name), words("description", "Balance")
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


def _drop_unused_ids(root: Element) -> None:
    """PTB's rules allow no id that nothing refers to."""
    used = {key for element in root.iter() for key in element.get("refId", "").split()}
    for element in root.iter():
        if "id" in element.attrib and element.get("id") not in used:
            del element.attrib["id"]


def certificate_xml(result: Calibration, found: Calibration | None = None) -> bytes:
    """The unsigned certificate. Its items are the weights of the role `unknown`.

    `found` is their result as found. By default it is the one that the job's settings name.
    """
    require_settings(result.job)
    check_particulars(result.job)
    found = found or as_found_result(result)
    jobs = [result.job, found.job] if found else [result.job]
    names = dict.fromkeys(w.name for job in jobs for w in job.weights if w.role == "unknown")
    ids = {name: f"weight{number}" for number, name in enumerate(names, 1)}
    keys = {row: ids[w.name] for row, w in enumerate(result.weights) if w.role == "unknown"}
    notes = words("description", *statements.method_statements(result))
    covariances = covariance_results(result, keys)
    root = dcc(
        "digitalCalibrationCertificate",
        administrative_data(result, found, ids),
        dcc(
            "measurementResults",
            dcc("usedMethods", dcc("usedMethod", words("name", _METHOD), notes)),
            optional("measuringEquipments", *_equipment(jobs)),
            optional("influenceConditions", *_climate(result.job)),
            *(_item_result(result, row, key, key) for row, key in keys.items()),
            *_combinations(result, ids),
            _measurement(result, words("name", "Covariances"), covariances, keys.values()),
            *(_as_found(found, ids) if found else ()),
        ),
        schemaVersion="3.3.0",
    )
    _drop_unused_ids(root)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
