from pathlib import Path
from typing import Any

import click

from masscal import regression
from masscal.cli import flags, runner
from masscal.results import Result


@runner.command(*flags.MONTE_CARLO, *flags.ANALYSIS)
@click.argument("job", type=flags.PATH)
@click.option(
    "--hydrostatic",
    type=flags.PATH,
    metavar="TABLE",
    help="Compare the results with these independent volumes or corrections, by En numbers.",
)
@click.option(
    "--u-volume",
    "wanted_u_volume_cm3",
    type=float,
    metavar="CM3",
    help="Say what span of air density is needed to give the volumes this uncertainty, in cm³.",
)
@flags.solver_option
def command(run: runner.Run, job: Path, hydrostatic: Path | None, **options: Any) -> Result:
    """Find masses and volumes from comparisons at several air densities.

    JOB is a job as for `masscal calibrate`. Leave the volume of a weight empty to have it fitted.
    Monte Carlo repeats the fit in every trial.

    \b
    Example:
      masscal aerostatic examples/aerostatic --hydrostatic examples/hydrostatic.csv
    """
    independent = run.reading(hydrostatic) if hydrostatic else ()
    result = regression.aerostatic(run.job(job), hydrostatic=independent, **options)
    return run.validated(result, result.monte_carlo)
