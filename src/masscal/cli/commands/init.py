from pathlib import Path

import click

from masscal.cli import flags, runner
from masscal.io.write import write_sheets
from masscal.job import Settings
from masscal.view import View

_WEIGHTS = (
    "name",
    "nominal [g]",
    "role",
    "correction [mg]",
    "u correction [mg]",
    "volume [cm3]",
    "u volume [cm3]",
    "comment",
)
_COMPARISONS = (
    "plus",
    "minus",
    "difference [mg]",
    "u difference [mg]",
    "air density [kg/m3]",
    "u air density [kg/m3]",
    "comment",
)
_READINGS = (
    "sequence",
    "time",
    "load",
    "indication [mg]",
    "temperature [°C]",
    "pressure [hPa]",
    "humidity [%]",
    "comment",
)
_BALANCES = ("name", "resolution [mg]", "indicates", "accepted reading deviation [mg]", "comment")
_ROUTINE = {
    "weights": (
        "name",
        "nominal [g]",
        "role",
        "class",
        "conventional correction [mg]",
        "U [mg]",
        "k",
        "density [kg/m3]",
        "u density [kg/m3]",
        "material",
        "tolerance [mg]",
        "serial number",
        "certificate",
        "calibrated",
        "comment",
    ),
    "readings": ("sequence", "time", "load", "indication [g]", "balance", "excluded", "comment"),
    "climate": ("time", "temperature [°C]", "pressure [hPa]", "humidity [%]"),
    "balances": _BALANCES,
    "capabilities": ("nominal [g]", "U [mg]", "comment"),
}
_HINTS = {
    "weights": "# One row for each weight. Give one the role reference and its correction.",
    "comparisons": "# One row for each comparison. Join the weights of a side: 200g + 100g",
    "readings": "# One row for each reading in the order of taking. Join weights: 200g + 100g",
    "balances": "# Optional. A single balance serves every row. Most indicate: conventional",
    "climate": "# Paste your logger's table here. A row from the start and the end is enough.",
    "capabilities": "# Optional. The least uncertainty that you may certify for each mass.",
}


@runner.command()
@click.argument("path", type=flags.PATH)
@click.option("--readings", is_flag=True, help="Make it for balance readings, not differences.")
@click.option(
    "--routine",
    is_flag=True,
    help="Make it for direct comparisons with a reference set, a logger's table and a certificate.",
)
def command(_: runner.Run, path: Path, readings: bool, routine: bool) -> runner.Answer:
    """Write an empty job to fill in.

    PATH becomes a folder of CSV files or, if it ends in .xlsx, a workbook. Nothing is overwritten.
    A workbook has drop-down lists, and a note on each header that says what belongs below it.

    \b
    Example:
      masscal init my-set.xlsx --routine
    """
    measured = {"readings": _READINGS, "balances": _BALANCES}
    headers = {"weights": _WEIGHTS, **(measured if readings else {"comparisons": _COMPARISONS})}
    if routine:
        headers = _ROUTINE
    write_sheets(
        path,
        {
            table: [header, [_HINTS[table], *[None] * (len(header) - 1)]]
            for table, header in headers.items()
        },
        Settings(),
    )
    view = View(
        f"Wrote {path} with the tables {', '.join(headers)} and the settings.",
        f"Fill it in, then run: masscal calibrate {path}",
    )
    keys = {"format": "masscal-init/1", "path": str(path), "tables": list(headers)}
    return runner.Answer(None, view, keys)
