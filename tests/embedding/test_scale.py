"""A continuous scale has the same bits in C and in Python."""

import numpy as np
import pytest
from c_library import CError

from masscal.regression import Scale, TypeA

POINTS = np.linspace(0, 1, 7)
DESIGN = np.column_stack([np.ones(7), POINTS])
MODEL = {"weights_x": 1 + POINTS, "influences_y": np.cos(4 * POINTS)[:, None], "u_y": 2.0}


@pytest.mark.parametrize(("known", "replicates"), [({}, 10), ({"k_y": 4, "k": 0}, 1)])
def test_same_numbers(c, known, replicates):
    y, x = np.random.default_rng(0).normal(size=(2, 7, replicates))
    options = MODEL | known | {"influence_values_y": 0.3, "coverage": 0.99}
    found = c.make("scale", 7, 2, DESIGN, replicates, y, x, options)
    fit = Scale(DESIGN, **MODEL).evaluate(y, x, TypeA(**known), influence_values_y=[0.3])
    for field in ("estimate", "covariance", "residuals", "fitted", "u_fitted"):
        assert found[field].ravel().tolist() == getattr(fit, field).ravel().tolist()
    assert found["expanded_u"].ravel().tolist() == fit.expanded_u(0.99).tolist()
    assert found.texts("branch") == [fit.plan.branch]


def test_a_plan_says_what_the_evaluation_would_refuse(c):
    plan = c.make("scale_plan", 7, 2, DESIGN, 1, MODEL)
    assert (plan["evaluable"], plan.texts("branch")) == (0, ["B.2b"])
    assert plan.texts("needs") == list(Scale(DESIGN, **MODEL).plan().needs)
    with pytest.raises(CError, match=r"B\.2b: cannot be evaluated without the ratio k_y"):
        c.make("scale", 7, 2, DESIGN, 1, POINTS, POINTS, MODEL)
