import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from certified import as_found, one_weight
from dcclib.validation import SchematronValidator
from documents import awkward, sixty_five
from jobs import EXAMPLES, cenam, with_row, with_rows, with_settings
from lxml import etree

import masscal
from masscal import dcc
from masscal.dcc.vocabulary import NAMESPACES, Unit, _property, property_id
from masscal.dcc.writing import certificate_xml
from masscal.job import Combination, Settings
from masscal.job.declaration import WeightProperty


def whole_set():
    job, sample = masscal.load(EXAMPLES / "whole-set"), cenam().settings
    keys = ("date", "certificate", "laboratory", "customer")
    return with_settings(job, **{key: getattr(sample, key) for key in keys})


def without_air():
    job = with_rows(cenam(), "comparisons", air_density_kg_m3=None, u_air_density_kg_m3=None)
    return with_row(job, "weights", 0, correction_mg=None, conventional_correction_mg=0.005)


def with_everything():
    job = with_rows(cenam(), "weights", height_mm=20.0, u_height_mm=0.5, expansion_per_k=4.8e-5)
    job = with_row(job, "weights", 1, serial_number="7", manufacturer="M", material="steel")
    job = with_settings(job, "certificate", issued=dt.date(2000, 2, 1), traceability="To the SI.")
    sums = (Combination(("500g", "200g")), Combination(("100g",)), Combination(("1kg",), ("500g",)))
    result = masscal.calibrate(with_settings(replace(job, combinations=sums), accuracy_class="E1"))
    return result.with_monte_carlo(masscal.monte_carlo(result, 10_000, seed=0))


def routine():
    """It has a logger's air, assumed densities and capabilities."""
    return masscal.load(EXAMPLES / "routine")


JOBS = [cenam, awkward, whole_set, sixty_five, without_air, with_everything]


def found(path, xpath):
    return etree.parse(path).xpath(xpath, namespaces=NAMESPACES)


@pytest.mark.parametrize("job", JOBS)
def test_it_validates_against_the_schema(certify, schema, job):
    _, path = certify(job())
    schema.assertValid(etree.parse(path))
    # libxml2 does not check that references lead somewhere.
    assert set(" ".join(found(path, "//@refId")).split()) <= set(found(path, "//@id"))


@pytest.fixture(scope="module")
def objections():
    """What PTB's Schematron rules say against a file, as (role, test)."""
    rules = SchematronValidator.for_dcc()

    def ask(path):
        found = rules.validate_file(str(path))
        reports = [one for one in found.successful_reports if one.role == "error"]
        return {(one.role, one.test) for one in (*found.failed_assertions, *reports)}

    return ask


@pytest.mark.parametrize("job", [job for job in (*JOBS, routine) if job is not sixty_five])
def test_it_passes_the_rules_of_ptb(certify, objections, job):
    assert objections(certify(job())[1]) == set()


def test_the_rules_reject_the_first_release_which_is_still_read(objections):
    path = EXAMPLES.parent / "tests/released/certificate-1.xml"
    assert any("usedMethods" in test for _, test in objections(path))
    assert dcc.read(path).items


@pytest.fixture
def with_as_found(tmp_path):
    job = one_weight(replaces="M-1", work_done="Adjusted.")
    result = replace(masscal.calibrate(job), software={"masscal": "1.2.0.dev3"})
    (tmp_path / "both.xml").write_bytes(certificate_xml(result, masscal.calibrate(as_found())))
    return tmp_path / "both.xml"


def test_results_as_found_are_stated_but_never_read_as_references(with_as_found, objections):
    assert objections(with_as_found) == set()
    errors = "//*[@refType='masscal_asFound']//*[@refType='basic_measurementError']/si:real"
    assert found(with_as_found, f"number({errors}/si:value)") == pytest.approx(-6.1e-6, rel=1e-3)
    assert found(with_as_found, "string(//dcc:beginPerformanceDate)") == "2025-03-04"
    assert dcc.read(with_as_found)["1 kg"].correction_mg.value == pytest.approx(1.234, abs=1e-3)


def test_results_as_found_validate_against_the_schema(with_as_found, schema):
    schema.assertValid(etree.parse(with_as_found))


