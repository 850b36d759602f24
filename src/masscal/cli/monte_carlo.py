"""The Monte Carlo flags of a command, and the run that they ask for."""

import functools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from masscal.cli.long_runs import progress_bar, scheduler_option
from masscal.executors import connect

if TYPE_CHECKING:
    from masscal.model.model import Backend
    from masscal.montecarlo.subject import Source
    from masscal.sampling.result import MonteCarlo


def _count(text: str) -> int:
    with suppress(InvalidOperation):
        number = Decimal(text)
        if 2 <= number <= 2**53 and number == int(number):
            return int(number)
    raise click.BadParameter(f"{text!r} is not a count from 2 to 2^53, such as 1000000 or 1e6")


@dataclass(frozen=True, slots=True)
class MonteCarloFlags:
    trials: int | None
    digits: int | None
    seed: int | None
    interval_coverage: float | None
    regions: bool
    checkpoint: Path | None
    scheduler: str | None

    @property
    def wanted(self) -> bool:
        return self.trials is not None or self.digits is not None

    def run(
        self,
        job: "Source",
        *,
        threads: int | None = None,
        backend: "Backend" = "core",
        coverage: float = 0.95,
    ) -> "MonteCarlo | None":
        """Run with a progress bar, or return None if no flag asks for Monte Carlo.

        `coverage` holds unless --coverage is given.
        """
        if not self.wanted:
            return None
        from masscal.montecarlo.single import monte_carlo

        with connect(self.scheduler) as executor, progress_bar("Monte Carlo", "trials") as progress:
            return monte_carlo(
                job,
                self.trials,
                self.seed,
                threads,
                self.interval_coverage or coverage,
                backend=backend,
                digits=self.digits,
                regions=self.regions,
                executor=executor,
                checkpoint=self.checkpoint,
                progress=progress,
            )


_OPTIONS = (
    click.option(
        "--monte-carlo",
        "trials",
        type=_count,
        metavar="N",
        help="Check the result with N Monte Carlo trials, such as 1e6.",
    ),
    click.option(
        "--digits",
        type=click.IntRange(1, 15),
        metavar="D",
        help="Run Monte Carlo until it is stable to D digits of u; N is then a limit.",
    ),
    click.option(
        "--seed",
        type=click.IntRange(0, 2**64 - 1),
        metavar="S",
        help="The seed of the trials [default: one is drawn and reported].",
    ),
    click.option(
        "--coverage",
        "interval_coverage",
        type=click.FloatRange(0, 1, min_open=True, max_open=True),
        metavar="P",
        help="The coverage probability of the Monte Carlo intervals.",
    ),
    click.option("--regions", is_flag=True, help="Also find the Monte Carlo coverage regions."),
    click.option(
        "--checkpoint",
        type=click.Path(dir_okay=False, path_type=Path),
        metavar="FILE",
        help="Save the trials in FILE as they go, and go on from it if it exists.",
    ),
    scheduler_option,
)


def monte_carlo_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags to a command, which gets them as its argument `monte_carlo`."""

    @functools.wraps(command)
    def gather(*args: Any, **given: Any) -> Any:
        flags = MonteCarloFlags(*(given.pop(field.name) for field in fields(MonteCarloFlags)))
        if not flags.wanted and (
            flags.interval_coverage or flags.regions or flags.checkpoint or flags.scheduler
        ):
            raise click.UsageError(
                "--coverage, --regions, --checkpoint and --scheduler need --monte-carlo or --digits"
            )
        return command(*args, monte_carlo=flags, **given)

    for option in reversed(_OPTIONS):
        gather = option(gather)
    return gather
