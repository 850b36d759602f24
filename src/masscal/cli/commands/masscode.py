from pathlib import Path

import click

from masscal.cli.options import echo_json, json_option, strict_option


@click.command("masscode")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--to-job",
    "job_path",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Also convert FILE to a job: a new folder, or a workbook if DIR ends in .xlsx.",
)
@strict_option
@json_option
def command(file: Path, job_path: Path | None, strict: bool, as_json: bool) -> None:
    """Evaluate an input file of the NIST Mass Code as that program does.

    \b
    Example:
      masscal masscode examples/masscode-simulated.txt --to-job converted
    """
    from masscal import io, masscode
    from masscal.masscode.evaluation import Evaluation

    run = masscode.read(file)
    results = masscode.analyse(run)
    if job_path is not None:
        io.save(masscode.to_job(run), job_path)
        click.echo(f"Wrote the job {job_path}. Fit it with: masscal calibrate {job_path}", err=True)
    if as_json:
        echo_json(Evaluation(results, run).to_json())
    else:
        click.echo(Evaluation(results, run))
    if strict and not Evaluation(results, run).passed:
        click.get_current_context().exit(1)
