"""How often masscal names each kind of slip in the simulated laboratory, and how often it warns
of one in sound work.

    python tests/slip_study.py [DAYS]

prints the tables of docs/slips.md.
"""

import itertools
import re
import sys
from dataclasses import replace

import numpy as np
from jobs import with_row
from laboratory import ALLOYS, BALANCES, Blunder, Setting, simulate

import masscal

_OF_A_SLIP = re.compile(
    "does not fit the other|swapped|opposite sign|zero jumps|seems to jump|pasted twice"
    "|a dropout|read as (milli|kilo)?grams|far too small|steep drift|(after|before) the job's date"
)


def slips_in(result):
    """The warnings of a result that come from the search for slips."""
    return [text for text in result.warnings if _OF_A_SLIP.search(text)]


def rows_named(job, words=""):
    """The positions of the readings that such warnings with these words are placed at."""
    texts = [text for text in slips_in(masscal.calibrate(job)) if words in text]
    return [int(found[1]) for text in texts if (found := re.match(r"readings\[(\d+)\]", text))]


class Spoiler:
    """Puts one slip into a day's job. Each method says whether masscal names its row."""

    def __init__(self, setting, seed):
        self.setting, self.seed, self.rng = setting, seed, np.random.default_rng(seed)
        self.job = job = simulate(setting, seed).job
        name = job.readings[self.rng.integers(len(job.readings))].sequence
        self.rows = [at for at, row in enumerate(job.readings) if row.sequence == name]
        self.row = int(self.rng.choice(self.rows))
        stated = simulate(replace(setting, states_resolution=True), seed).job
        balance = next(one for one in stated.balances if one.name == job.readings[self.row].balance)
        self.step = balance.resolution_mg
        self.deviation = self.step * np.hypot(BALANCES[setting.balance][1], 12**-0.5)

    def changed(self, rows, change):
        readings = list(self.job.readings)
        for at in rows:
            readings[at] = replace(readings[at], **change(readings[at]))
        return replace(self.job, readings=tuple(readings))

    def _mistyped(self, value):
        """None if the error is under ten deviations of a reading."""
        if abs(value - self.job.readings[self.row].indication_mg) < 10 * self.deviation:
            return None
        return self.row in rows_named(with_row(self.job, "readings", self.row, indication_mg=value))

    def ten_deviations(self):
        day = simulate(self.setting, self.seed, Blunder("reading", 10))
        return day.blunder_reading in rows_named(day.job)

    def wrong_digit(self):
        error = 10 ** np.ceil(np.log10(10 * self.deviation)) * self.rng.integers(1, 10)
        return self._mistyped(round(self.job.readings[self.row].indication_mg + error, 9))

    def missing_sign(self):
        return self._mistyped(-self.job.readings[self.row].indication_mg)

    def missing_decimal_point(self):
        return self._mistyped(round(1000 * self.job.readings[self.row].indication_mg, 9))

    def _difference(self):
        """The second load of the sequence less the first, in whole steps."""
        readings = [self.job.readings[at] for at in self.rows]
        first, second = (
            np.mean([row.indication_mg for row in readings if row.load == one.load])
            for one in readings[:2]
        )
        return self.step * round((second - first) / self.step)

    def swapped_cycle(self):
        length = len(self.rows) // self.setting.cycles
        first = self.row - (self.row - self.rows[0]) % length
        one, other = self.job.readings[first : first + 2]
        if abs(difference := self._difference()) < 5 * self.deviation:
            return None
        shift = {one.load: 1, other.load: -1}
        job = self.changed(
            [at for at in range(first, first + length) if self.job.readings[at].load in shift],
            lambda row: {
                "indication_mg": round(row.indication_mg + shift[row.load] * difference, 9)
            },
        )
        return any(first <= at < first + length for at in rows_named(job))

    def swapped_sequence(self):
        one, other = self.job.readings[self.rows[0] : self.rows[0] + 2]
        is_checked = self.setting.scheme == "subdivision"
        if not is_checked or abs(self._difference()) < 5 * self.deviation:
            return None
        names = {one.load: other.load, other.load: one.load}
        job = self.changed(self.rows, lambda row: {"load": names[row.load]})
        return self.rows[0] in rows_named(job, "swapped")

    def pasted_twice(self):
        copy = [replace(self.job.readings[at], sequence="copy") for at in self.rows]
        job = replace(self.job, readings=(*self.job.readings, *copy))
        return len(self.job.readings) in rows_named(job, "pasted")

    def _in_unit(self, factor):
        everything = range(len(self.job.readings))
        job = self.changed(everything, lambda row: {"indication_mg": row.indication_mg * factor})
        return bool(rows_named(job, "read as"))

    def grams_as_milligrams(self):
        return self._in_unit(1e-3)

    def milligrams_as_grams(self):
        return self._in_unit(1e3)

    def _dropout(self, **values):
        """The day's sequences state their air in the first row. Here every row does."""
        first = self.job.readings[self.rows[0]]
        air = {
            key: getattr(first, key) for key in ("temperature_c", "pressure_pa", "humidity_percent")
        }
        job = with_row(self.changed(self.rows, lambda row: air), "readings", self.row, **values)
        return self.row in rows_named(job, "dropout")

    def dropout_of_humidity(self):
        return self._dropout(humidity_percent=0.0)

    def dropout_of_temperature(self):
        return self._dropout(temperature_c=0.0)

    def pressure_without_a_digit(self):
        return self._dropout(pressure_pa=10_130.0)

    def summer_time(self):
        later = self.rows[max(self.rows.index(self.row), 1) :]
        job = self.changed(later, lambda row: {"time_s": row.time_s + 3600})
        return later[0] in rows_named(job, "clock")


