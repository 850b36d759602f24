"""The view of a continuous scale's calibration."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from masscal.arrays import Floats
from masscal.view import Block, Columns, Figure, Findings, Level, Section, Table, Text, View
from masscal.view.cells import Number, counted, degrees_of_freedom, matched, uncertainty, with_unit
from masscal.view.tables import correlation_table, residual_table

if TYPE_CHECKING:
    from masscal.regression.scale import ScaleFit


def _method(fit: "ScaleFit", unit: str) -> Iterator[Block]:
    yield Text(f"Branch {fit.plan}.")
    if found := fit.components:
        of_y, of_x = (
            f"{uncertainty(math.sqrt(variance))} {unit}".rstrip()
            for variance in (found.variance_y, found.variance_x)
        )
        yield Text(
            f"The replicates give a standard deviation of {of_y} for the standard and {of_x} for "
            f"the device, with {found.dof} degrees of freedom."
        )
    elif fit.variance_factor is not None:
        yield Text("The scatter about the curve gives the size of the type A uncertainty.")


def scale_view(
    fit: "ScaleFit", *, nominal: Floats | None = None, unit: str = "", coverage: float = 0.95
) -> View:
    """With `nominal`, the parameters are those of a polynomial in it, and W is the correction."""
    names = [f"b{at}" for at in range(len(fit.estimate))]
    expanded = f"U ({100 * coverage:.4g} %)"
    if nominal is None:
        caption, quantity = "Parameters", "W"
        points: Columns = {"point": list(map(Number, range(len(fit.fitted))))}
    else:
        terms = (name + ("", " L", f" L^{k}")[min(k, 2)] for k, name in enumerate(names))
        load = with_unit("L", unit)
        caption = (
            f"Correction = standard - device = {' + '.join(terms)}, at the nominal value {load}"
        )
        quantity, points = "correction", {load: list(map(Number, nominal))}

    def parameters() -> Iterator[Block]:
        columns: Columns = {
            "parameter": names,
            "value": list(map(matched, fit.estimate, fit.u)),
            "u": list(map(uncertainty, fit.u)),
            "dof": list(map(degrees_of_freedom, fit.dof)),
            expanded: list(map(uncertainty, fit.expanded_u(coverage))),
        }
        yield Table(caption, columns)
        yield from _method(fit, unit)

    def at_points() -> Iterator[Block]:
        columns: Columns = {
            with_unit(quantity, unit): list(map(matched, fit.fitted, fit.u_fitted)),
            with_unit("u", unit): list(map(uncertainty, fit.u_fitted)),
            with_unit(expanded, unit): list(map(uncertainty, fit.expanded_u_fitted(coverage))),
        }
        yield Table("The curve at each point", points | columns, keep="first")
        yield Text(
            "These uncertainties are those of the curve. A new reading adds its own scatter."
        )

    def evidence() -> Iterator[Block]:
        yield Figure(
            "The upper plot shows the points, and the curve with its expanded uncertainty. The "
            "lower plot shows by how many standard deviations each point differs from the curve "
            "through all the others.",
            "scale_fit",
            fit,
            {"nominal": nominal, "unit": unit, "coverage": coverage},
        )
        columns: Columns = {
            with_unit("observed", unit): list(map(matched, fit.observed, fit.u_fitted)),
            with_unit("residual", unit): list(map(matched, fit.residuals, fit.u_fitted)),
        }
        normalised = fit.normalised_residuals.tolist()
        yield residual_table("Residuals", points | columns, normalised, fit.suspects)

    def details() -> Iterator[Block]:
        scales = fit.u + (fit.u == 0)
        if len(names) > 1:
            matrix = (fit.covariance / scales / scales[:, None]).tolist()
            yield correlation_table("Correlations of the parameters", names, matrix)
        yield from (Text(one.message) for one in fit.checks if one.passed)

    return View(
        "Continuous scale",
        f"{counted(len(fit.fitted), 'point')}, evaluated after Palenčár and Jankura",
        [
            Section("", parameters),
            Section("", at_points),
            Section(
                "Fit and residuals", evidence, Level.DETAILS if fit.passed else Level.ATTENTION
            ),
            Section("", details, Level.DETAILS),
        ],
        Findings.of(fit.checks, fit.warnings),
    )
