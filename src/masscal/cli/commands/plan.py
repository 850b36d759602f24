"""masscal plan: the least work that meets the target of every weight."""

from pathlib import Path
from typing import Any

import click

from masscal.cli import flags, runner
from masscal.cli.runner import Run
from masscal.cli.scheme_arguments import option, read_comparison, refuse_existing, write_blank_job
from masscal.planning import Plan, plan


@runner.command(flags.REFERENCES, flags.THREADS, flags.SCHEDULER, *flags.ANALYSIS)
@click.argument("path", metavar="JOB", type=flags.PATH)
@option("--max-on-pan N", "Put at most N weights on either side.")
@option("--max-repeats N", "Make each comparison at most N times.")
@option("--max-cycles N", "Make at most N cycles in one sequence.", default=10)
@option("--total-readings N", "Take at most N readings in all.")
@option("--require COMPARISON …", "Include a comparison, such as '200g = 100g + 100g*'.")
@option("--forbid COMPARISON …", "Do not use this comparison.")
@option("--orthogonal", "Allow only plans with a diagonal XᵀX.")
@option("--robust/--no-robust", "Let the other weighings check each one.", default=True)
@option("--check-standards/--no-check-standards", "Measure the check standards.", default=True)
@option(
    "--reserve PERCENT",
    "Stay this far below every target.",
    type=click.FloatRange(0, 100, max_open=True),
    default=0,
)
@option("--write-job PATH", "Write the job to fill in and a weighing sheet, as a folder or .xlsx.")
@option("--effort N", "Search about N times as long before giving up.", default=1)
@option(
    "--time-limit SECONDS",
    "Stop after this time with the best plan so far. Give inf for no limit.",
    type=click.FloatRange(min=0),
    default=600,
)
def command(run: Run, path: Path, write_job: str | None, **options: Any) -> Plan:
    """Plan the fewest weighings that bring a whole set within its class.

    JOB needs the tables weights and balances. A weight's target is its 'target U', or else a third
    of its tolerance or of the MPE of its class. If the job has measurements, the plan lists the
    further weighings that it needs. Rows that are not filled in yet are left out. If you press
    Ctrl-C, you get the best plan so far.

    \b
    Example:
      masscal plan examples/plan --max-on-pan 4 --write-job my-set
    """
    job = run.job(path, partly_measured=True)
    names = [weight.name for weight in job.weights]
    for flag, name in (("require", "required"), ("forbid", "forbidden")):
        options[name] = [read_comparison(text, names) for text in options.pop(flag)]
    options["reserve"] /= 100
    options["time_limit_s"] = options.pop("time_limit")
    refuse_existing(run, write_job)
    with run.working("planning", "‰") as work:
        found = plan(job, **options, **work)
    write_blank_job(found, write_job, found)
    return found
