"""A certificate that states the serial number or the density once for a whole set."""

from dataclasses import replace

import pytest

import masscal
from masscal import dcc
from masscal.job import Comparison, Job, Weight


def real(ref_type, value, unit, expanded=None, tag="quantity"):
    uncertainty = (
        f"<si:expandedUnc><si:uncertainty>{expanded}</si:uncertainty>"
        "<si:coverageFactor>2</si:coverageFactor></si:expandedUnc>"
    )
    return (
        f'<{tag} refType="{ref_type}"><si:real><si:value>{value}</si:value>'
        f"<si:unit>{unit}</si:unit>{uncertainty if expanded else ''}</si:real></{tag}>"
    )


def density(value, ref_id="", tag=None):
    unit = r"\kilogram\metre\tothe{-3}"
    if tag:
        return f"<itemQuantities>{real('mass_density', value, unit, 30, tag)}</itemQuantities>"
    return (
        f'<measurementResult refId="{ref_id}"><influenceConditions>'
        '<influenceCondition refType="mass_density">'
        f"<data>{real('basic_referencedValue', value, unit, 30)}</data>"
        "</influenceCondition></influenceConditions></measurementResult>"
    )


def mass(key):
    quantities = real("basic_nominalValue", 0.1, r"\kilogram") + real(
        "basic_measuredValue", 0.10000002, r"\kilogram", 2e-8
    )
    return (
        f'<measurementResult refId="{key}"><results><result refType="mass_conventionalMass">'
        f"<data>{quantities}</data></result></results></measurementResult>"
    )


SERIAL = (
    '<identifications><identification refType="basic_serialNo"><value>S-17</value>'
    "</identification></identifications>"
)
NAMED = SERIAL.replace(' refType="basic_serialNo">', "><name><content>Serial no.</content></name>")
ITEMS = "".join(f'<item id="{key}"><name><content>{key}</content></name></item>' for key in "AB")
BOX = f'<item id="set">{SERIAL}{{}}<subItems>{ITEMS}</subItems></item>'
FORMS = {
    "a result for no item": (SERIAL + ITEMS, density(7950)),
    "a result for both items": (NAMED + ITEMS, density(7950, "A B")),
    "a result for the set": (BOX.format(""), density(7950, "set")),
    "a quantity of the set": (BOX.format(density(7950, tag="itemQuantity")), ""),
}


@pytest.fixture
def read(tmp_path):
    def read_parts(items, results):
        (tmp_path / "set.xml").write_text(
            '<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" schemaVersion="3.3.0" '
            f'xmlns:si="https://ptb.de/si"><administrativeData><items>{items}</items>'
            f"</administrativeData><measurementResults>{mass('A')}{mass('B')}{results}"
            "</measurementResults></digitalCalibrationCertificate>",
            encoding="utf-8",
        )
        return dcc.read(tmp_path / "set.xml")

    return read_parts


def job_with(serial):
    weights = [Weight(name, 1e5, "reference", serial_number=serial) for name in "AB"]
    weights += [Weight("X", 2e5, volume_cm3=25.0, u_volume_cm3=0.0)]
    air = {"air_density_kg_m3": 1.0, "u_air_density_kg_m3": 0.0}
    return Job(tuple(weights), (Comparison(("X",), ("A", "B"), 0.1, 0.002, **air),))


@pytest.mark.parametrize("form", FORMS)
def test_each_weight_has_what_its_set_states(read, form):
    certificate = read(*FORMS[form])
    job = dcc.with_references(job_with("S-17"), certificate)
    for weight in job.weights[:2]:
        assert (weight.density_kg_m3, weight.u_density_kg_m3) == (7950, 15)
    # One error of 15 kg/m³ acts on all 200 g, in air that is 0.2 kg/m³ from the conventional.
    result = masscal.calibrate(job)
    exact = [replace(weight, u_density_kg_m3=0.0) for weight in job.weights[:2]]
    without = masscal.calibrate(replace(job, weights=(*exact, job.weights[2]), correlations=()))
    added = result.u_mg[2] ** 2 - without.u_mg[2] ** 2
    assert added**0.5 == pytest.approx(0.2 * 2e5 * 15 / 7950**2, rel=1e-4)
    with pytest.raises(masscal.InputError, match=r"'S-18', but 'S-17'"):
        dcc.with_references(job_with("S-18"), certificate)


def test_a_weights_own_density_comes_first(read):
    certificate = read(SERIAL + ITEMS, density(7950) + density(8010, "B"))
    assert [item.density_kg_m3.value for item in certificate.items] == [7950, 8010]


def test_a_control_character_is_refused_with_its_line(read):
    with pytest.raises(masscal.InputError, match=r"set.xml: line 2: .*U\+202E"):
        read("\n" + ITEMS.replace(">A<", ">A&#x202e;<"), "")
