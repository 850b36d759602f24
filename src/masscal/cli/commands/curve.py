from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import numpy as np

from masscal.cli import flags, runner
from masscal.errors import ConvergenceError, InputError, RowError
from masscal.regression import Curve, compare_degrees, fit_curve, suggest_degree
from masscal.regression.points import PointTable, read_point_table

_SHARED: dict[str, Any] = {"type": click.FloatRange(min=0), "default": 0.0, "metavar": "U"}
_USE: dict[str, Any] = {"type": (float, float), "multiple": True}
Uses = tuple[tuple[float, float], ...]


def _fit(
    path: Path, table: PointTable, shared_u_x: float, shared_u_y: float, **options: Any
) -> Curve:
    if shared_u_x or shared_u_y:
        options["factor"] = np.repeat(np.diag([shared_u_x, shared_u_y]), len(table.origins), axis=0)
    options |= table.columns
    try:
        return fit_curve(**options)
    except RowError as error:
        raise InputError(f"{table.origins[error.row or 0]}: {error}") from None
    except (InputError, ConvergenceError) as error:
        raise type(error)(f"{path}: {error}") from None


@runner.command(*flags.MONTE_CARLO, *flags.ANALYSIS)
@click.argument("path", metavar="POINTS", type=flags.PATH)
@click.option("--degree", default=1, show_default=True, help="The degree of the polynomial.")
@click.option("--rescale", is_flag=True, help="Multiply the covariance by chi2/dof.")
@click.option("--shared-u-x", **_SHARED, help="The uncertainty of an offset that all x share.")
@click.option("--shared-u-y", **_SHARED, help="The uncertainty of an offset that all y share.")
@click.option("--x", **_USE, metavar="X U", help="Find y for this x. May be repeated.")
@click.option("--y", **_USE, metavar="Y U", help="Find x for this y. May be repeated.")
@click.option(
    "--compare-degrees", "compare", is_flag=True, help="Also fit other degrees, and suggest one."
)
@flags.solver_option
def command(
    run: runner.Run, path: Path, x: Uses, y: Uses, compare: bool, **options: Any
) -> runner.Answer:
    """Fit a polynomial to points whose x and y are both uncertain.

    POINTS is a table with the columns x, u x, y, u y and, if needed, correlation. You can use the
    curve to find y for a new x, or x for a new y. Monte Carlo repeats the fit in every trial.

    \b
    Example:
      masscal curve examples/curve/points.csv --degree 2 --y 120.3 0.002
    """
    table = read_point_table(run.reading(path))
    curve = _fit(path, table, **options)
    keys: dict[str, object] = {"x_unit": table.x_unit, "y_unit": table.y_unit}
    warnings, uses = [*curve.warnings, *table.warnings], []
    for axes, use, given in (("xy", curve.y_at, x), ("yx", curve.x_at, y)):
        if given:
            found = use(*np.transpose(given))
            warnings += found.warnings
            uses.append((axes, np.array(given), found))
            names = ("values", "u", "covariance", "extrapolated")
            keys[f"{axes[1]}_at"] = {name: getattr(found, name).tolist() for name in names}
    if degrees := compare_degrees(curve) if compare else ():
        keys |= {"degrees": [*map(asdict, degrees)], "suggested_degree": suggest_degree(degrees)}
    elif compare:
        warnings.append("There are too few points to compare degrees.")
    curve = run.validated(curve, curve.monte_carlo)
    view = curve._view(units=(table.x_unit, table.y_unit), uses=uses, degrees=degrees)
    keys["warnings"] = list(dict.fromkeys([*warnings, *curve.warnings]))
    return runner.Answer(curve, view.adding(warnings=warnings), keys)
