"""Small jobs for tests, and changes to them."""

import importlib.util
from dataclasses import replace
from pathlib import Path

import numpy as np

import masscal
from masscal.job import Comparison, Job, Reading, Settings, Weight

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def cenam():
    return masscal.load(EXAMPLES / "kilogram")


def fault(name):
    """A job of tests/faults, which release 0.1.0 got wrong."""
    return masscal.load(Path(__file__).with_name("faults") / name)


def warning_with(result, words):
    """The first warning that contains these words, or an empty text."""
    return next((text for text in result.warnings if words in text), "")


def simulate_whole_set(*args, **options):
    spec = importlib.util.spec_from_file_location("simulate", EXAMPLES / "whole-set/simulate.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.simulate(*args, **options)


def with_row(job, table, row, **changes):
    rows = list(getattr(job, table))
    rows[row] = replace(rows[row], **changes)
    return replace(job, **{table: tuple(rows)})


def with_rows(job, table, **changes):
    return replace(job, **{table: tuple(replace(row, **changes) for row in getattr(job, table))})


def with_settings(job, section=None, **changes):
    if section:
        changes = {section: replace(getattr(job.settings, section), **changes)}
    return replace(job, settings=replace(job.settings, **changes))


def design_of(job):
    names = [weight.name for weight in job.weights]
    return np.array(
        [[(n in c.plus) - (n in c.minus) for n in names] for c in job.comparisons], float
    )


def from_design(nominals_mg, design, differences, u, references=None, **tables):
    """Weights w0, w1, …; `references` maps a position to its correction and u."""
    references = {0: (0.0, 0.0)} if references is None else references
    weights = tuple(
        Weight(f"w{at}", nominal, "reference", *references[at])
        if at in references
        else Weight(f"w{at}", nominal)
        for at, nominal in enumerate(nominals_mg)
    )
    comparisons = tuple(
        Comparison(*sides(row), float(difference), None if u is None else float(u_row))
        for row, difference, u_row in zip(
            design, differences, np.broadcast_to(u, len(design)), strict=True
        )
    )
    return Job(weights, comparisons, **tables)


def sides(row):
    return tuple(tuple(f"w{at}" for at, x in enumerate(row) if x == sign) for sign in (1, -1))


def sequence(name, pattern, indications, times=None, **columns):
    """Readings of the weights that `pattern` names by letter."""
    return tuple(
        Reading(
            name,
            tuple(load),
            float(indication),
            None if times is None else float(times[at]),
            **columns,
        )
        for at, (load, indication) in enumerate(zip(pattern, indications, strict=True))
    )


def lettered(readings, letters="AB", settings=None, **tables):
    """Kilograms, of which the first is an exact reference."""
    weights = (
        Weight(letters[0], 1e6, "reference", 0.0, 0.0),
        *(Weight(x, 1e6) for x in letters[1:]),
    )
    return Job(weights, readings=readings, settings=settings or Settings(), **tables)
