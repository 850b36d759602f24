from pathlib import Path

import click

from masscal import certificate
from masscal.cli import flags, runner
from masscal.view import Section, Text, View


@runner.command()
@click.argument("folder", type=flags.PATH)
def command(run: runner.Run, folder: Path) -> runner.Answer:
    """Copy the certificate's templates and catalogues, so that you can change them.

    FOLDER must be new or empty. To use a copy, name it in a job's setting certificate.pdf_template,
    certificate.html_template or certificate.catalogue.

    \b
    Example:
      masscal templates our-layout
    """
    files = [str(path) for path in certificate.export_templates(folder)]
    view = View(sections=[Section("", lambda: [Text(f"Wrote {name}") for name in files])])
    return runner.Answer(view=view, keys={"files": files})
