"""The tables of results on a certificate. Nothing is decided here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from typing import NamedTuple

from masscal.calibration import Calibration, Conformity, Estimate, WeightResult
from masscal.calibration.statements import corrects_buoyancy, customer_combinations, states_mass
from masscal.certificate.conformity import probability_text, said_once, verdict_cell, which_weights
from masscal.certificate.document import Block, Table, Text
from masscal.certificate.language import Language
from masscal.certificate.tables import Entries, mass_text, table
from masscal.job import Weight
from masscal.job.climate import is_in_air
from masscal.view.cells import nominal_text
from masscal.view.rounding import round_to_match, rounded_up, significant

# How far the decimal sign moves from milligrams.
_SHIFTS = {"mg": 0, "g": -3, "kg": -6}
_EXACT = Context(prec=800)
_PROPERTIES = (("density", "density_kg_m3", "kg/m³"), ("volume", "volume_cm3", "cm³"))


class _Line(NamedTuple):
    estimate: Estimate
    # Both are None for a combination of weights.
    weight: Weight | None = None
    verdict: Conformity | None = None

    @property
    def expanded_u_mg(self) -> float:
        return self.estimate.certified_u_mg or rounded_up(self.estimate.expanded_u_mg)


def _with_density(weight: Weight, found: WeightResult) -> Weight:
    if not (assumed := found.assumed_density):
        return weight
    return replace(
        weight, density_kg_m3=assumed.density_kg_m3, u_density_kg_m3=assumed.u_density_kg_m3
    )


def _lines(result: Calibration) -> dict[str, list[_Line]]:
    """The rows of the table of each kind of mass."""
    pairs = zip(result.weights, result.job.weights, strict=True)
    items = [
        (found, _with_density(weight, found)) for found, weight in pairs if weight.role == "unknown"
    ]
    conventional = [_Line(f.conventional, w, f.conformity) for f, w in items if f.conventional]
    combinations = list(customer_combinations(result))
    sums = [_Line(one) for _, one in combinations]
    # Without a correction for buoyancy, the masses would only repeat the conventional masses.
    repeats = len(conventional) == len(items) and not corrects_buoyancy(result.job)
    if repeats or not states_mass(result):
        return {"conventional_mass": conventional + sums, "mass": []}
    masses = [_Line(found, weight) for found, weight in items]
    conventional += (
        _Line(result.combination(row, conventional=True))
        for row, _ in combinations
        if all(result[name].conventional for name in (*row.plus, *row.minus))
    )
    return {"conventional_mass": conventional, "mass": masses + sums}


def _in_unit(unit: str, value_mg: float, u_mg: float, offset_mg: float = 0.0) -> str:
    """`offset_mg + value_mg` in this unit, down to the second digit of `u_mg`."""
    digits = Decimal(round_to_match(value_mg, u_mg, offset=offset_mg)).scaleb(_SHIFTS[unit], _EXACT)
    if not u_mg:
        return f"{digits.normalize(_EXACT):f}"
    last = Decimal(significant(u_mg)).adjusted() - 1 + _SHIFTS[unit]
    return f"{digits.quantize(Decimal(1).scaleb(last), context=_EXACT):f}"


def _value(words: Language, line: _Line) -> str:
    """The whole mass, in the unit of the nominal mass."""
    one = line.estimate
    unit = nominal_text(one.nominal_mg).split()[1]
    digits = _in_unit(unit, one.correction_mg, line.expanded_u_mg, one.nominal_mg)
    return words.quantity(digits, unit)


def _property(words: Language, weight: Weight | None, field: str) -> str:
    if weight is None or (value := getattr(weight, field)) is None:
        return ""
    expanded = rounded_up(2 * (getattr(weight, f"u_{field}") or 0))
    text = words.number(round_to_match(value, expanded))
    return f"{text}\u00a0±\u00a0{words.number(significant(expanded))}" if expanded else text


def _table(words: Language, kind: str, state: str, lines: Sequence[_Line], in_air: bool) -> Table:
    # Corrections in mg would end in zeros that are not significant.
    least = min(line.expanded_u_mg for line in lines)
    unit = "g" if least >= 100 else "mg"

    def figures(key: str, digits: Sequence[str], *, signed: bool = False) -> Entries:
        cells = [one and words.number(one, signed=signed) for one in digits]
        return Entries(f"{words(key)}\n{unit}", cells, True)

    def correction(line: _Line) -> str:
        return _in_unit(unit, line.estimate.correction_mg, line.expanded_u_mg)

    factors = [words.number(f"{line.estimate.coverage_factor:.2f}") for line in lines]
    limits = [_in_unit(unit, one.verdict.mpe_mg, 0) if one.verdict else "" for one in lines]
    # A verdict is always made at 95.45 %, and its U may also allow for uncorrected buoyancy.
    used = [line.verdict.certified_u_mg if line.verdict else None for line in lines]
    judged_with = [_in_unit(unit, u, u) if u else "" for u in used]
    differs = any(u and u != line.expanded_u_mg for u, line in zip(used, lines, strict=True))
    columns = [
        Entries(words("weight"), [line.estimate.name for line in lines]),
        Entries(words("nominal"), [mass_text(words, x.estimate.nominal_mg) for x in lines], True),
        Entries(words(kind), [_value(words, line) for line in lines], True),
        figures("correction", list(map(correction, lines)), signed=True),
        figures("expanded_u", [_in_unit(unit, x.expanded_u_mg, x.expanded_u_mg) for x in lines]),
        Entries("k", factors, True),
        figures("mpe", limits),
        figures("decision_u", judged_with if differs else [""] * len(lines)),
        Entries("P\n%", [probability_text(words, line.verdict) for line in lines], True),
        Entries(words("verdict"), [verdict_cell(words, line.verdict) for line in lines]),
    ]
    for key, field, own_unit in _PROPERTIES if kind == "mass" and in_air else ():
        cells = [_property(words, line.weight, field) for line in lines]
        columns.append(Entries(f"{words(key)}\n{own_unit}", cells, True))
    return table(words(f"{kind}_{state}" if state else kind), columns)


def _is_within_capabilities(result: Calibration) -> bool:
    beyond = any(check.kind == "capability" and not check.passed for check in result.checks)
    return bool(result.job.capabilities) and not beyond


def _uncertainty(words: Language, states: Mapping[str, Calibration]) -> str:
    coverages = dict.fromkeys(result.job.settings.coverage for result in states.values())
    percent = words.listed(words.quantity(f"{100 * one:.10g}", "%") for one in coverages)
    text = words("uncertainty", probability=percent)
    has_floor = all(map(_is_within_capabilities, states.values()))
    return f"{text} {words('capability')}" if has_floor else text


def _assumed_densities(words: Language, result: Calibration) -> Iterator[str]:
    for basis in ("material", "class"):
        found = [w for w in result.weights if getattr(w.assumed_density, "basis", "") == basis]
        items = which_weights(words, [w.name for w in found if w.role == "unknown"], result)
        references = words.names(w.name for w in found if w.role == "reference")
        if names := "; ".join(filter(None, (items, references))):
            yield words(f"assumed_from_{basis}", weights=names)


def result_blocks(words: Language, states: Mapping[str, Calibration]) -> Iterator[Block]:
    lines = {state: _lines(result) for state, result in states.items()}
    tables = {
        kind: [
            _table(words, kind, state, lines[state][kind], is_in_air(result.job))
            for state, result in states.items()
            if lines[state][kind]
        ]
        for kind in ("conventional_mass", "mass")
    }
    yield from (*tables["conventional_mass"], *tables["mass"])
    air = words.quantity("1.2", "kg/m³")
    terms = [words("about_conventional_mass", air_density=air)] * bool(tables["conventional_mass"])
    yield Text(" ".join([*terms, words("about_corrections")]))
    yield Text(_uncertainty(words, states), has_symbols=True)
    if any(is_in_air(result.job) for result in states.values()):
        yield Text(words("about_properties"), has_symbols=True)
    yield from said_once(words, {s: list(_assumed_densities(words, r)) for s, r in states.items()})
    if any(len(one.rows) > 1 for found in tables.values() for one in found):
        yield Text(words("correlated"))
