"""masscal design: the best weighing scheme."""

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args

import click

import masscal
from masscal import schemes
from masscal.cli import flags, runner
from masscal.cli import scheme_arguments as read
from masscal.cli.runner import Answer, Run
from masscal.cli.scheme_arguments import option, refuse_existing, write_blank_job
from masscal.errors import ConvergenceError, InputError
from masscal.io import load
from masscal.schemes import CATALOGUE, Design, LoadRange, LossTable, Problem, Scheme, VarianceModel
from masscal.schemes.catalogue import fitted
from masscal.schemes.problem import Loss
from masscal.schemes.results import problem_data, scheme_data
from masscal.schemes.view import catalogue_view, comparisons_view

# A report compares the scheme with those of up to this many more weighings, and searches this long.
_MORE_WEIGHINGS = 4
_CONTEXT_SECONDS = 10.0


@runner.command(flags.THREADS, flags.SCHEDULER, *flags.ANALYSIS)
@click.argument("masses", nargs=-1)
@option("--weighings N", "The number of comparisons, including repeats.")
@option(
    "--loss LOSS",
    f"What to minimise: {', '.join(get_args(Loss))}.",
    type=click.Choice(get_args(Loss)),
    default="absolute",
)
@option("--reference WEIGHT …", "A known weight, by its name or its place from 1 [default: 1].")
@option("--restraint", "Take only the sum of the references as known.")
@option("--max-on-pan N", "Put at most N weights on either side.")
@option("--max-repeats N", "Make each comparison at most N times.")
@option("--require COMPARISON …", "Include a comparison, such as '200g = 100g + 100g*'.")
@option("--forbid COMPARISON …", "Do not use this comparison.")
@option("--orthogonal", "Allow only schemes with a diagonal XᵀX.")
@option("--robust", "Allow only schemes that can be solved after losing any one weighing.")
@option("--readings K", "The number of readings in each RTR sequence.", type=click.IntRange(3))
@option(
    "--total-readings N",
    "Share N readings among all sequences. --weighings and --readings become upper limits.",
)
@option(
    "--repeatability MG",
    "The standard deviation of a reading or, without sequences, of a comparison.",
)
@option("--balance G:MG[:MG] …", "A capacity, repeatability and between-sequence deviation.")
@option("--between-sequence MG", "The deviation of an error that is constant during a sequence.")
@option("--convection RATIO", "The deviation due to convection, divided by the load.", type=float)
@option("--convection-per-reading", "Take convection as changing at each reading.")
@option("--variance-from JOB", "Take the variance model from a finished job.")
@option(
    "--against SCHEME",
    "Compare with a scheme of the catalogue, a job, or comparisons separated by semicolons.",
)
@option("--write-job PATH", "Write the job to fill in and a weighing sheet, as a folder or .xlsx.")
@option("--best N", "Try every scheme, and list the N best with their ties.")
@option("--max-schemes N", "Refuse --best if there are more schemes.", type=float, default="1e10")
@option("--table", "List the best loss for each number of weighings up to --weighings.")
@option("--comparisons", "Only list the balanced comparisons.")
@option("--catalogue", "Give the losses of the standard schemes that fit MASSES, or of all.")
@option(
    "--time-limit SECONDS",
    "Stop after this time with the best scheme so far. Give inf for no limit.",
    type=click.FloatRange(min=0),
    default=600,
)
def command(run: Run, masses: tuple[str, ...], **options: Any) -> Answer:
    """Find the best weighing scheme, and prove that it is the best.

    MASSES are the nominal masses. They are in grams, and standard deviations are in milligrams,
    unless you give a unit. The first weight is the reference. Without a variance model, all
    comparisons have the variance 1. If you press Ctrl-C, you get the best scheme so far, and a
    limit on how much better another could be.

    \b
    Examples:
      masscal design 1000 500 200 200 100 100 --weighings 14 --loss relative
      masscal design 1g 500mg 200mg 200mg 100mg 100mg --weighings 10 --against vsl-all
    """
    modes = [mode for mode in ("best", "table", "comparisons", "catalogue") if options[mode]]
    extras = [name for name in ("against", "write_job") if options[name] is not None]
    if modes and (others := modes[1:] + extras):
        raise click.UsageError(f"--{modes[0]} does not go with --{others[0].replace('_', '-')}.")
    # Unlike pathlib, os.path accepts a list of comparisons that is too long for a file's name.
    for path in filter(None, (options["variance_from"], options["against"])):
        if run.outputs and os.path.exists(path):  # noqa: PTH110
            run.job(path)
    if options["catalogue"]:
        return _catalogue(_problem(masses, options) if masses else None, options)
    problem = _problem(masses, options)
    if options["comparisons"]:
        rows = schemes.comparisons(problem)
        keys = {"format": "masscal-design-comparisons/1", **problem_data(problem)}
        return Answer(None, comparisons_view(problem, rows), keys | {"comparisons": rows})
    if not (problem.weighings or problem.total_readings):
        raise click.UsageError("Give --weighings or --total-readings.")
    if options["table"]:
        with run.working("table", "rows") as work:
            table = schemes.loss_table(problem, time_limit_s=options["time_limit"], **work)
        return Answer(table, keys=problem_data(problem))
    if options["best"]:
        with run.working("schemes", "parts") as work:
            best = schemes.rank(
                problem, options["best"], max_schemes=options["max_schemes"], **work
            )
        if not best.schemes:
            raise InputError(f"none of the {best.total} schemes meets the constraints")
        return Answer(best)
    return _design(run, problem, options["against"], options["write_job"], options["time_limit"])


