from pathlib import Path

import click

from masscal import io, masscode
from masscal.cli import flags, runner
from masscal.cli.terminal import note
from masscal.masscode.evaluation import Evaluation


@runner.command(*flags.ANALYSIS)
@click.argument("file", type=flags.PATH)
@click.option(
    "--to-job",
    type=flags.PATH,
    metavar="DIR",
    help="Also convert FILE to a job: a new folder, or a workbook if DIR ends in .xlsx.",
)
def command(run: runner.Run, file: Path, to_job: Path | None) -> Evaluation:
    """Evaluate an input file of the NIST Mass Code as that program does.

    \b
    Example:
      masscal masscode examples/masscode-simulated.txt --to-job converted
    """
    run.protect(to_job)
    stated = masscode.read(run.reading(file))
    result = Evaluation(masscode.analyse(stated), stated)
    if to_job:
        io.save(masscode.to_job(stated), to_job)
        note(f"Wrote the job {to_job}. Fit it with: masscal calibrate {to_job}")
    return result
