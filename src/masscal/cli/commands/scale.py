from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from masscal.cli import flags, runner
from masscal.errors import InputError, RowError
from masscal.regression import ScalePlan, TypeA
from masscal.regression.scale_table import read_scale_table
from masscal.view import Block, Notice, Section, Text, View

_KNOWN = {
    "--sigma-standard": ("sigma_y", "σ_Y, the standard deviation of the standard; 0 for weights."),
    "--sigma-device": ("sigma_x", "σ_X, the standard deviation of one reading of the device."),
    "--sigma-xy": ("sigma_xy", "σ_XY, the type A covariance of the two; 0 if independent."),
    "--k": ("k", "σ_X / σ_Y."),
    "--k-y": ("k_y", "u_Y² / σ_Y², where u_Y is the largest 'u standard'."),
    "--k-x": ("k_x", "u_X² / σ_X², where u_X is the largest 'u device'."),
    "--k-xy": ("k_xy", "The type B covariance u_XY divided by σ_XY."),
    "--xy-over-y": ("xy_over_y", "σ_XY / σ_Y²."),
    "--xy-over-x": ("xy_over_x", "σ_XY / σ_X²."),
}
_ADVICE = (
    "State what you know of the scatter, for example --sigma-standard 0 if the standard is a set "
    "of weights, and --sigma-device. See masscal scale --help."
)


def _type_a_options(function: Callable[..., runner.Answer]) -> Callable[..., runner.Answer]:
    for flag, (name, text) in reversed(_KNOWN.items()):
        kind = click.FLOAT if "xy" in name else click.FloatRange(min=0)
        function = click.option(flag, name, type=kind, metavar="NUMBER", help=text)(function)
    return function


def _planned(plan: ScalePlan, warnings: tuple[str, ...]) -> runner.Answer:
    lacking = Notice("failed", f"Branch {plan.branch}: it needs one of these", plan.needs)
    blocks: list[Block] = [Text(f"Branch {plan}.")] if plan.evaluable else [lacking, Text(_ADVICE)]
    view = View("Plan of a continuous scale", sections=[Section("", lambda: blocks)])
    keys = {"plan": asdict(plan), "warnings": warnings, "passed": plan.evaluable}
    return runner.Answer(None, view.adding(warnings=warnings), keys)


@runner.command(*flags.ANALYSIS)
@click.argument("path", metavar="TABLE", type=flags.PATH)
@click.option(
    "--degree",
    type=click.IntRange(0, 10),
    default=1,
    show_default=True,
    help="The degree of the polynomial.",
)
@_type_a_options
@click.option(
    "--correlation-b",
    type=click.FloatRange(-1, 1),
    default=0.0,
    metavar="R",
    help="The correlation of 'u standard' and 'u device'.",
)
@click.option(
    "--negligible-type-b",
    is_flag=True,
    help="The 'u' columns are too small to move the curve. They still add to its uncertainty.",
)
@click.option(
    "--coverage",
    "probability",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.95,
    show_default=True,
    metavar="P",
    help="The coverage probability of U.",
)
@click.option("--plan", is_flag=True, help="Only say whether the experiment can be evaluated.")
def command(
    run: runner.Run,
    path: Path,
    *,
    degree: int,
    correlation_b: float,
    negligible_type_b: bool,
    probability: float,
    plan: bool,
    **type_a: Any,
) -> runner.Answer:
    """Calibrate a continuous scale, such as a balance's, against a standard.

    TABLE has the columns standard and device, with a row for each reading. The result is the
    correction, standard - device, as a polynomial. The column 'u standard' is a type B uncertainty
    that all points share. State what you know of the scatter, or take 10 readings at each point.

    \b
    Example:
      masscal scale examples/scale/readings.csv --sigma-standard 0
    """
    table, known = read_scale_table(run.reading(path)), TypeA(**type_a)
    standard, unit = table.columns["standard"], table.unit
    try:
        scale = table.scale(degree, correlation_b, negligible_type_b)
        found = scale.plan(known, replicates=standard.shape[1])
        if plan:
            return _planned(found, table.warnings)
        if "device" not in table.columns:
            raise InputError("the table has no readings in 'device'. Add them, or use --plan.")
        if not found.evaluable:
            raise InputError(" ".join([f"branch {found}.", _ADVICE, *table.warnings]))
        names = [f"the point at {nominal:.12g} {unit}".rstrip() for nominal in table.nominal]
        fit = scale.evaluate(standard, table.columns["device"], known, names=names)
    except RowError as error:
        raise InputError(f"{table.origins[error.row or 0]}: {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    keys = {
        "unit": unit,
        "nominal": table.nominal.tolist(),
        "coverage": probability,
        "expanded_u": fit.expanded_u(probability).tolist(),
        "expanded_u_fitted": fit.expanded_u_fitted(probability).tolist(),
        "warnings": [*fit.warnings, *table.warnings],
    }
    view = fit._view(nominal=table.nominal, unit=unit, coverage=probability)
    return runner.Answer(fit, view.adding(warnings=table.warnings), keys)
