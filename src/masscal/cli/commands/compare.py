import secrets
from functools import partial
from pathlib import Path

import click

import masscal
from masscal.calibration import compare_methods
from masscal.cli import flags, runner
from masscal.results import Result


@runner.command(flags.REFERENCES, *flags.MONTE_CARLO, *flags.LONG_MONTE_CARLO, *flags.ANALYSIS)
@click.argument("job", type=flags.PATH)
def command(run: runner.Run, job: Path) -> Result:
    """Show the four methods side by side, each with its Monte Carlo check.

    All methods use the same random numbers. There are 100000 trials unless you give --monte-carlo.

    \b
    Example:
      masscal compare examples/kilogram --monte-carlo 1000000 --seed 0 --report methods.html
    """
    if run.checkpoint:
        raise click.UsageError("A checkpoint holds the run of one method. Use it with calibrate.")
    run.trials = run.trials or (None if run.digits or run.validate else 100_000)
    run.seed = secrets.randbits(53) if run.seed is None else run.seed
    return compare_methods(
        run.job(job), monte_carlo=lambda one: run.simulate(partial(masscal.monte_carlo, one))
    )