@pytest.mark.parametrize("job", JOBS)
def test_it_reads_back_to_the_same_bits(certify, job):
    result, path = certify(job())
    certificate = dcc.read(path)
    rows = [row for row, weight in enumerate(result.weights) if weight.role == "unknown"]
    weights = [result.weights[row] for row in rows]
    assert [(i.name, i.nominal_mg) for i in certificate.items] == [
        (w.name, w.nominal_mg) for w in weights
    ]
    kinds = [
        (
            "conventional_correction_mg",
            [w.conventional for w in weights],
            result.conventional_covariance_mg2,
        )
    ]
    if job is not without_air:
        kinds.append(("correction_mg", weights, result.covariance_mg2))
    for field, expected, covariance in kinds:
        stated = [getattr(item, field) for item in certificate.items]
        assert [(s.value, s.u, s.dof) for s in stated] == [
            (e.correction_mg, e.u_mg, e.dof) for e in expected
        ]
        assert np.array_equal(certificate.covariance(stated), covariance[np.ix_(rows, rows)])


def test_the_figures_are_in_kilograms(certify):
    result, path = certify(cenam())
    real = "//dcc:quantity[@id='weight1_mass']/si:real"
    assert found(path, f"string({real}/si:unit)") == r"\kilogram"
    assert found(path, f"number({real}/si:value)") == pytest.approx(0.5 - 0.116e-6, abs=1e-9)
    assert found(path, f"number({real}//si:valueExpandedMU)") == pytest.approx(58e-9, abs=1e-9)
    column = "(//dcc:result[@refType='masscal_massCovariance']//si:covarianceXMLList)[1]"
    assert found(path, f"string({column}/si:unitXMLList)") == r"\kilogram\tothe{2}"
    values = np.array(found(path, f"string({column}/si:valueXMLList)").split(), float)
    np.testing.assert_allclose(values, result.covariance_mg2[1, 1:] * 1e-12, rtol=1e-15)


def test_the_standards_are_equipment_and_have_no_results(certify):
    result, path = certify(whole_set())
    own = {weight.name for weight in result.weights if weight.role != "unknown"}
    assert own <= set(found(path, "//dcc:measuringEquipment/dcc:name/*/text()"))
    assert not own & set(found(path, "//dcc:item//text() | //dcc:measurementResult//text()"))
    _, path = certify(with_everything())
    sums = "//dcc:measurementResult[.//@refType='masscal_combination']/dcc:name/*/text()"
    assert found(path, sums) == ["500g + 200g", "100g"]


def test_failed_checks_are_stated_and_come_back_as_warnings(certify):
    result, path = certify(cenam())
    # The laboratory's folders do not leave with the certificate.
    failed = [text.replace(f"{EXAMPLES}/kilogram/", "") for text in result.failed_checks]
    said = "//dcc:statement[@refType='masscal_failedCheck']/dcc:declaration/*/text()"
    assert found(path, said) == failed != []
    assert found(path, "//dcc:statement[@refType='masscal_checks']/dcc:valid/text()") == ["false"]
    assert failed[0] in dcc.read(path).warnings[0]


def test_conformity_is_stated_only_where_it_was_assessed(certify):
    assert not found(certify(cenam())[1], "//dcc:conformity | //dcc:traceable")
    job = with_row(cenam(), "weights", 1, accuracy_class="E2")
    # U = 0.058 mg of 100g* is more than a third of its MPE, 0.05 mg.
    _, path = certify(with_row(job, "weights", 5, accuracy_class="E1"))
    assert found(path, "//dcc:conformity/text()") == ["pass", "fail"]
    assert found(path, "//dcc:measurementResult[.//dcc:conformity]/@refId") == [
        "weight1",
        "weight5",
    ]


def test_conventional_masses_compared_without_air_give_no_mass(certify):
    _, path = certify(without_air())
    assert {item.correction_mg for item in dcc.read(path).items} == {None}
    assert found(path, "//dcc:statement[@refType='masscal_noBuoyancy']")


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (replace(cenam(), settings=Settings()), "laboratory.name, .*customer.name, .*number"),
        (with_settings(cenam(), "customer", name=" "), "settings customer.name\\."),
        (with_settings(cenam(), "laboratory", country="Germany"), "two capitals"),
        (with_settings(cenam(), "certificate", issued=dt.date(1999, 1, 1)), "not in order"),
        (with_settings(cenam(), coverage=0.6), "coverage factor below 1"),
    ],
)
def test_nothing_is_made_up(certify, tmp_path, job, message):
    with pytest.raises(masscal.InputError, match=message):
        certify(job)
    assert not list(tmp_path.iterdir())


def test_a_new_property_of_a_weight_needs_no_list_of_its_own():
    known = _property(WeightProperty("surface layer", "mg", ("layer_mg", "u_layer_mg"), False))
    assert (known.ref_type, known.title) == ("masscal_surfaceLayer", "Surface layer")
    assert (known.field, known.unit) == ("layer_mg", Unit(r"\kilogram", -6))
    assert property_id("weight1", "surface layer") == "weight1_surface_layer"
