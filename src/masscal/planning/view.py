"""The view of a plan."""

import math
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING

from masscal.view import Block, Columns, Findings, Level, Notice, Section, Table, Text, View
from masscal.view.cells import Number, counted, nominal, uncertainty

if TYPE_CHECKING:
    from masscal.planning.result import Plan, PlannedWeight

# Most balances have no room for more.
_USUAL_ON_PAN = 5
_CLASS_COVERAGE = 0.9545


def _duration(seconds: float) -> str:
    """
    >>> _duration(45), _duration(600), _duration(7290)
    ('45 s', '10 min', '2 h 1 min 30 s')
    """
    minutes, rest = divmod(seconds, 60)
    parts = zip((*divmod(minutes, 60), rest), ("h", "min", "s"), strict=True)
    return " ".join(f"{count:g} {unit}" for count, unit in parts if count) or "0 s"


def _work(plan: "Plan") -> str:
    if not plan.steps:
        return "No further weighing is needed: the measurements already meet every target."
    work = counted(plan.weighings, "further weighing" if plan.measured else "weighing")
    if readings := sum(len(step.order) for step in plan.steps):
        work += f" with {readings} readings"
    if plan.time_s is not None:
        work += f" in {_duration(plan.time_s)}"
    return work + (f", after the {plan.measured} that the job has" if plan.measured else "")


def _steps(plan: "Plan") -> Iterator[Block]:
    for balance, group in groupby(plan.steps, lambda step: step.balance):
        steps = list(group)
        # Repeats share one line.
        lines = [list(same) for _, same in groupby(steps, attrgetter("minus", "plus", "cycles"))]
        columns: Columns = {
            "name": [line[0].name + f" to {line[-1].name}" * (len(line) > 1) for line in lines],
            "times": [Number(len(line)) for line in lines] if len(lines) < len(steps) else [],
            "load": [nominal(line[0].load_mg) for line in lines],
            "minus (A)": [" + ".join(line[0].minus) for line in lines],
            "plus (B)": [" + ".join(line[0].plus) for line in lines],
            "cycles": [Number(line[0].cycles) if line[0].cycles else "" for line in lines],
        }
        times = [step.time_s for step in steps if step.time_s is not None]
        spent = f" in {_duration(sum(times))}" if times else ""
        yield Table(f"{balance}: {counted(len(steps), 'weighing')}{spent}", columns)


def _cause(weight: "PlannedWeight") -> str:
    if weight.dominant_source == "balance" and "balance" not in weight.dominant.lower():
        return f"balance {weight.dominant}"
    return weight.dominant


def _weights(plan: "Plan") -> Iterator[Block]:
    pairs = zip(plan.job.weights, plan.weights, strict=True)
    shown = [
        planned
        for weight, planned in pairs
        if planned.target_mg or (planned.expanded_u_mg and weight.role != "reference")
    ]
    kinds = ["conventional mass" if one.is_conventional else "mass" for one in shown]
    is_mixed = len(set(kinds)) > 1
    columns: Columns = {
        "weight": [one.name for one in shown],
        "U [mg]": [uncertainty(one.expanded_u_mg, 3) for one in shown],
        "target [mg]": [uncertainty(one.target_mg, 3) for one in shown],
        "of the": kinds if is_mixed else [],
        "largest part": list(map(_cause, shown)),
        "of the variance": [
            Number(one.dominant_share, lambda x: f"{100 * x:.0f} %") for one in shown
        ],
    }
    subject = "" if is_mixed else f" of each {kinds[0]}"
    yield Table(f"The expanded uncertainty{subject} that the calibration will give", columns)
    settings = plan.job.settings
    if settings.coverage != _CLASS_COVERAGE and settings.conformity.uncertainty == "certified":
        yield Text(
            "A class or a tolerance is judged at a coverage of 95.45 %, so the U of such a weight "
            "is shown at that coverage here, unless it has its own target."
        )
    if left_out := [one.name for one in plan.weights if not one.is_used]:
        yield Text(f"These check standards are not measured: {', '.join(left_out)}.")


def _bound(plan: "Plan") -> Iterator[Block]:
    if plan.proved_optimal:
        return
    if plan.time_s and plan.lower_bound_s is not None:
        saving = math.ceil(100 * (1 - plan.lower_bound_s / plan.time_s))
        yield Text(
            f"It is proved that no plan takes less than {_duration(plan.lower_bound_s)}, so none "
            f"saves more than {saving} %. No plan has fewer than "
            f"{counted(plan.lower_bound, 'weighing')}."
        )
    else:
        yield Text(
            f"It is proved that no plan has fewer than {counted(plan.lower_bound, 'weighing')}. "
            f"The search found none with fewer than {plan.weighings}."
        )
    pairs = zip(plan.job.weights, plan.weights, strict=True)
    if plan.job.settings.conformity.uncertainty == "certified" and any(
        planned.target_mg and not weight.target_u_mg for weight, planned in pairs
    ):
        yield Text(
            "The proof is for exact thirds of the tolerances. The targets are those thirds rounded "
            "down to two digits, because the verdict will round U up."
        )


def _advice(plan: "Plan") -> Iterator[Block]:
    most = max((len(side) for step in plan.steps for side in (step.minus, step.plus)), default=0)
    if most > _USUAL_ON_PAN:
        yield Text(f"The plan puts up to {most} weights on a pan. --max-on-pan sets a limit.")


def _checking(plan: "Plan") -> Iterator[Block]:
    columns: Columns = {
        "name": [step.name for step in plan.steps],
        "redundancy": [Number(step.redundancy, ".3f") for step in plan.steps],
    }
    if plan.steps:
        yield Table("How well the other weighings check each one", columns)
        yield Text(
            "The redundancy is the share of an error in a weighing that shows in its residual. An "
            "error in a weighing with a redundancy near 0 is hard to notice."
        )


def plan_view(plan: "Plan") -> View:
    sections = [
        Section("Weighings", lambda: _steps(plan)),
        Section("Uncertainties", lambda: _weights(plan)),
        Section("", lambda: [*_bound(plan), *_advice(plan)]),
        Section("Checking", lambda: _checking(plan), Level.DETAILS),
    ]
    goal = "has fewer weighings" if plan.time_s is None else "takes less time"
    is_proved = plan.proved_optimal and plan.steps
    proved = Notice("passed", f"Proved optimal: no plan {goal}") if is_proved else None
    title = plan.job.settings.title
    return View(
        f"Weighing plan for {title}" if title else "Weighing plan",
        _work(plan),
        sections,
        Findings((), plan.warnings, proved),
        sources=plan.job.sources,
    )
