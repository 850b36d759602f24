from pathlib import Path

import click

from masscal import calibration
from masscal.cli import flags, runner
from masscal.results import Result


@runner.command(flags.THREADS, flags.REPORT, flags.DETAILS, strict=True)
@click.argument("path", metavar="RESULT.json", type=flags.PATH, required=False)
@click.option("--schema", is_flag=True, help="Only print the JSON Schema of a result file.")
def command(run: runner.Run, path: Path | None, schema: bool) -> Result | runner.Answer:
    """Calculate a stored result again, and say whether it is reproduced.

    The exit status is 1 if it is not.

    \b
    Example:
      masscal calibrate examples/kilogram --monte-carlo 1e6 --json > result.json
      masscal verify result.json
    """
    if schema:
        run.as_json, run.outputs = True, ()
        return runner.Answer(keys=calibration.json_schema())
    if path is None:
        raise click.UsageError("Give the result file to verify.")
    stored = calibration.load_result(run.reading(path))
    run.protect(*dict(stored.job.sources))
    with run.working("Monte Carlo", "trials") as work:
        return calibration.verify(stored, **work)
