"""A Mass Code run as a job, in which the whole chain is fitted at once."""

import dataclasses
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal

from masscal.job import Balance, Combination, Comparison, Correlation, Job, Settings, Weight
from masscal.job.tables import Load
from masscal.masscode.differences import differences_mg
from masscal.masscode.series import Item, Run, Series, Vector


def to_job(run: Run) -> Job:
    """The run's weights, differences, restraints and check standards as one job.

    The restraint that a series passes on becomes an exact equation between the weights of the two
    series. The between-run deviation, which is an error of each weight that lasts for a series,
    goes into the differences' uncertainties and the correlations between them.
    """
    names = names_in_job(run)
    weights: dict[str, Weight] = {}
    combinations: list[Combination] = []
    comparisons: list[Comparison] = []
    correlations: list[Correlation] = []
    balances = []

    def state(
        sides: tuple[Load, Load],
        role: Literal["reference", "check"],
        correction_mg: float,
        u_mg: float | None,
    ) -> None:
        plus, minus = sides
        if not plus:
            plus, minus, correction_mg = minus, plus, 0.0 - correction_mg
        if len(plus) == 1 and not minus and weights[plus[0]].role == "unknown":
            weights[plus[0]] = dataclasses.replace(
                weights[plus[0]], role=role, correction_mg=correction_mg, u_correction_mg=u_mg
            )
        elif (
            plus
            and (row := Combination(plus, minus, role, correction_mg, u_mg)) not in combinations
        ):
            combinations.append(row)

    passed_on: Counter[str] = Counter()
    for number, (series, own) in enumerate(zip(run.series, names, strict=True), 1):
        for name, item in zip(own, series.items, strict=True):
            weights.setdefault(name, _weight(name, item))
        restraint = _terms(own, series.restraint)
        if number == 1:
            u_mg = math.hypot(run.u_type_a_mg, run.u_type_b_mg)
            state(_sides(restraint), "reference", series.accepted_mg(series.restraint), u_mg)
        else:
            restraint.subtract(passed_on)
            state(_sides(restraint), "reference", 0.0, 0.0)
        passed_on = _terms(own, series.next_restraint)
        check = _sides(_terms(own, series.check_standard))
        state(check, "check", series.accepted_mg(series.check_standard), None)

        balance = f"balance {series.balance} in series {number}"
        balances.append(Balance(balance, accepted_deviation_mg=series.within_mg or None))
        rows = list(_comparisons(series, number, own, balance))
        comparisons += rows
        correlations += _correlations(series, rows)
    return Job(
        weights=tuple(weights.values()),
        comparisons=tuple(comparisons),
        balances=tuple(balances),
        combinations=tuple(combinations),
        correlations=tuple(correlations),
        settings=Settings(title="; ".join(run.heading), date=run.series[0].date),
        warnings=run.warnings,
        sources=(run.source,),
    )


def names_in_job(run: Run) -> list[list[str]]:
    """Each series' names in the job.

    Lines of two series are one weight if they agree in name, nominal mass, density and expansion.
    A name with "sum" in it stands for different groups of weights, and is never merged.
    """
    known: dict[tuple[object, ...], str] = {}
    taken: set[str] = set()
    names: list[list[str]] = []
    for number, series in enumerate(run.series, 1):
        own: list[str] = []
        for item in series.items:
            identity = (item.name, item.nominal_mg, item.density_g_cm3, item.expansion_per_k)
            name = known.get(identity)
            if name is None or name in own or not item.name or "sum" in item.name.lower():
                stem = item.name.replace("+", "&").replace("# ", "#") or "weight"
                candidates = itertools.chain(
                    (stem, f"{stem} (series {number})"),
                    (f"{stem} (series {number}, no. {n})" for n in itertools.count(2)),
                )
                name = next(c for c in candidates if c.casefold() not in taken)
                taken.add(name.casefold())
                known.setdefault(identity, name)
            own.append(name)
        names.append(own)
    return names


def _weight(name: str, item: Item) -> Weight:
    return Weight(
        name,
        float(item.nominal_mg),
        density_kg_m3=float(Decimal(repr(item.density_g_cm3)) * 1000),
        # The Mass Code takes it as exact.
        u_density_kg_m3=0.0,
        expansion_per_k=item.expansion_per_k,
    )


def _terms(names: Sequence[str], vector: Vector) -> Counter[str]:
    return Counter(dict(zip(names, vector, strict=True)))


def _sides(terms: Counter[str]) -> tuple[Load, Load]:
    return tuple((+terms).elements()), tuple((-terms).elements())


def _covariance_mg2(series: Series, first: int, second: int) -> float:
    """Of two rows: s_within² I + s_between² X Xᵀ."""
    shared = sum(a * b for a, b in zip(series.design[first], series.design[second], strict=True))
    return series.within_mg**2 * (first == second) + series.between_mg**2 * shared


def _comparisons(
    series: Series, number: int, names: Sequence[str], balance: str
) -> Iterator[Comparison]:
    for row, difference_mg in enumerate(differences_mg(series)):
        yield Comparison(
            *_sides(_terms(names, series.design[row])),
            difference_mg + 0.0,
            math.sqrt(_covariance_mg2(series, row, row)),
            balance=balance,
            name=f"series {number} row {row + 1}",
            temperature_c=series.temperature_c,
            pressure_pa=series.pressure_pa,
            humidity_percent=series.humidity_percent,
        )


def _correlations(series: Series, rows: Sequence[Comparison]) -> Iterator[Correlation]:
    for i, j in itertools.combinations(range(len(rows)), 2):
        if covariance := _covariance_mg2(series, i, j):
            variances = _covariance_mg2(series, i, i) * _covariance_mg2(series, j, j)
            yield Correlation(
                f"difference of {rows[i].name}",
                f"difference of {rows[j].name}",
                covariance / math.sqrt(variances),
            )
