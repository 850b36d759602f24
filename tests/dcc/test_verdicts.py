"""The certified U and the verdicts in a DCC. `one_weight` has u = 0.3165 mg, and MPE = 5 mg."""

import numpy as np
import pytest
from certified import one_weight, whole_set, with_capability
from jobs import with_settings
from lxml import etree

from masscal import dcc
from masscal.dcc.vocabulary import NAMESPACES


def found(path, expression):
    return etree.parse(path).xpath(expression, namespaces=NAMESPACES)


def stated_u_mg(path):
    return {round(1e6 * float(text), 9) for text in found(path, "//si:valueExpandedMU/text()")}


def test_u_is_rounded_up_and_the_covariance_keeps_every_digit(certify):
    result, path = certify(one_weight())
    assert stated_u_mg(path) == {0.64}
    assert dcc.read(path)["1 kg"].correction_mg.u == result["1 kg"].u_mg


def test_a_reader_gets_no_less_than_the_capability(certify):
    _, path = certify(with_capability(one_weight(), 1.5))
    assert stated_u_mg(path) == {1.5}
    item = dcc.read(path)["1 kg"]
    for stated in (item.correction_mg, item.conventional_correction_mg):
        assert stated.u == pytest.approx(0.75, rel=1e-5)


def test_the_capability_lowers_the_uncertainty_of_no_combination(certify):
    result, path = certify(with_capability(whole_set(), 0.5))
    certificate = dcc.read(path)
    rows = [result.names.index(item.name) for item in certificate.items]
    stated = certificate.covariance([item.correction_mg for item in certificate.items])
    added = stated - result.covariance_mg2[np.ix_(rows, rows)]
    assert np.linalg.eigvalsh(added).min() >= 0 < added.trace()


@pytest.mark.parametrize(
    ("correction", "outcome"),
    [(1.0, "pass"), (4.68, "conditionalPass"), (5.32, "conditionalFail"), (7.0, "fail")],
)
def test_no_outcome_makes_the_certificate_invalid(certify, correction, outcome):
    _, path = certify(with_settings(one_weight(correction - 0.4), "conformity", rule="ilac-g8"))
    assert found(path, "//dcc:conformity/text()") == [outcome]
    assert found(path, "//dcc:valid/text()") == ["true"]
    assert not dcc.read(path).warnings
    limit = found(path, "number(//*[@refType='masscal_acceptanceLimit']//si:value)")
    assert limit == pytest.approx(4.36e-6)
