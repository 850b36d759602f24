"""How often a sound job of the simulated laboratory fails, and how often a blunder is caught.

    python tests/alarm_study.py [DAYS]

prints the table of docs/validation.md. The days go through the classes E1 to M1 in turn.
"""

import sys
from dataclasses import replace

from laboratory import ALLOYS, Blunder, Setting, simulate

import masscal

# A weight or an uncertainty that misses the limits of its class is no false alarm.
STATISTICAL = {"chi-squared", "residual", "f", "t", "en"}
DECADE = Setting(scheme="subdivision")
SET = replace(DECADE, decades=3, check_standards=True)
TEN_DEVIATIONS = Blunder("sequence", 10)
UNACCEPTED = {"states_accepted_deviation": False}
ESTIMATED = {"between_sequences": 0.7, "states_between_sequences": False}

SETTINGS = {
    "Direct, each sequence once": Setting(),
    "Direct, each sequence three times": Setting(repeats=3),
    "Direct, three times, one cycle, no accepted deviation": Setting(
        repeats=3, cycles=1, **UNACCEPTED
    ),
    "Direct, three times, coarse balance": Setting(repeats=3, balance="coarse"),
    "Series, three times": Setting(scheme="series", repeats=3),
    "One decade": DECADE,
    "One decade, one cycle": replace(DECADE, cycles=1),
    "One decade, no accepted deviation": replace(DECADE, **UNACCEPTED),
    "One decade, one cycle, no accepted deviation": replace(DECADE, cycles=1, **UNACCEPTED),
    "One decade, flickering balance": replace(DECADE, balance="flickering"),
    "One decade, coarse balance, ten cycles": replace(DECADE, balance="coarse", cycles=10),
    "Three decades": SET,
    "Three decades, one cycle": replace(SET, cycles=1),
    "Three decades, ten cycles": replace(SET, cycles=10),
    "Three decades, no accepted deviation": replace(SET, **UNACCEPTED),
    "Three decades, one cycle, no accepted deviation": replace(SET, cycles=1, **UNACCEPTED),
    "Three decades, between-sequence error stated": replace(SET, between_sequences=0.7),
    "Three decades, that error estimated for each balance": replace(
        SET, **ESTIMATED, estimates_between_sequences=True
    ),
    "Three decades, as differences of three cycles": replace(SET, states_readings=False),
    "Three decades, as differences of six cycles": replace(SET, states_readings=False, cycles=6),
    "Three decades, each sequence three times": replace(SET, repeats=3),
}


def fails(result):
    return any(check.fails_result and check.kind in STATISTICAL for check in result.checks)


def days_of(setting, days, blunder=None, change=lambda job: job):
    classes = list(ALLOYS)
    for seed in range(days):
        day = simulate(replace(setting, accuracy_class=classes[seed % len(classes)]), seed, blunder)
        yield day, masscal.calibrate(change(day.job))


def false_alarms(setting, days, change=lambda job: job):
    return sum(fails(result) for _, result in days_of(setting, days, change=change)) / days


def power(setting, days, blunder=TEN_DEVIATIONS):
    """The shares of blunders that are caught, and of those, that are among the suspects."""
    caught = [
        any(name.partition(":")[0] == day.blunder_sequence for name in result.fit.suspects)
        for day, result in days_of(setting, days, blunder)
        if fails(result)
    ]
    return len(caught) / days, sum(caught) / max(len(caught), 1)


def main(days):
    print(
        "| Setting | Sound jobs that fail | Blunders caught | Of those, named |\n"
        + "|---" * 4
        + "|"
    )
    for name, setting in SETTINGS.items():
        shares = false_alarms(setting, days), *power(setting, days // 2)
        print(f"| {name} | {' | '.join(f'{100 * one:.1f}' for one in shares)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 400)
