"""The fits and residuals of curves and of aerostatic weighing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from masscal.arrays import Floats
from masscal.plots import canvas
from masscal.plots.canvas import expect, label, legend_above, points, stacked
from masscal.plots.panels import panel_grid
from masscal.regression import Aerostatic, Curve, ScaleFit

_BAND = "#cfe3f2"


def curve_fit(curve: Curve, *, x_unit: str = "", y_unit: str = "") -> Figure:
    """The points and the curve; their distance from it beside the curve's own u; and the
    normalised residuals. Bars and the band are standard uncertainties."""
    x, y = expect(curve, Curve).x, curve.y
    figure, (top, middle, bottom) = stacked(5.4, rows=3)
    suspect = np.isin(np.arange(len(x)), curve.suspects)
    grid = np.linspace(x.min(), x.max(), 200)
    along = curve.y_at(grid)
    top.plot(grid, along.values, color="black", linewidth=0.8, label="curve")
    points(top, x, y, suspect, xerr=curve.u_x, yerr=curve.u_y)
    middle.fill_between(grid, -along.u, along.u, color=_BAND, label="u of the curve")
    middle.axhline(0, color="black", linewidth=0.8)
    points(middle, x, y - curve.y_at(x).values, suspect, xerr=curve.u_x, yerr=curve.u_y)
    canvas.normalised_points(bottom, x, curve.normalised_residuals, suspect)
    x_unit, y_unit = (f" [{label(unit)}]" if unit else "" for unit in (x_unit, y_unit))
    top.set_ylabel(f"y{y_unit}")
    middle.set_ylabel(f"y − curve{y_unit}")
    bottom.set_xlabel(f"x{x_unit}")
    legend_above(figure)
    return figure


def scale_fit(
    fit: ScaleFit, *, nominal: Floats | None = None, unit: str = "", coverage: float = 0.95
) -> Figure:
    """What was observed at each point, the fit with its expanded uncertainty, and the normalised
    residuals. The points are placed by their `nominal` values, or else numbered."""
    positions = np.arange(len(expect(fit, ScaleFit).fitted), dtype=float)
    x = positions if nominal is None else nominal
    figure, (upper, lower) = stacked(4.0, rows=2)
    order, suspect = np.argsort(x), np.isin(positions, fit.suspects)
    fitted, reach = fit.fitted[order], fit.expanded_u_fitted(coverage)[order]
    upper.fill_between(x[order], fitted - reach, fitted + reach, color=_BAND, label="U of the fit")
    upper.plot(x[order], fitted, color="black", linewidth=0.8, label="fit")
    points(upper, x, fit.observed, suspect)
    canvas.normalised_points(lower, x, fit.normalised_residuals, suspect)
    unit = f" [{label(unit)}]" if unit else ""
    upper.set_ylabel("W" if nominal is None else f"correction{unit}")
    lower.set_xlabel("point" if nominal is None else f"nominal value{unit}")
    legend_above(figure)
    return figure


def _column(result: Aerostatic, field: str) -> Floats:
    return np.array([getattr(point, field) for point in result.points], dtype=float)


def _suspects(result: Aerostatic) -> Any:
    return np.array([point.name in result.suspects for point in result.points])


def aerostatic_fit(result: Aerostatic, *, names: Sequence[str] | None = None) -> Figure:
    """The differences against the air density, with a panel for each pair of loads in `names`."""
    loads = [point.loads for point in expect(result, Aerostatic).points]
    known = list(dict.fromkeys(loads))
    names = known if names is None else names
    figure, panels = panel_grid(known, names, 0.8, across=1 if len(known) == 1 else 2)
    x, u_x, fitted_x, y, u_y, fitted_y = (
        _column(result, prefix + field)
        for field in ("air_density_kg_m3", "difference_mg")
        for prefix in ("", "u_", "fitted_")
    )
    for at, axes in panels:
        own = np.flatnonzero(np.array(loads) == known[at])
        own = own[np.argsort(fitted_x[own])]
        axes.plot(fitted_x[own], fitted_y[own], color="black", linewidth=0.8)
        points(axes, x[own], y[own], _suspects(result)[own], xerr=u_x[own], yerr=u_y[own])
        axes.set_xlabel("air density [kg/m³]", fontsize=7, labelpad=2)
        axes.set_ylabel("difference [mg]", fontsize=7, labelpad=2)
        axes.yaxis.set_major_locator(MaxNLocator(4))
    return figure


def aerostatic_residuals(result: Aerostatic) -> Figure:
    """Each difference less the fit, and its normalised residual, against the air density."""
    x = _column(expect(result, Aerostatic), "air_density_kg_m3")
    residuals = _column(result, "difference_mg") - _column(result, "fitted_difference_mg")
    u, normalised = _column(result, "u_difference_mg"), _column(result, "normalised")
    figure, lower = canvas.residual_pair(x, residuals, u, normalised, _suspects(result))
    lower.set_xlabel("air density [kg/m³]")
    legend_above(figure)
    return figure