KINDS = [name for name in vars(Spoiler) if not name.startswith("_") and name != "changed"]
SETTINGS = {
    "ABBA × 3": Setting(),
    "ABA × 3": Setting(cycle="ABA"),
    "Series × 3": Setting(scheme="series"),
    "ABBA × 10, tared": Setting(cycles=10, tare="cycle"),
    "ABBA × 3, coarse": Setting(balance="coarse"),
    "ABBA × 2, balance unknown": Setting(
        cycles=2, states_accepted_deviation=False, states_resolution=False
    ),
    "Decade, ABBA × 1": Setting(scheme="subdivision", cycles=1),
    "Decade, ABBA × 3": Setting(scheme="subdivision"),
}


def share_named(kind, setting, days):
    """None if the setting never has such a slip."""
    outcomes = [getattr(Spoiler(setting, seed), kind)() for seed in range(days)]
    outcomes = [named for named in outcomes if named is not None]
    return np.mean(outcomes) if outcomes else None


def sound_days(scheme, days, decades=1):
    """Jobs of every class, balance, cycle and way of taring, with more or less stated."""
    for seed in range(days):
        rng = np.random.default_rng(seed)
        setting = Setting(
            str(rng.choice(list(ALLOYS))),
            scheme,
            str(rng.choice(list(BALANCES))),
            cycles=int(rng.choice([1, 2, 3, 5, 10])),
            cycle=str(rng.choice(["ABBA", "ABA"])),
            decades=decades,
            tare=str(rng.choice(["sequence", "cycle", "never"])),
            drift=float(rng.choice([0, 0.5, 3])),
            repeats=int(rng.choice([1, 1, 2])),
        )
        if setting.cycles > 1 and setting.balance == "fine":
            unstated = rng.random(2) < 0.5
            setting = replace(
                setting, states_resolution=unstated[0], states_accepted_deviation=unstated[1]
            )
        yield simulate(setting, seed).job


def main(days):
    print("| Sound jobs | Days | With a needless warning |\n|---|---|---|")
    sizes = [*itertools.product(("direct", "series", "subdivision"), [1]), ("subdivision", 3)]
    for scheme, decades in sizes:
        count = 10 * days // decades
        found = [slips_in(masscal.calibrate(job)) for job in sound_days(scheme, count, decades)]
        print(f"| {scheme} × {decades} | {count} | {100 * np.mean(list(map(bool, found))):.1f} % |")
        print(*(texts[0] for texts in found if texts), sep="\n", file=sys.stderr)
    print(f"\n| Slip | {' | '.join(SETTINGS)} |\n|{'---|' * (len(SETTINGS) + 1)}")
    for kind in KINDS:
        shares = [share_named(kind, setting, days) for setting in SETTINGS.values()]
        cells = ["–" if share is None else f"{100 * share:.0f}" for share in shares]
        print(f"| {kind.replace('_', ' ').capitalize()} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
