"""masscal design: the best weighing scheme."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

import click

import masscal
from masscal import schemes
from masscal.cli import scheme_arguments as read
from masscal.cli.long_runs import progress_bar, scheduler_option
from masscal.cli.options import echo_json, json_option, threads_option
from masscal.cli.outputs import Outputs, report_option
from masscal.errors import ConvergenceError, InputError
from masscal.executors import connect
from masscal.io import load, save
from masscal.schemes import CATALOGUE, Design, LoadRange, LossTable, Problem, Scheme, VarianceModel
from masscal.schemes.catalogue import fitted
from masscal.schemes.problem import Loss
from masscal.schemes.results import problem_data, scheme_data
from masscal.schemes.view import catalogue_view, comparisons_view

_COUNT = click.IntRange(min=1)
# A report shows a scheme among those of up to so many more weighings, searched for so long.
_MORE_WEIGHINGS = 4
_CONTEXT_SECONDS = 10.0


class _Output(NamedTuple):
    data: dict[str, object]
    text: str
    # What a report is made of.
    result: Design | LossTable | None = None
    rival: tuple[str, Scheme] | None = None


@click.command("design")
@click.argument("masses", nargs=-1)
@click.option("--weighings", type=_COUNT, metavar="N", help="Comparisons, repeats included.")
@click.option(
    "--loss",
    type=click.Choice(get_args(Loss)),
    default="absolute",
    show_default=True,
    help="What to minimise.",
)
@click.option(
    "--reference",
    multiple=True,
    metavar="WEIGHT",
    help="A known weight, by name or place from 1; repeatable [default: 1].",
)
@click.option("--restraint", is_flag=True, help="Only the sum of the references is known.")
@click.option("--max-on-pan", type=_COUNT, metavar="N", help="The most weights on either side.")
@click.option("--max-repeats", type=_COUNT, metavar="N", help="The most uses of one comparison.")
@click.option(
    "--require", multiple=True, metavar="COMPARISON", help="Like '200g = 100g + 100g*'; repeatable."
)
@click.option("--forbid", multiple=True, metavar="COMPARISON", help="As --require.")
@click.option("--orthogonal", is_flag=True, help="Only schemes with a diagonal XᵀX.")
@click.option("--robust", is_flag=True, help="Stay solvable after losing any one weighing.")
@click.option("--readings", type=click.IntRange(min=3), metavar="K", help="Of each RTR sequence.")
@click.option(
    "--total-readings",
    type=_COUNT,
    metavar="N",
    help="Of all sequences; --weighings and --readings become upper limits.",
)
@click.option(
    "--repeatability", metavar="MG", help="Of a reading; without sequences, of a comparison."
)
@click.option(
    "--balance",
    multiple=True,
    metavar="G:MG[:MG]",
    help="Capacity, repeatability and between-sequence deviation; repeatable.",
)
@click.option(
    "--between-sequence", metavar="MG", help="The deviation that no sequence averages out."
)
@click.option("--convection", type=float, metavar="RATIO", help="Its deviation over the load.")
@click.option("--convection-per-reading", is_flag=True, help="Convection is new at each reading.")
@click.option("--variance-from", metavar="JOB", help="Take the variance model from a finished job.")
@click.option(
    "--against",
    metavar="SCHEME",
    help="Show the gain over a catalogue name, a job, or comparisons between semicolons.",
)
@click.option("--write-job", metavar="PATH", help="Write an empty job: a new folder or .xlsx.")
@click.option("--best", type=_COUNT, metavar="N", help="Enumerate: list the N best, with ties.")
@click.option(
    "--max-schemes",
    type=float,
    default=1e10,
    metavar="N",
    help="Refuse a larger enumeration [default: 1e10].",
)
@click.option("--table", is_flag=True, help="Loss against weighings, up to --weighings.")
@click.option("--comparisons", is_flag=True, help="Only list the balanced comparisons.")
@click.option(
    "--catalogue", is_flag=True, help="Score the standard schemes that fit MASSES, or all."
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    default=600,
    show_default=True,
    metavar="SECONDS",
    help="Then give the best scheme and its gap; inf for none.",
)
@report_option
@threads_option
@scheduler_option
@json_option
def command(masses: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Find the best weighing scheme for the nominal MASSES, and prove it best.

    Masses are in grams and deviations in milligrams, unless they carry a unit. The first weight is
    the reference, and without a variance model every comparison has unit variance. Ctrl-C gives the
    best scheme so far and its gap.

    \b
    Examples:
      masscal design 1000 500 200 200 100 100 --weighings 14 --loss relative
      masscal design 1g 500mg 200mg 200mg 100mg 100mg --weighings 10 --against vsl-all
    """
    modes = [mode for mode in ("best", "table", "comparisons", "catalogue") if options[mode]]
    extras = [name for name in ("against", "write_job") if options[name] is not None]
    if modes and (others := modes[1:] + extras):
        raise click.UsageError(f"--{modes[0]} does not go with --{others[0].replace('_', '-')}.")
    mode = modes[0] if modes else "design"
    if options["report"] and mode not in ("design", "table"):
        raise click.UsageError(f"--{mode} does not go with --report.")
    outputs = Outputs([options["report"]], _inputs(options) if options["report"] else ())
    document: dict[str, object] = {"format": f"masscal-design{''.join(f'-{m}' for m in modes)}/1"}
    if mode == "catalogue" and not masses:
        found = _catalogue(None, options)
    else:
        problem = _problem(masses, options)
        if mode not in ("comparisons", "catalogue") and not (
            problem.weighings or problem.total_readings
        ):
            raise click.UsageError("Give --weighings or --total-readings.")
        document |= problem_data(problem)
        found = _MODES[mode](problem, options)
    table = _context(found.result, options) if options["report"] else None
    view = (
        found.result._view(table=table, rival=found.rival)
        if isinstance(found.result, Design)
        else None
    )
    with outputs.writing(found.result, view):
        if as_json:
            echo_json(document | found.data)
        else:
            click.echo(found.text)


