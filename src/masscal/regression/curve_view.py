"""The view of a calibration curve, with the values that were found through it."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from masscal import regression
from masscal.arrays import Floats
from masscal.sampling.view import monte_carlo_section
from masscal.view import Block, Columns, Figure, Findings, Level, Section, Table, Text, View
from masscal.view.cells import Number, counted, matched, uncertainty, with_unit
from masscal.view.tables import residual_table

if TYPE_CHECKING:
    from masscal.regression.curve import Curve, CurveValues
    from masscal.regression.degrees import DegreeTrial

# The direction, "xy" or "yx"; a row of value and u for each given value; and what was found.
Use = tuple[str, Floats, "CurveValues"]

_DIGITS = Text(
    "The coefficients are correlated, so their rounded values are not enough to evaluate the curve "
    "or its uncertainty. The JSON result has every digit and the covariance."
)


def _coefficients(curve: "Curve") -> Iterator[Block]:
    names = [f"a{power}" for power in range(curve.degree + 1)]
    terms = [name + ("", " x", f" x^{k}")[min(k, 2)] for k, name in enumerate(names)]
    scales = curve.u + (curve.u == 0)
    columns: Columns = {
        "coefficient": names,
        "value": list(map(matched, curve.coefficients, curve.u)),
        "u": list(map(uncertainty, curve.u)),
    }
    for at, name in enumerate(names):
        later = (curve.covariance[at] / scales / scales[at])[at + 1 :]
        columns[f"r with {name}"] = [*[""] * (at + 1), *(matched(r, 0.01) for r in later)]
    yield Table(f"y = {' + '.join(terms)}", columns)
    fit = f"chi2 = {curve.chi2:.4g} on {curve.dof} degrees of freedom"
    if curve.rescaled:
        fit += f". The covariance is rescaled by {curve.variance_factor:.3g}"
    yield Text(f"{fit}." if curve.p_value is None else f"{fit} (p = {curve.p_value:.2g}).")


def _use(units: Sequence[str], axes: str, given: Floats, found: "CurveValues") -> Table:
    first, second = (with_unit(axis, units["xy".index(axis)]) for axis in axes)
    columns: Columns = {
        first: [Number(value) for value, _ in given],
        f"u {first}": [Number(u) for _, u in given],
        second: list(map(matched, found.values, found.u)),
        f"u {second}": list(map(uncertainty, found.u)),
        "": ["extrapolated" * bool(outside) for outside in found.extrapolated],
    }
    return Table(f"From {axes[0]} to {axes[1]}", columns)


def _degrees(trials: Sequence["DegreeTrial"]) -> Table:
    best = regression.suggest_degree(trials)

    def probability(p: float) -> str:
        return "<0.001" if p < 1e-3 else f"{p:.3f}"

    columns: Columns = {
        "degree": [Number(one.degree) for one in trials],
        "chi2": [Number(one.chi2, ".4g") for one in trials],
        "dof": [Number(one.dof) for one in trials],
        "p": [Number(one.p_value, probability) for one in trials],
        "BIC": [Number(one.bic, ".1f") for one in trials],
        "": ["suggested" * (one.degree == best) for one in trials],
    }
    verdict = ": no degree passes the chi-squared test" * (best is None)
    return Table(f"Choice of degree{verdict}", columns)


def _residuals(curve: "Curve", x_unit: str, y_unit: str) -> Iterator[Block]:
    caption = (
        "The upper plot shows the points and the curve, and the middle plot each point's distance "
        "from the curve. The lower plot shows by how many standard deviations each point differs "
        "from the curve through all the others. The bars are standard uncertainties."
    )
    yield Figure(caption, "curve_fit", curve, {"x_unit": x_unit, "y_unit": y_unit})
    columns: Columns = {
        with_unit("x", x_unit): list(map(Number, curve.x)),
        with_unit("y", y_unit): list(map(Number, curve.y)),
        "in x": [matched(residual, 0.1) for residual in curve.x_residuals],
        "in y": [matched(residual, 0.1) for residual in curve.y_residuals],
    }
    caption = "Residuals divided by their uncertainties"
    yield residual_table(caption, columns, curve.normalised_residuals.tolist(), curve.suspects)


def curve_view(
    curve: "Curve",
    *,
    units: tuple[str, str] = ("", ""),
    uses: Sequence[Use] = (),
    degrees: Sequence["DegreeTrial"] = (),
) -> View:
    """`degrees` are the fits of other degrees, to compare with."""
    points = counted(len(curve.x), "point")
    evidence = Level.ATTENTION if curve.suspects else Level.DETAILS
    return View(
        "Calibration curve",
        f"Degree {curve.degree}, through {points}, by generalised distance regression",
        [
            Section("", lambda: _coefficients(curve)),
            Section("", lambda: [_DIGITS], Level.DETAILS),
            Section("", lambda: [*(_use(units, *u) for u in uses), _degrees(degrees)]),
            Section("Fit and residuals", lambda: _residuals(curve, *units), evidence),
            monte_carlo_section(curve.trials, "coefficient"),
        ],
        Findings.of(curve.checks, curve.warnings),
    )
