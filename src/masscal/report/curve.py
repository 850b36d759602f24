"""A calibration curve as tables and plain text."""

from collections.abc import Sequence

from masscal.arrays import Floats
from masscal.regression.curve import Curve, CurveValues
from masscal.regression.degrees import DegreeTrial, suggest_degree
from masscal.view.page import Table
from masscal.view.rounding import round_to_match, significant

_MOST_POINTS = 30


def _with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def coefficient_table(curve: Curve) -> Table:
    names = [f"a{power}" for power in range(curve.degree + 1)]
    terms = [name + ("", " x", f" x^{k}")[min(k, 2)] for k, name in enumerate(names)]
    scales = curve.u + (curve.u == 0)
    rows = (
        (
            name,
            round_to_match(curve.coefficients[i], curve.u[i]),
            significant(curve.u[i]),
            *(
                round_to_match(curve.covariance[i, j] / scales[i] / scales[j], 0.01)
                if j < i
                else ""
                for j in range(curve.degree)
            ),
        )
        for i, name in enumerate(names)
    )
    header = ("", "value", "u", *(f"r with {name}" for name in names[:-1]))
    return Table(f"y = {' + '.join(terms)}", header, list(rows))


def fit_text(curve: Curve) -> str:
    fit = f"chi2 = {curve.chi2:.4g} on {curve.dof} degrees of freedom"
    if curve.rescaled:
        return f"{fit}; the covariance is rescaled by {curve.variance_factor:.3g}"
    return fit if curve.p_value is None else f"{fit} (p = {curve.p_value:.2g})"


def coefficients_text(curve: Curve) -> str:
    return f"{coefficient_table(curve)}\n{fit_text(curve)}"


def residual_table(curve: Curve, x_unit: str, y_unit: str, most: int = _MOST_POINTS) -> Table:
    normalised = curve.normalised_residuals
    shown, title = list(range(len(normalised))), "Residuals over their uncertainties"
    if len(shown) > most:
        title = f"The 10 largest of {len(shown)} residuals, over their uncertainties"
        shown = (-abs(normalised)).argsort()[:10].tolist()
    columns = (curve.x_residuals, curve.y_residuals, normalised)
    x, y, suspects = curve.x, curve.y, curve.suspects
    rows = (
        (
            f"{x[i]:.12g}",
            f"{y[i]:.12g}",
            *(residual_text(column[i]) for column in columns),
            "suspect" * (i in suspects),
        )
        for i in shown
    )
    header = (_with_unit("x", x_unit), _with_unit("y", y_unit), "in x", "in y", "normalised", "")
    marked = [at for at, i in enumerate(shown) if i in suspects]
    return Table(title, header, list(rows), 0, marked)


def residual_text(value: float | None) -> str:
    return "-" if value is None or value != value else round_to_match(value, 0.1)


def degree_table(trials: Sequence[DegreeTrial]) -> Table:
    best = suggest_degree(trials)
    rows = (
        (
            str(one.degree),
            f"{one.chi2:.4g}",
            str(one.dof),
            "-"
            if one.p_value is None
            else "<0.001"
            if one.p_value < 1e-3
            else f"{one.p_value:.3f}",
            f"{one.bic:.1f}",
            "suggested" * (one.degree == best),
        )
        for one in trials
    )
    title = "Choice of degree" + ": no degree passes the chi-squared test" * (best is None)
    return Table(title, ("degree", "chi2", "dof", "p", "BIC", ""), list(rows), left=0)


def use_table(axes: str, units: Sequence[str], given: Floats, found: CurveValues) -> Table:
    """`axes` is "xy" or "yx", and `given` has a row of value and u for each use."""
    header = [
        _with_unit(f"{prefix}{axis}", units["xy".index(axis)])
        for axis in axes
        for prefix in ("", "u ")
    ]
    rows = (
        (
            f"{value:.12g}",
            f"{u:.12g}",
            round_to_match(result, u_result),
            significant(u_result),
            "extrapolated" * bool(outside),
        )
        for (value, u), result, u_result, outside in zip(
            given, found.values, found.u, found.extrapolated, strict=True
        )
    )
    return Table(f"From {axes[0]} to {axes[1]}", [*header, ""], list(rows), left=0)
