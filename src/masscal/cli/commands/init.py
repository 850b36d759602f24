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
_HINTS = {
    "weights": "# One row for each weight. Give one the role reference and its correction.",
    "comparisons": "# One row for each comparison. Join the weights of a side: 200g + 100g",
    "readings": "# One row for each reading in the order of taking. Join weights: 200g + 100g",
    "balances": "# Optional. A single balance serves every row. Most indicate: conventional",
}


@runner.command()
@click.argument("path", type=flags.PATH)
@click.option("--readings", is_flag=True, help="Make it for balance readings, not differences.")
def command(_: runner.Run, path: Path, readings: bool) -> runner.Answer:
    """Write an empty job to fill in.

    PATH becomes a folder of CSV files or, if it ends in .xlsx, a workbook. Nothing is overwritten.

    \b
    Example:
      masscal init my-set.xlsx --readings
    """
    measured = {"readings": _READINGS, "balances": _BALANCES}
    headers = {"weights": _WEIGHTS, **(measured if readings else {"comparisons": _COMPARISONS})}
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
