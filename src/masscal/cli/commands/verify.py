from pathlib import Path

import click

from masscal.cli.long_runs import progress_bar
from masscal.cli.options import echo_json, json_option, threads_option


def _print_schema(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        from masscal.calibration import json_schema

        echo_json(json_schema())
        context.exit()


@click.command("verify")
@click.argument("path", metavar="RESULT.json", type=click.Path(path_type=Path))
@click.option(
    "--schema",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_schema,
    help="Print the JSON Schema of a result file, and exit.",
)
@threads_option
@json_option
def command(path: Path, threads: int | None, as_json: bool) -> None:
    """Recompute a stored calibration and say whether the bits agree.

    The exit status is 1 if they do not.

    \b
    Example:
      masscal calibrate examples/kilogram --monte-carlo 1e6 --json > result.json
      masscal verify result.json
    """
    from masscal.calibration import load_result, verify

    stored = load_result(path)
    with progress_bar("Monte Carlo", "trials") as progress:
        found = verify(stored, threads=threads, progress=progress)
    if as_json:
        echo_json(found.to_json())
    else:
        click.echo(found)
    if not found.agrees:
        click.get_current_context().exit(1)
