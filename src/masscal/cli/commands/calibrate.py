from dataclasses import replace
from pathlib import Path

import click

import masscal
from masscal.calibration.estimates import parse_combination
from masscal.calibration.records import METHODS, Method
from masscal.cli import flags, runner
from masscal.model.model import Backend
from masscal.results import Result


@runner.command(
    flags.REFERENCES, *flags.MONTE_CARLO, *flags.LONG_MONTE_CARLO, flags.DCC, *flags.ANALYSIS
)
@click.argument("path", metavar="JOB", type=flags.PATH)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="gauss-markov",
    show_default=True,
    help="How the comparisons are weighted.",
)
@click.option(
    "--combination",
    multiple=True,
    metavar="'A + B'",
    help="Also report this sum or difference of weights. May be repeated.",
)
@click.option(
    "--backend",
    type=click.Choice(["core", "reference"]),
    default="core",
    show_default=True,
    help="The reference calculates exactly the same result in numpy, but slowly.",
)
def command(
    run: runner.Run, path: Path, method: Method, combination: tuple[str, ...], backend: Backend
) -> Result:
    """Find the corrections of a job's weights and their uncertainties.

    JOB is a folder of tables or one workbook. `masscal init` writes one that you can fill in.

    \b
    Examples:
      masscal calibrate examples/kilogram --monte-carlo 1000000 --seed 0
      masscal calibrate examples/kilogram --report kilogram.html --dcc kilogram.xml
    """
    job = run.job(path)
    asked = (parse_combination(text, [one.name for one in job.weights]) for text in combination)
    job = replace(job, combinations=(*job.combinations, *asked))
    result = masscal.calibrate(job, method, backend=backend)
    return run.validated(result, lambda **how: masscal.monte_carlo(result, backend=backend, **how))
