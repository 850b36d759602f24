from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from masscal.cli.monte_carlo import MonteCarloFlags, monte_carlo_options
from masscal.cli.options import echo_json, json_option, strict_option, threads_option
from masscal.cli.outputs import Outputs, file_option, report_option
from masscal.cli.references import load_job, references_option

if TYPE_CHECKING:
    from masscal.calibration.records import Method
    from masscal.model.model import Backend


@click.command("calibrate")
@click.argument("job_path", metavar="JOB", type=click.Path(path_type=Path))
@click.option(
    "--method",
    type=click.Choice(["gauss-markov", "wls", "ols", "orthogonal"]),
    default="gauss-markov",
    show_default=True,
    help="How the comparisons are weighted.",
)
@click.option(
    "--combination",
    "combinations",
    multiple=True,
    metavar="'A + B'",
    help="Also report this sum or difference of weights. May be repeated.",
)
@references_option
@report_option
@file_option("--dcc", ".xml", text="Write a Digital Calibration Certificate.")
@file_option(
    "--output",
    *(".xlsx", ".csv", ".json"),
    text="Write the results and their covariance, with every digit. May be repeated.",
    multiple=True,
)
@monte_carlo_options
@threads_option
@click.option(
    "--backend",
    type=click.Choice(["core", "reference"]),
    default="core",
    show_default=True,
    help="The reference computes the same bits in numpy, slowly.",
)
@click.option("--details", is_flag=True, help="Print every table whole, and every check.")
@strict_option
@json_option
def command(
    job_path: Path,
    method: "Method",
    combinations: tuple[str, ...],
    references: tuple[Path, ...],
    report: Path | None,
    dcc: Path | None,
    output: tuple[Path, ...],
    monte_carlo: MonteCarloFlags,
    threads: int | None,
    backend: "Backend",
    details: bool,
    strict: bool,
    as_json: bool,
) -> None:
    """Find the corrections of a job's weights and their covariance.

    JOB is a folder of tables or one workbook; `masscal init` writes one to fill in.

    \b
    Example:
      masscal calibrate examples/kilogram --monte-carlo 1000000 --seed 0
      masscal calibrate examples/kilogram --report kilogram.html --dcc kilogram.xml
    """
    from masscal import calibration
    from masscal.calibration.estimates import parse_combination

    job = load_job(job_path, references)
    outputs = Outputs([report, dcc, *output], [*dict(job.sources), monte_carlo.checkpoint])
    names = [weight.name for weight in job.weights]
    asked = (parse_combination(text, names) for text in combinations)
    job = replace(job, combinations=(*job.combinations, *asked))

    result = calibration.calibrate(job, method, backend=backend)
    if monte_carlo.wanted:
        outputs.rehearse(result)
    if trials := monte_carlo.run(result, threads=threads, backend=backend):
        result = result.with_monte_carlo(trials)
    with outputs.writing(result):
        if as_json:
            echo_json(result.to_json())
        else:
            click.echo(result._view().text(details))
    if strict and not result.passed:
        click.get_current_context().exit(1)
