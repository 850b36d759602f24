"""What an XML export of MC Link states. No schema is published; this follows real exports."""

import datetime as dt
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from lxml.etree import _Element

from masscal.errors import InputError
from masscal.io.spelling import clean_name, quoted
from masscal.io.units import conversion

# An export has the units in the language of the program that wrote it.
_RUSSIAN_UNITS = {"кг": "kg", "г": "g", "мг": "mg", "мкг": "ug", "м3": "m3", "м³": "m3"}
_RUSSIAN_UNITS |= {"см3": "cm3", "гПа": "hPa", "кПа": "kPa", "Па": "Pa", "°С": "°C"}
# Either decimal sign occurs, and thousands are never grouped.
_NUMBER = re.compile(r"[+-]?[0-9]{1,30}(?:[.,][0-9]{1,40})?(?:[eE][+-]?[0-9]{1,2})?")
# "(A)" is a reading of the reference that was taken as zero or repeats the reading before it.
_STEPS = {"A": "A", "(A)": "A", "B": "B"}


@dataclass(frozen=True, slots=True)
class Node:
    """An element. MC Link keeps a value in an attribute or in a child, and both are read alike."""

    element: _Element

    def fault(self, message: str) -> InputError:
        return InputError(f"line {self.element.sourceline}: {message}")

    def all(self, path: str) -> list["Node"]:
        return [Node(element) for element in self.element.findall(path)]

    def text(self, name: str) -> str:
        """A name that is no attribute is a path to a child. What is missing is empty."""
        found = self.element.get(name) if name.isidentifier() else None
        return clean_name(" ".join((found or self.element.findtext(name) or "").split()))

    def number(self, name: str, unit: str, unit_in: str = "") -> float | None:
        """The value in `unit`. The file's own unit is in `unit_in`, or else in name + "Unit"."""
        if not (text := self.text(name)):
            return None
        if not _NUMBER.fullmatch(text):
            raise self.fault(f"{name} is {quoted(text)}, which is not a number.")
        given = self.text(unit_in or f"{name}Unit")
        convert = conversion("/".join(_RUSSIAN_UNITS.get(u, u) for u in given.split("/")), unit)
        if convert is None or not given:
            raise self.fault(f"the unit of {name} is {quoted(given)}, but it must be like {unit}.")
        return convert(text.lower().replace(",", "."))

    def required(self, name: str, unit: str) -> float:
        if (value := self.number(name, unit)) is None:
            raise self.fault(
                f"{self.element.tag} has no {name}. Enter it in MC Link and export again."
            )
        return value

    def date(self, name: str) -> dt.date | None:
        """None also for a form such as 01/02/2024, in which day and month could be either way."""
        for form in ("%d.%m.%Y", "%Y-%m-%d"):
            with suppress(ValueError):
                return dt.datetime.strptime(self.text(name), form).date()
        return None

    def entry(self, name: str, entries: list["Node"]) -> "Node":
        """The one entry whose Index this element's `name` gives."""
        index = self.text(name)
        found = [entry for entry in entries if entry.text("Index") == index]
        if len(found) != 1 or not index:
            raise self.fault(
                f"{name} is {quoted(index)}, which is not the Index of exactly one {name} in the "
                "file. Only runs with one reference and one comparator can be imported."
            )
        return found[0]


@dataclass(frozen=True, slots=True)
class Step:
    """One reading of the reference (A) or of the test weight (B)."""

    load: str
    indication_mg: float
    # The size of its last printed digit.
    digit_mg: float
    # Whether it is the reading before it, written again as the start of the next cycle.
    is_repeat: bool


def steps_of(run: Node) -> tuple[str, list[Step]]:
    """The kind of a run's cycles, "ABA" or "ABBA", and all their readings."""
    readings = run.all("MeasurementReadings/WeightReading")
    if not readings:
        raise run.fault("this run has no readings. Export the report again with its readings.")
    steps: list[Step] = []
    kinds = set()
    for _, series in groupby(readings, lambda node: node.text("SeriesIndex")):
        for number, (_, cycle) in enumerate(groupby(series, lambda n: n.text("ProcessStepIndex"))):
            start = len(steps)
            for node in cycle:
                if (load := _STEPS.get(node.text("Step"))) is None:
                    raise node.fault(
                        f"the step {quoted(node.text('Step'))} is not known. Only cycles of one "
                        "reference (A) and one test weight (B) can be imported."
                    )
                value = node.required("WeightReading", "mg")
                is_repeat = number > 0 and len(steps) == start and node.text("Step") == "(A)"
                is_repeat = is_repeat and value == steps[-1].indication_mg
                steps.append(Step(load, value, _last_digit_mg(node), is_repeat))
            kinds.add("".join(step.load for step in steps[start:]))
    if kinds not in ({"ABA"}, {"ABBA"}):
        raise run.fault(
            f"this run has the cycles {', '.join(sorted(kinds))}. Its cycles must be all ABA or "
            "all ABBA; a reading may be missing."
        )
    return kinds.pop(), steps


def _last_digit_mg(reading: Node) -> float:
    exponent = Decimal(reading.text("WeightReading").replace(",", ".")).as_tuple().exponent
    unit = reading.text("WeightReadingUnit")
    convert = conversion(_RUSSIAN_UNITS.get(unit, unit), "mg")
    return convert(f"1e{exponent}") if convert else math.inf
