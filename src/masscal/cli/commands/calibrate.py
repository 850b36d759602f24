from dataclasses import replace
from importlib import import_module
from pathlib import Path

import click

import masscal
from masscal.calibration import Calibration
from masscal.calibration.as_found import as_found_path, as_found_result
from masscal.calibration.estimates import parse_combination
from masscal.calibration.records import METHODS, Method
from masscal.cli import flags, runner
from masscal.job import Job
from masscal.model.model import Backend
from masscal.results import Result


def _as_found(run: runner.Run, result: Calibration, given: Path | None) -> Calibration | None:
    def read_job(path: Path) -> Job:
        # --references serves this job too, unless it states its references itself.
        job = masscal.load(path)
        references = (weight for weight in job.weights if weight.role == "reference")
        stated = all(
            (w.correction_mg, w.conventional_correction_mg) != (None, None) for w in references
        )
        return run.completed(job, () if stated else run.references)

    run.protect(as_found_path(result.job, given))
    return as_found_result(result, given, read_job)


def _add_certificates(
    run: runner.Run,
    dcc_files: list[Path],
    found: Calibration | None,
    job: Job,
    language: str | None,
) -> None:
    # Both modules need lxml, which is slow to load.
    xml = import_module("masscal.dcc.writing").certificate_xml
    for path in dcc_files:
        run.makers[path] = lambda result: (xml(result, found), ())
    if run.certificate:
        files, suffix = import_module("masscal.certificate.files"), run.certificate.suffix
        run.protect(*files.named_files(job))
        run.makers[run.certificate] = lambda result: files.render(result, found, suffix, language)


@runner.command(
    flags.REFERENCES,
    *flags.MONTE_CARLO,
    *flags.LONG_MONTE_CARLO,
    flags.CERTIFICATE,
    flags.DCC,
    *flags.ANALYSIS,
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
    "--as-found",
    type=flags.PATH,
    metavar="JOB|F.json",
    help="The weights as they arrived, for the certificate. JOB then holds them as left.",
)
@click.option(
    "--language",
    metavar="CODE",
    help="The language of the certificate: en, de, fr or es [default: that of the job].",
)
@click.option(
    "--backend",
    type=click.Choice(["core", "reference"]),
    default="core",
    show_default=True,
    help="The reference calculates exactly the same result in numpy, but slowly.",
)
def command(
    run: runner.Run,
    path: Path,
    method: Method,
    combination: tuple[str, ...],
    as_found: Path | None,
    language: str | None,
    backend: Backend,
) -> Result:
    """Find the corrections of a job's weights and their uncertainties.

    JOB is a folder of tables or one workbook. `masscal init` writes one that you can fill in.

    \b
    Examples:
      masscal calibrate examples/kilogram --accelerate --digits 3 --seed 0
      masscal calibrate examples/kilogram --accelerate --report kilogram.html --dcc kilogram.xml
      masscal calibrate examples/kilogram --certificate kilogram.pdf --language de
    """
    dcc_files = [output for output in run.outputs if output.suffix.lower() == ".xml"]
    if language and not run.certificate:
        raise click.UsageError("--language applies to a certificate. Add --certificate F.pdf.")
    if as_found and not (run.certificate or dcc_files):
        raise click.UsageError("--as-found applies to a certificate. Add --certificate or --dcc.")
    job = run.job(path)
    asked = (parse_combination(text, [one.name for one in job.weights]) for text in combination)
    job = replace(job, combinations=(*job.combinations, *asked))
    result = masscal.calibrate(job, method, backend=backend)
    if run.certificate or dcc_files:
        _add_certificates(run, dcc_files, _as_found(run, result, as_found), job, language)
    return run.validated(result, lambda **how: masscal.monte_carlo(result, backend=backend, **how))
