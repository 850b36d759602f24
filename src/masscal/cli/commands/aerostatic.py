from pathlib import Path
from typing import Literal

import click

from masscal.cli.options import echo_json, json_option, strict_option
from masscal.cli.outputs import Outputs, report_option
from masscal.cli.refits import refit_options, run_refits, solver_option


@click.command("aerostatic")
@click.argument("job_path", metavar="JOB", type=click.Path(path_type=Path))
@click.option(
    "--hydrostatic",
    type=click.Path(path_type=Path),
    metavar="TABLE",
    help="Independent volumes or corrections to compare with, by En numbers.",
)
@click.option(
    "--u-volume",
    type=float,
    metavar="CM3",
    help="The wanted uncertainty of the volumes, in cm³; says what span of air density it needs.",
)
@solver_option
@refit_options
@report_option
@strict_option
@json_option
def command(
    job_path: Path,
    hydrostatic: Path | None,
    u_volume: float | None,
    solver: Literal["qr", "svd"],
    trials: float | None,
    seed: int | None,
    threads: int | None,
    report: Path | None,
    strict: bool,
    as_json: bool,
) -> None:
    """Find masses and volumes from comparisons at several air densities.

    JOB is as for `masscal calibrate`. A weight with an empty volume gets one fitted.

    \b
    Example:
      masscal aerostatic examples/aerostatic --hydrostatic examples/hydrostatic.csv
    """
    from masscal.io import load
    from masscal.io.text import read_file
    from masscal.regression import aerostatic

    job = load(job_path)
    outputs = Outputs([report], [*dict(job.sources), hydrostatic])
    result = aerostatic(
        job, hydrostatic=hydrostatic or (), wanted_u_volume_cm3=u_volume, solver=solver
    )
    refits = run_refits(result.monte_carlo, trials, seed, threads, job.settings.coverage)
    sources = [read_file(hydrostatic).source] if hydrostatic and report else []
    result = result.with_monte_carlo(refits) if refits else result
    with outputs.writing(result, result._view().adding(sources=sources)):
        if as_json:
            echo_json(result.to_json())
        else:
            click.echo(result)
    if strict and result.failed_checks:
        click.get_current_context().exit(1)
