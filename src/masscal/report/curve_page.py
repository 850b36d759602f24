"""The report of a calibration curve."""

from collections.abc import Sequence

from masscal.environment import software_versions
from masscal.montecarlo import MonteCarlo
from masscal.regression import Curve
from masscal.report import curve as tables
from masscal.report.monte_carlo_page import monte_carlo_blocks, refit_findings
from masscal.report.pictures import picture
from masscal.view.page import (
    MOST_ROWS,
    Block,
    Page,
    Table,
    Text,
    counted,
    footer,
    provenance,
    verdict_notices,
)


def summary(curve: Curve, failed: Sequence[str] = (), warnings: Sequence[str] = ()) -> list[Block]:
    notices = verdict_notices([*curve.warnings, *failed], warnings, curve.p_value is not None)
    return [*notices, tables.coefficient_table(curve), Text(f"{tables.fit_text(curve)}.")]


def page(
    curve: Curve,
    *,
    units: tuple[str, str] = ("", ""),
    uses: Sequence[Table] = (),
    warnings: Sequence[str] = (),
    trials: MonteCarlo | None = None,
    sources: Sequence[tuple[str, str]] = (),
) -> Page:
    """`uses` are tables of values through the curve, and of other degrees."""
    from masscal import plots

    failed, notes = refit_findings(trials)
    others = [text for text in (*warnings, *notes) if text not in curve.warnings]
    caption = (
        "The points and the curve; each point's distance from the curve; and how many standard "
        "deviations it is from the curve of all the others. Bars are standard uncertainties."
    )
    digits = Text(
        "The coefficients are correlated, so their rounded values are not enough to evaluate the "
        "curve or its uncertainty. The JSON result has every digit and the covariance."
    )
    title = "Calibration curve"
    return Page(
        title,
        f"Degree {curve.degree}, through {counted(len(curve.x), 'point')}, by generalised distance "
        "regression",
        {
            "": [*summary(curve, failed, others), digits, *uses],
            "Fit and residuals": [
                picture(caption, plots.curve_fit, curve, x_unit=units[0], y_unit=units[1]),
                tables.residual_table(curve, *units, most=MOST_ROWS),
            ],
            "Monte Carlo": list(monte_carlo_blocks(trials, "coefficient")),
            "Provenance": provenance(software_versions(), sources),
        },
        footer(title, len(curve.warnings) + len(failed)),
    )
