"""The results on a certificate, and their conformity. Nothing is decided here."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, Context, Decimal
from typing import NamedTuple

from masscal.calibration import Calibration, Conformity, Estimate
from masscal.calibration.statements import customer_combinations, states_mass
from masscal.certificate.document import Block, Cell, Table, Text
from masscal.certificate.language import Language
from masscal.certificate.tables import Entries, mass_text, table
from masscal.job import Weight
from masscal.job.climate import is_in_air
from masscal.view.cells import nominal_text
from masscal.view.rounding import round_to_match, significant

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
        return _rounded_up(self.estimate.expanded_u_mg)


def _rounded_up(value: float) -> float:
    return float(Context(2, ROUND_CEILING).plus(Decimal(f"{value:.12g}")))


def _lines(result: Calibration, *, conventional: bool) -> list[_Line]:
    pairs = zip(result.weights, result.job.weights, strict=True)
    items = [(found, weight) for found, weight in pairs if weight.role == "unknown"]
    if conventional:
        lines = [_Line(f.conventional, w, f.conformity) for f, w in items if f.conventional]
    else:
        lines = [_Line(found, weight) for found, weight in items if states_mass(result)]
    if conventional != states_mass(result):
        lines += (_Line(one) for _, one in customer_combinations(result))
    return lines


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
    expanded = _rounded_up(2 * (getattr(weight, f"u_{field}") or 0))
    text = words.number(round_to_match(value, expanded))
    return f"{text}\u00a0±\u00a0{words.number(significant(expanded))}" if expanded else text


def _verdict(words: Language, verdict: Conformity | None) -> Cell:
    if verdict is None:
        return Cell("")
    return Cell(words("pass" if verdict.conforms else "fail"), strong=not verdict.conforms)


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
    columns = [
        Entries(words("weight"), [line.estimate.name for line in lines]),
        Entries(words("nominal"), [mass_text(words, x.estimate.nominal_mg) for x in lines], True),
        Entries(words(kind), [_value(words, line) for line in lines], True),
        figures("correction", list(map(correction, lines)), signed=True),
        figures("expanded_u", [_in_unit(unit, x.expanded_u_mg, x.expanded_u_mg) for x in lines]),
        Entries("k", factors, True),
        figures("mpe", limits),
        Entries(words("verdict"), [_verdict(words, line.verdict) for line in lines]),
    ]
    for key, field, own_unit in _PROPERTIES if kind == "mass" and in_air else ():
        cells = [_property(words, line.weight, field) for line in lines]
        columns.append(Entries(f"{words(key)}\n{own_unit}", cells, True))
    return table(words(f"{kind}_{state}" if state else kind), columns)


def _uncertainty(words: Language, states: Mapping[str, Calibration]) -> str:
    coverages = dict.fromkeys(result.job.settings.coverage for result in states.values())
    percent = words.listed(words.quantity(f"{100 * one:.10g}", "%") for one in coverages)
    return words("uncertainty", probability=percent)


def result_blocks(words: Language, states: Mapping[str, Calibration]) -> Iterator[Block]:
    tables = {
        kind: [
            _table(words, kind, state, lines, is_in_air(result.job))
            for state, result in states.items()
            if (lines := _lines(result, conventional=kind != "mass"))
        ]
        for kind in ("conventional_mass", "mass")
    }
    terms = [words("about_corrections")]
    if tables["conventional_mass"]:
        terms.insert(
            0, words("about_conventional_mass", air_density=words.quantity("1.2", "kg/m³"))
        )
    yield Text(" ".join(terms))
    yield Text(_uncertainty(words, states), has_symbols=True)
    yield from (*tables["conventional_mass"], *tables["mass"])
    if any(is_in_air(result.job) for result in states.values()):
        yield Text(words("about_properties"), has_symbols=True)
    if any(len(one.rows) > 1 for found in tables.values() for one in found):
        yield Text(words("correlated"))


def conformity_blocks(words: Language, states: Mapping[str, Calibration]) -> Iterator[Block]:
    if any(line.verdict for r in states.values() for line in _lines(r, conventional=True)):
        yield Text(words("rule_r111"), has_symbols=True)
        yield Text(words("not_assessed"))