def _inputs(options: dict[str, Any]) -> list[str]:
    """The files that a report must not replace."""
    jobs = [path for path in (options["variance_from"], options["against"]) if path]
    # Unlike pathlib, this takes a list of comparisons that is too long for a file's name.
    read_jobs = (load(path) for path in jobs if os.path.exists(path))  # noqa: PTH110
    return [options["write_job"], *(name for job in read_jobs for name, _ in job.sources)]


def _context(found: Design | LossTable | None, options: dict[str, Any]) -> LossTable | None:
    """The scheme among the best of fewer and more weighings, for its report."""
    if not isinstance(found, Design) or found.interrupted or found.scheme.problem.total_readings:
        return None
    chosen = len(found.scheme.rows)
    numbers = [number for number in range(1, chosen + _MORE_WEIGHINGS + 1) if number != chosen]
    # The search for the others may fail or be stopped, and the scheme still gets its report.
    with suppress(InputError, ConvergenceError, KeyboardInterrupt):
        others = schemes.loss_table(
            found.scheme.problem,
            numbers,
            time_limit_s=min(options["time_limit"], _CONTEXT_SECONDS),
            threads=options["threads"],
        )
        designs = sorted((found, *others.designs), key=lambda design: len(design.scheme.rows))
        return LossTable(tuple(designs), others.omitted)
    return None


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


def _design(problem: Problem, options: dict[str, Any]) -> _Output:
    # Whatever can be refused is refused before a long search.
    against, path = options["against"], options["write_job"]
    rival = None if against is None else schemes.score(problem, read.read_scheme(against, problem))
    if path is not None and Path(path).exists():
        raise InputError(f"{path} exists already; an empty job is written only to a new path")
    with connect(options["scheduler"]) as executor, progress_bar("gap closed", "‰") as progress:
        found = schemes.design(
            problem,
            time_limit_s=options["time_limit"],
            threads=options["threads"],
            executor=executor,
            progress=progress,
        )
    data, text = found.to_json(), str(found)
    if rival is not None:
        gain = found.scheme._gain(rival)
        data["against"] = {"name": against, "gain": gain, **scheme_data(rival)}
        text = found._view(rival=(against, rival)).text()
    if path is not None:
        try:
            save(found.scheme.empty_job(), path)
        except InputError:
            click.echo(text, err=True)  # The search may have been long.
            raise
        text += f"\n\nWrote the empty job {path}."
    return _Output(data, text, found, None if rival is None else (against, rival))


def _ranking(problem: Problem, options: dict[str, Any]) -> _Output:
    with connect(options["scheduler"]) as executor, progress_bar("schemes", "parts") as progress:
        ranking = schemes.rank(
            problem,
            options["best"],
            max_schemes=options["max_schemes"],
            threads=options["threads"],
            executor=executor,
            progress=progress,
        )
    if not ranking.schemes:
        raise InputError(f"none of the {ranking.total} schemes meets the constraints")
    return _Output(ranking.to_json(), str(ranking))


def _table(problem: Problem, options: dict[str, Any]) -> _Output:
    with connect(options["scheduler"]) as executor, progress_bar("table", "rows") as progress:
        table = schemes.loss_table(
            problem,
            time_limit_s=options["time_limit"],
            threads=options["threads"],
            executor=executor,
            progress=progress,
        )
    return _Output(table.to_json(), str(table), table)


def _comparisons(problem: Problem, _: dict[str, Any]) -> _Output:
    rows = schemes.comparisons(problem)
    text = comparisons_view(problem, rows).text()
    return _Output({"comparisons": rows}, text)


def _catalogue(problem: Problem | None, options: dict[str, Any]) -> _Output:
    if problem is None and _variance(options):
        raise click.UsageError("A variance model needs the nominal masses.")
    scores: dict[str, Scheme] = {}
    for name, standard in CATALOGUE.items():
        case = problem or standard.problem(loss=options["loss"])
        if rows := fitted(standard.rows, standard.nominal, case):
            scores[name] = schemes.score(case, rows)
    if not scores:
        raise InputError("no standard scheme is for weights in these ratios")
    sources = {name: CATALOGUE[name].source for name in scores}
    entries = [
        {"name": name, "source": sources[name]} | problem_data(scheme.problem) | scheme_data(scheme)
        for name, scheme in scores.items()
    ]
    return _Output({"catalogue": entries}, catalogue_view(scores).text())


_MODES = {
    "design": _design,
    "best": _ranking,
    "table": _table,
    "comparisons": _comparisons,
    "catalogue": _catalogue,
}