def _problem(masses: tuple[str, ...], options: dict[str, Any]) -> Problem:
    if not masses:
        raise click.UsageError("Give the nominal masses, like 1000 500 200 200 100 100.")
    nominal_g, names = read.read_weights(masses)
    same = ("weighings", "loss", "restraint", "max_on_pan", "max_repeats", "total_readings")
    return Problem(
        nominal_g,
        names=names,
        references=[read.read_reference(word, names) for word in options["reference"]] or [0],
        required=[read.read_comparison(text, names) for text in options["require"]],
        forbidden=[read.read_comparison(text, names) for text in options["forbid"]],
        variance=_variance(options),
        **{name: options[name] for name in (*same, "orthogonal", "robust")},
    )


def _variance(options: dict[str, Any]) -> VarianceModel | None:
    job, between_mg = options["variance_from"], read.read_deviation(options["between_sequence"])
    ranges = [read.read_balance(word, between_mg) for word in options["balance"]]
    if options["repeatability"] is not None:
        repeatability_mg = read.read_deviation(options["repeatability"])
        ranges.append(LoadRange(repeatability_mg, between_sequence_mg=between_mg))
    if job is not None and (ranges or options["between_sequence"]):
        raise click.UsageError("--variance-from takes the place of the balances' deviations.")
    if job is None and not ranges and (between_mg or options["convection"]):
        raise click.UsageError("A variance model also needs --repeatability or --balance.")
    model = VarianceModel(ranges)
    if job is not None:
        model = VarianceModel.from_calibration(masscal.calibrate(load(job)))
    given = {
        name: options[name] for name in ("readings", "convection") if options[name] is not None
    }
    if options["convection_per_reading"]:
        given["convection_per_reading"] = True
    return replace(model, **given) if model.ranges or given else None


def _design(
    run: Run, problem: Problem, against: str | None, path: str | None, time_limit_s: float
) -> Answer:
    # Whatever can be refused is refused before a long search.
    rival = None
    if against is not None:
        rival = against, schemes.score(problem, read.read_scheme(against, problem))
    refuse_existing(run, path)
    with run.working("gap closed", "‰") as work:
        found = schemes.design(problem, time_limit_s=time_limit_s, **work)
    write_blank_job(found.scheme, path, found)
    keys = {}
    if rival:
        gain = found.scheme._gain(rival[1])
        keys["against"] = {"name": against, "gain": gain, **scheme_data(rival[1])}
    drawn = any(output.suffix.lower().startswith(".htm") for output in run.outputs)
    table = _context(found, min(time_limit_s, _CONTEXT_SECONDS), run.threads) if drawn else None
    return Answer(found, found._view(table=table, rival=rival), keys)


def _context(found: Design, time_limit_s: float, threads: int | None) -> LossTable | None:
    """The scheme among the best schemes of fewer and more weighings, for its report."""
    problem, chosen = found.scheme.problem, len(found.scheme.rows)
    if found.interrupted or problem.total_readings:
        return None
    numbers = [number for number in range(1, chosen + _MORE_WEIGHINGS + 1) if number != chosen]
    # The search for the others may fail or be stopped, and the scheme still gets its report.
    with suppress(InputError, ConvergenceError, KeyboardInterrupt):
        others = schemes.loss_table(problem, numbers, time_limit_s=time_limit_s, threads=threads)
        designs = sorted((found, *others.designs), key=lambda design: len(design.scheme.rows))
        return LossTable(tuple(designs), others.omitted)
    return None


def _catalogue(problem: Problem | None, options: dict[str, Any]) -> Answer:
    if problem is None and _variance(options):
        raise click.UsageError("A variance model needs the nominal masses.")
    scores: dict[str, Scheme] = {}
    for name, standard in CATALOGUE.items():
        case = problem or standard.problem(loss=options["loss"])
        if rows := fitted(standard.rows, standard.nominal, case):
            scores[name] = schemes.score(case, rows)
    if not scores:
        raise InputError("no standard scheme is for weights in these ratios")
    entries = [
        {"name": name, "source": CATALOGUE[name].source}
        | problem_data(one.problem)
        | scheme_data(one)
        for name, one in scores.items()
    ]
    keys = {"format": "masscal-design-catalogue/1", **(problem_data(problem) if problem else {})}
    return Answer(None, catalogue_view(scores), keys | {"catalogue": entries})
