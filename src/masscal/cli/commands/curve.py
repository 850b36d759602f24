from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from masscal.cli.options import echo_json, json_option, strict_option
from masscal.cli.outputs import Outputs, report_option
from masscal.cli.refits import refit_options, run_refits, solver_option
from masscal.errors import ConvergenceError, InputError, RowError

if TYPE_CHECKING:
    from masscal.regression import Curve
    from masscal.regression.points import PointTable

Uses = tuple[tuple[float, float], ...]


def _fit(path: Path, table: "PointTable", shared_u: tuple[float, float], **options: Any) -> "Curve":
    import numpy as np

    from masscal.regression import fit_curve

    arguments: dict[str, Any] = table.columns | options
    if any(shared_u):
        arguments["factor"] = np.repeat(np.diag(shared_u), len(table.origins), axis=0)
    try:
        return fit_curve(**arguments)
    except RowError as error:
        raise InputError(f"{table.origins[error.row or 0]}: {error}") from None
    except (InputError, ConvergenceError) as error:
        raise type(error)(f"{path}: {error}") from None


@click.command("curve")
@click.argument("path", metavar="POINTS", type=click.Path(path_type=Path))
@click.option("--degree", type=int, default=1, show_default=True, help="Of the polynomial.")
@click.option("--rescale", is_flag=True, help="Multiply the covariance by chi2/dof.")
@click.option(
    "--shared-u-x",
    type=click.FloatRange(min=0),
    default=0.0,
    metavar="U",
    help="An error that all x share.",
)
@click.option(
    "--shared-u-y",
    type=click.FloatRange(min=0),
    default=0.0,
    metavar="U",
    help="An error that all y share.",
)
@click.option(
    "--x",
    "xs",
    type=(float, float),
    multiple=True,
    metavar="X U",
    help="Find y for this x. May be repeated.",
)
@click.option(
    "--y",
    "ys",
    type=(float, float),
    multiple=True,
    metavar="Y U",
    help="Find x for this y. May be repeated.",
)
@click.option(
    "--compare-degrees", "compare", is_flag=True, help="Also fit other degrees, and suggest one."
)
@solver_option
@refit_options
@report_option
@strict_option
@json_option
def command(
    path: Path,
    degree: int,
    rescale: bool,
    shared_u_x: float,
    shared_u_y: float,
    xs: Uses,
    ys: Uses,
    compare: bool,
    solver: Literal["qr", "svd"],
    trials: float | None,
    seed: int | None,
    threads: int | None,
    report: Path | None,
    strict: bool,
    as_json: bool,
) -> None:
    """Fit a polynomial to points with uncertain x and y, and use it both ways.

    POINTS is a table with the columns x, u x, y, u y and, if need be, correlation.

    \b
    Example:
      masscal curve examples/curve/points.csv --degree 2 --y 120.3 0.002
    """
    import numpy as np

    from masscal.io.text import read_file
    from masscal.regression import compare_degrees, suggest_degree
    from masscal.regression.points import read_point_table

    outputs = Outputs([report], [path])
    table = read_point_table(path)
    curve = _fit(
        path, table, (shared_u_x, shared_u_y), degree=degree, rescale=rescale, solver=solver
    )
    units, document = (table.x_unit, table.y_unit), curve.to_json()
    warnings, uses = [*curve.warnings, *table.warnings], []
    for axes, use, given in (("xy", curve.y_at, xs), ("yx", curve.x_at, ys)):
        if given:
            found = use(*np.transpose(given))
            warnings += found.warnings
            uses.append((axes, np.array(given), found))
            names = ("values", "u", "covariance", "extrapolated")
            document[f"{axes[1]}_at"] = {name: getattr(found, name).tolist() for name in names}
    if degrees := compare_degrees(curve) if compare else ():
        document["degrees"] = [asdict(one) for one in degrees]
        document["suggested_degree"] = suggest_degree(degrees)
    elif compare:
        warnings.append("There are too few points to compare degrees.")
    refits = run_refits(curve.monte_carlo, trials, seed, threads)

    sources = [read_file(path).source] if report else []
    curve = curve.with_monte_carlo(refits) if refits else curve
    view = curve._view(units=units, uses=uses, degrees=degrees)
    view = view.adding(warnings=warnings, sources=sources)
    with outputs.writing(curve, view):
        if as_json:
            document |= {"x_unit": units[0], "y_unit": units[1], "warnings": warnings}
            echo_json(document | {"monte_carlo": refits and refits.to_json()})
        else:
            click.echo(view.text())
    if strict and not curve.passed:
        click.get_current_context().exit(1)
