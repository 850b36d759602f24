"""What `design` and `plan` read from words: masses, comparisons, schemes, balances and flags."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from masscal.cli.runner import Run
from masscal.cli.terminal import note
from masscal.errors import InputError
from masscal.io import load
from masscal.io.units import conversion
from masscal.job.exclusions import used_comparisons, used_readings
from masscal.schemes import CATALOGUE, LoadRange, Problem
from masscal.schemes.arguments import Row, Rows
from masscal.schemes.catalogue import fitted
from masscal.schemes.problem import names_of, starred

_QUANTITY = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]{1,3})?) *([^\W\d]*)")


def option(usage: str, text: str, **more: Any) -> Callable[[Any], Any]:
    """`usage` is as the help shows it. N is a count, and a final … allows repeats."""
    flag, _, value = usage.removesuffix(" …").partition(" ")
    kind: dict[str, Any] = {"type": click.IntRange(min=1)} if value == "N" else {}
    kind |= {"is_flag": not value, "multiple": usage.endswith("…"), "show_default": True} | more
    return click.option(
        flag, metavar=value, help=text + " May be repeated." * kind["multiple"], **kind
    )


def refuse_existing(run: Run, path: str | None) -> None:
    """The path of --write-job is checked before a long search."""
    run.protect(path)
    if path is not None and Path(path).exists():
        raise InputError(f"{path} exists already; an empty job is written only to a new path")


def write_blank_job(source: Any, path: str | None, found: object) -> None:
    """If the job cannot be written, what the search found is still shown."""
    if path is None:
        return
    try:
        source.write_job(path)
    except InputError:
        note(str(found))
        raise
    if getattr(source, "measured", 0):
        note(f"Wrote the job {path}, with the earlier measurements and a weighing sheet to print.")
    else:
        note(f"Wrote the empty job {path}, with a weighing sheet to print.")


def _mass(word: str, unit: str) -> tuple[float, str]:
    """A number with an optional unit of mass, as a value in `unit` and as a label."""
    match = _QUANTITY.fullmatch(word.strip().replace("E", "e"))
    convert = conversion(match[2] or unit, unit) if match else None
    if match is None or convert is None:
        raise InputError(f"{word!r} is not a mass; write it like 200, 0.5, 1kg or 500mg")
    try:
        return convert(match[1]), match[1].removeprefix("+") + (match[2] or unit)
    except OverflowError:
        raise InputError(f"{word!r} is too large a mass") from None


def read_weights(words: Sequence[str]) -> tuple[list[float], tuple[str, ...]]:
    """The nominal masses in grams, and their names."""
    masses = [_mass(word, "g") for word in words]
    return [value for value, _ in masses], starred(label for _, label in masses)


def read_deviation(word: str | None) -> float:
    return 0.0 if word is None else _mass(word, "mg")[0]


def read_balance(word: str, between_sequence_mg: float) -> LoadRange:
    capacity, *deviations = word.split(":")
    if len(deviations) not in (1, 2):
        raise InputError(f"--balance {word}: write CAPACITY:REPEATABILITY[:BETWEEN], like 100g:1ug")
    return LoadRange(
        read_deviation(deviations[0]),
        between_sequence_mg=read_deviation(deviations[1])
        if deviations[1:]
        else between_sequence_mg,
        capacity_g=_mass(capacity, "g")[0],
    )


def _position(name: str, names: Sequence[str]) -> int:
    squeezed = [one.replace(" ", "") for one in names]
    for listed, spelling in (
        (names, name),
        (squeezed, name.replace(" ", "")),
        (squeezed, re.sub(r"(?<=[0-9])(?=\**$)", "g", name.replace(" ", ""))),
    ):
        if spelling in listed:
            return listed.index(spelling)
    raise InputError(f"there is no weight {name!r}; the weights are {', '.join(names)}")


def read_reference(word: str, names: Sequence[str]) -> int:
    if not re.fullmatch("[0-9]{1,9}", word):
        return _position(word, names)
    if not 1 <= int(word) <= len(names):
        raise InputError(
            f"--reference {word}: give a place from 1 to {len(names)}, or a name such as {names[0]}"
        )
    return int(word) - 1


def read_comparison(text: str, names: Sequence[str]) -> Row:
    """Either "200g = 100g + 100g*" or "0,0,-1,0,1,1"."""
    sides = text.split("=")
    if len(sides) == 1 and set(entries := re.split("[, ]+", text.strip())) <= {"-1", "0", "1"}:
        return tuple(map(int, entries))
    if len(sides) != 2:
        raise InputError(f"{text!r} is not a comparison; write it like '200g = 100g + 100g*'")
    row = [0] * len(names)
    for sign, side in zip((-1, 1), sides, strict=True):
        for name in side.split("+"):
            if row[position := _position(name.strip(), names)]:
                raise InputError(f"{text!r} has {names[position]} twice")
            row[position] = sign
    return tuple(row)


def read_scheme(text: str, problem: Problem) -> Rows:
    """A name from the catalogue, comparisons between semicolons, or the path of a job."""
    if text in CATALOGUE:
        return CATALOGUE[text].rows_for(problem)
    if len(text) < 250 and Path(text).exists():
        return _rows_of_job(text, problem)
    if "=" not in text and not re.fullmatch("[-01,; ]+", text):
        raise InputError(
            f"{text!r} is neither a job nor a list of comparisons, and not in the catalogue: "
            + ", ".join(CATALOGUE)
        )
    return tuple(
        read_comparison(part, names_of(problem)) for part in text.split(";") if part.strip()
    )


def _rows_of_job(path: str, problem: Problem) -> Rows:
    job = load(path)
    weights = [weight for weight in job.weights if weight.role not in ("pad", "sensitivity")]
    pairs = [(row.plus, row.minus) for row in used_comparisons(job)]
    sequences: dict[str, dict[tuple[str, ...], None]] = {}
    for reading in used_readings(job):
        on_pan = tuple(weight.name for weight in weights if weight.name in reading.load)
        sequences.setdefault(reading.sequence, {})[on_pan] = None
    for name, loads in sequences.items():
        if len(loads) != 2:
            raise InputError(f"{path}: the sequence {name!r} does not compare exactly two loads")
        minus, plus = loads
        pairs.append((plus, minus))
    rows = tuple(
        tuple((w.name in plus) - (w.name in minus) for w in weights) for plus, minus in pairs
    )
    matched = fitted(rows, [weight.nominal_mg for weight in weights], problem)
    if matched is None:
        raise InputError(f"{path}: its weights are not in the same ratios as those given")
    return matched
