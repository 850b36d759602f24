# ruff: noqa: N999
from pathlib import Path

import click

from masscal import importers
from masscal.cli import flags, runner
from masscal.cli.scheme_arguments import read_deviation
from masscal.cli.terminal import note


@runner.command(*flags.ANALYSIS)
@click.argument("file", type=flags.PATH)
@click.argument("job", type=flags.PATH)
@click.option(
    "--accepted-deviation",
    metavar="S",
    help="The comparator's standard deviation of one cycle, such as 0.03mg. MC Link does not "
    "export it.",
)
def command(
    run: runner.Run, file: Path, job: Path, accepted_deviation: str | None
) -> runner.Answer:
    """Turn an MC Link export or a NIST Mass Code file into a job.

    JOB becomes a new folder or, if it ends in .xlsx, a workbook. The other program's results are
    printed beside masscal's, with what the file lacks.

    \b
    Example:
      masscal import examples/mclink-simulated.xml my-job --accepted-deviation 0.02mg
    """
    run.protect(file, job)
    deviation_mg = None if accepted_deviation is None else read_deviation(accepted_deviation)
    found = importers.convert(file, accepted_deviation_mg=deviation_mg)
    paths = found.save(job)
    for path in paths:
        note(f"Wrote the job {path}. Calibrate it with: masscal calibrate {path}")
    return runner.Answer(found, keys={"paths": list(map(str, paths))})
