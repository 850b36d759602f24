"""The flags that several commands share. `runner.Run` has a field for each."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import click

PATH = click.Path(path_type=Path)


class OutputFile(click.Option):
    """A flag that names a file to write. The runner makes the kind of file that the suffix says."""

    def __init__(self, flag: str, suffixes: str, text: str, *, multiple: bool = False) -> None:
        def with_suffix(given: str) -> Path:
            if Path(given).suffix.lower() not in suffixes.split():
                raise click.BadParameter(f"'{given}' must end in {' or '.join(suffixes.split())}")
            return Path(given)

        metavar = "F" + "|".join(suffix for suffix in suffixes.split() if suffix != ".htm")
        super().__init__([flag], type=with_suffix, metavar=metavar, multiple=multiple, help=text)


def _flag(names: str, text: str, metavar: str | None = None, **more: Any) -> click.Option:
    return click.Option(names.split(), is_flag=not metavar, metavar=metavar, help=text, **more)


def _count(text: str) -> int:
    with suppress(InvalidOperation):
        number = Decimal(text)
        if 2 <= number <= 2**53 and number == int(number):
            return int(number)
    raise click.BadParameter(f"{text!r} is not a count from 2 to 2^53, such as 1000000 or 1e6")


JSON = _flag("--json as_json", "Print one JSON object, with every digit.")
DETAILS = _flag("--details", "Also print the evidence, and every table in full.")
REPORT = OutputFile("--report", ".html .htm", "Write a report as one page that prints well.")
DCC = OutputFile("--dcc", ".xml", "Write a Digital Calibration Certificate.")
CERTIFICATE = OutputFile(
    "--certificate", ".pdf .html .htm", "Write the calibration certificate for the customer."
)
OUTPUT = OutputFile(
    "--output",
    ".xlsx .csv .json",
    "Write the results to a file, with every digit. May be repeated.",
    multiple=True,
)
# What every command that analyses data offers.
ANALYSIS = (REPORT, OUTPUT, DETAILS, _flag("--strict", "Exit with status 1 if any check fails."))

REFERENCES = _flag(
    "--references",
    "Take references, with their covariance, from an earlier result or a DCC. May be repeated.",
    "F.json|.xml",
    type=PATH,
    multiple=True,
)
THREADS = _flag(
    "--threads",
    "The number of threads [default: all that are available].",
    "T",
    type=click.IntRange(1),
)
SCHEDULER = _flag(
    "--scheduler", "Spread the work over this Dask cluster (needs masscal[dask]).", "ADDRESS"
)
MONTE_CARLO = (
    _flag("--monte-carlo trials", "Check the result with N trials, such as 1e6.", "N", type=_count),
    _flag(
        "--accelerate",
        "Run Monte Carlo with the linearised model as a control variate. Far fewer trials then "
        "give a stable result.",
    ),
    _flag(
        "--seed",
        "The seed of the trials [default: one is drawn and reported].",
        "S",
        type=click.IntRange(0, 2**64 - 1),
    ),
    _flag(
        "--coverage",
        "The coverage probability of the Monte Carlo intervals.",
        "P",
        type=click.FloatRange(0, 1, min_open=True, max_open=True),
    ),
    THREADS,
)
# These need a run that can be extended and divided, which one that refits every trial cannot.
LONG_MONTE_CARLO = (
    _flag(
        "--digits",
        "Run Monte Carlo until it is stable to D digits of u. N is then a limit.",
        "D",
        type=click.IntRange(1, 15),
    ),
    _flag(
        "--validate",
        "Run Monte Carlo to a fifth of the tolerance of D digits (2 by default), as JCGM 101 "
        "recommends for a validation. N is then a limit.",
    ),
    _flag("--regions", "Also find the Monte Carlo coverage regions."),
    _flag(
        "--checkpoint",
        "Save the run in FILE from time to time. If FILE exists, continue from it.",
        "FILE",
        type=click.Path(dir_okay=False, path_type=Path),
    ),
    SCHEDULER,
)

solver_option = click.option(
    "--solver",
    type=click.Choice(["qr", "svd"]),
    default="qr",
    show_default=True,
    help="How each step of the fit is solved.",
)
