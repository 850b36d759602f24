"""A Monte Carlo result as text."""

import textwrap

from masscal.sampling.result import MonteCarlo
from masscal.sampling.validation import Validation
from masscal.view.rounding import round_to_match, significant
from masscal.view.table import text_table

_WIDTH = 100


def monte_carlo_columns(result: MonteCarlo, heading: str) -> dict[str, list[str]]:
    unit = f" [{result.unit}]" if result.unit else ""
    digits = max(2, result.digits or 2)
    # Heavy tails inflate u, and would round the ends of a narrow interval away.
    scales = result.u
    if result.symmetric:
        scales = scales.clip(max=result.symmetric.high - result.symmetric.low)
    columns = {
        heading: list(result.names),
        f"mean{unit}": [
            round_to_match(*pair, digits) for pair in zip(result.mean, result.u, strict=True)
        ],
        f"u{unit}": [significant(u, digits) for u in result.u],
    }
    if result.validation:
        columns[f"GUM u{unit}"] = [significant(u, digits) for u in result.validation.u]
    for name, ends in (("symmetric", result.symmetric), ("shortest", result.shortest)):
        if ends and result.coverage:
            columns[f"{name} {100 * result.coverage:g} %{unit}"] = [
                f"[{round_to_match(low, scale, digits)}, {round_to_match(high, scale, digits)}]"
                for low, high, scale in zip(ends.low, ends.high, scales, strict=True)
            ]
    if result.validation:
        columns["GUM result"] = list(result.validation.verdicts)
    return columns


def _verdict(result: MonteCarlo, validation: Validation) -> str:
    digits = f"{validation.digits} digit{'s' if validation.digits > 1 else ''}"
    pairs = zip(result.names, validation.verdicts, strict=True)
    names = ", ".join(name for name, verdict in pairs if verdict == validation.verdict)
    of_outputs = {
        "validated": f"The first-order (GUM) result is validated to {digits}.",
        "rejected": f"The first-order (GUM) result is REJECTED at {digits} for {names}: use the "
        "Monte Carlo figures.",
        "undecided": f"More trials are needed to validate the first-order (GUM) result to {digits} "
        f"for {names}.",
    }[validation.verdict]
    if len(result.names) == 1:
        return of_outputs
    return (
        f"{of_outputs} Its covariance is {validation.covariance_verdict}; correlations differ by "
        f"at most {validation.correlation_difference:.4f}."
    )


def monte_carlo_notes(result: MonteCarlo) -> list[str]:
    notes = []
    if result.stable:
        notes.append(f"The figures are stable to {result.digits} significant digits of u.")
    if regions := result.regions:
        notes.append(
            f"Coverage factors for all at once: {regions.ellipsoid_factor:.2f} for the ellipsoid "
            f"(dimension {regions.dimension}), {regions.rectangle_factor:.2f} for the rectangle."
        )
    if result.validation:
        notes.append(_verdict(result, result.validation))
    return notes


def monte_carlo_text(result: MonteCarlo, *, heading: str = "output", warnings: bool = True) -> str:
    """`heading` stands over the names. A caller that lists warnings itself can leave them out."""
    notes, columns = monte_carlo_notes(result), monte_carlo_columns(result, heading)
    if warnings:
        notes += [f"Warning: {warning}." for warning in result.warnings]
    title = f"Monte Carlo: {result.trials} trials, seed {result.seed}, kernel {result.kernel}"
    lines = (textwrap.fill(note, _WIDTH, break_on_hyphens=False) for note in notes)
    return "\n".join(
        [title, text_table(list(columns), zip(*columns.values(), strict=True)), *lines]
    )
