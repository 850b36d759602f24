from pathlib import Path
from typing import Any

import click

from masscal import history
from masscal.cli import flags, runner
from masscal.results import Result


@runner.command(*flags.ANALYSIS)
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=flags.PATH)
@click.option(
    "--baseline",
    type=click.IntRange(min=2),
    metavar="N",
    help="Take the accepted values and the limits from the first N runs [default: all].",
)
@click.option(
    "--columns",
    metavar="'A,B,...'",
    help="The headers of a file that has only numbers. Write # for a column to ignore.",
)
@click.option(
    "--dof",
    type=click.FloatRange(min=0, min_open=True),
    metavar="N",
    help="The degrees of freedom of a table's deviations, if it has no column for them.",
)
def command(
    run: runner.Run, paths: tuple[Path, ...], columns: str | None, **options: Any
) -> Result:
    """Draw control charts of check standards and balances.

    The command also gives the accepted values for your next job. Each FILE is a result of calibrate
    (.json) or a table with a row for each run. A table has the column `correction [mg]`, and it may
    have `date` or `year`, `check`, `balance`, `deviation [mg]` and `dof`.

    \b
    Example:
      masscal history results/*.json --report history.html
    """
    run.protect(*paths)
    return history.load(paths, columns=columns.split(",") if columns else None, **options)
