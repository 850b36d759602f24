"""The core's quantiles against mpmath's incomplete gamma and beta functions."""

import math

import mpmath
import pytest

from masscal._core import assess

LEVELS = [0.999, 0.5, 0.05, 1e-3, 1e-9]
DOFS = [0.2, 0.5, 1, 2, 3.7, 4, 30, 1234.5]


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


def chi2_tail(x, dof):
    return mpmath.gammainc(mpmath.mpf(dof) / 2, mpmath.mpf(x) / 2, mpmath.inf, regularized=True)


def f_tail(x, dof, dof_below):
    x, above, below = map(mpmath.mpf, (x, dof, dof_below))
    if math.isinf(dof_below):
        return chi2_tail(x * above, above)
    if below > 1e6:
        # mpmath's series is quick only for a small argument.
        share = above * x / (below + above * x)
        return 1 - mpmath.betainc(above / 2, below / 2, 0, share, regularized=True)
    return mpmath.betainc(below / 2, above / 2, 0, below / (below + above * x), regularized=True)


def assert_ten_digits(limit, level, tail):
    assert tail(limit * (1 + 1e-10)) < level < tail(limit * (1 - 1e-10)), (limit, level)


@pytest.mark.parametrize("dof", [*DOFS, 20000])
def test_chi_squared(dof):
    for level in LEVELS:
        limit = assess.chi2_limit(level, dof)
        assert_ten_digits(limit, level, lambda x: chi2_tail(x, dof))
        expected = float(chi2_tail(limit, dof))
        assert assess.chi2_p_value(limit, dof) == pytest.approx(expected, rel=1e-11, abs=0)
    assert (assess.chi2_p_value(0, dof), assess.chi2_p_value(1e300, dof)) == (1, 0)


@pytest.mark.parametrize("dof", [*DOFS, 9e6, 2e7, 3e8, 1e20, math.inf])
def test_t(dof):
    for level in LEVELS:
        assert_ten_digits(assess.t_limit(level, dof), level, lambda x: f_tail(x * x, 1, dof))


@pytest.mark.parametrize("dof", [0.51, 1, 2, 5.5, 200])
@pytest.mark.parametrize("dof_below", [0.5, 1, 2, 30, 1000, 1e8, 1e11, 1e13, math.inf])
def test_f(dof, dof_below):
    for level in LEVELS[1:]:
        limit = assess.f_limit(level, dof, dof_below)
        assert_ten_digits(limit, level, lambda x: f_tail(x, dof, dof_below))


def test_coverage_factors_of_gum_table_g_2():
    printed = {1: 13.97, 2: 4.53, 5: 2.65, 10: 2.28, 50: 2.05}
    assert {dof: round(assess.coverage_factor(0.9545, dof), 2) for dof in printed} == printed
    assert assess.coverage_factor(0.9545, math.inf) == 2
    assert round(assess.coverage_factor(0.99, math.inf), 3) == 2.576


def test_an_argument_out_of_range_gives_nan():
    found = [assess.t_limit(0.05, 0), assess.chi2_limit(2, 3), assess.f_limit(0.05, -1, 3)]
    assert all(map(math.isnan, found))
