"""Checks an installation against published figures and recorded bit patterns."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from masscal.calibration import Calibration, calibrate, verify
from masscal.montecarlo import monte_carlo
from masscal.selftest import bits, cases, published


@dataclass(frozen=True, slots=True)
class Outcome:
    name: str
    expected: str
    found: str
    passed: bool


def _attempt(name: str, expected: str, check: Callable[[], tuple[str, bool]]) -> Outcome:
    try:
        return Outcome(name, expected, *check())
    except Exception as error:
        # A broken installation may fail in any way, and the record must show the other checks too.
        return Outcome(name, expected, f"{type(error).__name__}: {error}", False)


def _stored_result() -> tuple[str, bool]:
    result = calibrate(cases.made_up_readings())
    text = json.dumps(result.with_monte_carlo(monte_carlo(result, 10_000)).to_json())
    reproduced = verify(Calibration.from_json(json.loads(text))).passed
    return "reproduced" if reproduced else "differs", reproduced


def run() -> Iterator[Outcome]:
    for figure in published.FIGURES:
        yield _attempt(figure.name, figure.expected, figure.check)
    for name, expected, check in bits.checks():
        yield _attempt(name, expected, check)
    yield _attempt("A result that is stored, loaded and verified", "reproduced", _stored_result)
