"""The statement of conformity (ISO/IEC 17025, 7.8.6). It puts the core's verdicts into words."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from masscal.calibration import Calibration, Conformity
from masscal.calibration.conformity import outcome_of
from masscal.certificate.document import Block, Cell, Facts, Text
from masscal.certificate.language import Language

# What is said of the weights for which each test holds, by its key in the catalogue.
_FINDINGS: dict[str, Callable[[Conformity], bool]] = {
    "own_tolerance": lambda verdict: verdict.accuracy_class is None,
    "density_not_met": lambda verdict: verdict.density_met is False,
    "density_not_assessed": lambda verdict: (
        verdict.density_met is None and verdict.accuracy_class is not None
    ),
    "cycles_not_met": lambda verdict: verdict.cycles_met is False,
    "climate_not_met": lambda verdict: verdict.climate_met is False,
}


def _key(name: str) -> str:
    return name.replace("-", "_")


def verdict_cell(words: Language, verdict: Conformity | None) -> Cell:
    if verdict is None:
        return Cell("")
    return Cell(words(_key(outcome_of(verdict))), strong=not verdict.conforms)


def probability_text(words: Language, verdict: Conformity | None) -> str:
    """In per cent and rounded down. It never claims to be certain."""
    if verdict is None or verdict.probability is None:
        return ""
    tenths = math.floor(1000 * verdict.probability)
    if 0 < tenths < 999:
        return words.number(f"{tenths / 10:.1f}")
    return f">\u00a0{words.number('99.9')}" if tenths else f"<\u00a0{words.number('0.1')}"


def _verdicts(result: Calibration) -> dict[str, Conformity]:
    return {w.name: w.conformity for w in result.weights if w.role == "unknown" and w.conformity}


def which_weights(words: Language, names: Sequence[str], result: Calibration) -> str:
    count = sum(weight.role == "unknown" for weight in result.weights)
    return words("all_weights") if len(names) == count > 1 else words.names(names)


def _rule(words: Language, result: Calibration) -> str:
    stated = result.job.settings.conformity
    band = "U" if stated.guard_band == 1 else f"{words.number(f'{stated.guard_band:g}')}\u00a0U"
    rule = words(f"rule_{_key(stated.rule)}", band=band)
    judges_density = any(one.density_met is not None for one in _verdicts(result).values())
    return f"{rule} {words('rule_density')}" if judges_density else rule


def _outcomes(words: Language, result: Calibration) -> Iterator[tuple[str, str]]:
    verdicts = _verdicts(result)
    for outcome in ("pass", "conditional-pass", "conditional-fail", "fail"):
        if names := [name for name, one in verdicts.items() if outcome_of(one) == outcome]:
            word = words(_key(outcome))
            yield word[0].upper() + word[1:], which_weights(words, names, result)


def _findings(words: Language, result: Calibration) -> Iterator[str]:
    for key, holds in _FINDINGS.items():
        if names := [name for name, verdict in _verdicts(result).items() if holds(verdict)]:
            yield words(key, weights=which_weights(words, names, result))


def said_once(
    words: Language, said: Mapping[str, Sequence[str]], *, has_symbols: bool = False
) -> Iterator[Text]:
    """The sentences of each state. A sentence names its state unless it holds for both."""
    for text in dict.fromkeys(text for texts in said.values() for text in texts):
        where = [state for state, texts in said.items() if text in texts]
        if len(where) < len(said):
            yield Text(words("in_state", state=words(where[0]), text=text), has_symbols)
        else:
            yield Text(text, has_symbols)


def conformity_blocks(words: Language, states: Mapping[str, Calibration]) -> Iterator[Block]:
    judged = {state: result for state, result in states.items() if _verdicts(result)}
    if not judged:
        return
    for state, result in judged.items():
        rows = list(_outcomes(words, result))
        if state:
            lines = (words("in_state", state=word, text=names) for word, names in rows)
            rows = [(words(state), "\n".join(lines))]
        yield Facts(rows)
    rules = {state: [_rule(words, result)] for state, result in judged.items()}
    yield from said_once(words, rules, has_symbols=True)
    verdicts = [one for result in judged.values() for one in _verdicts(result).values()]
    if any(one.probability is not None for one in verdicts):
        yield Text(words("about_probability"), has_symbols=True)
    yield from said_once(words, {s: list(_findings(words, one)) for s, one in judged.items()})
    yield Text(words("not_assessed"))
