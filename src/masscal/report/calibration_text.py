"""A calibration as plain text."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from masscal.arrays import Floats
from masscal.calibration import Calibration, Estimate, WeightResult
from masscal.view.rounding import round_to_match, significant
from masscal.view.table import text_table

METHOD_TITLES = {
    "gauss-markov": "Gauss-Markov",
    "wls": "weighted least squares with Lagrange restraints",
    "ols": "ordinary least squares",
    "orthogonal": "the orthogonal method",
}
# Longer tables are cut or left out unless details are asked for.
_MOST_RESIDUALS = 20
_MOST_CORRELATIONS = 10


def nominal_text(nominal_mg: float) -> str:
    """
    >>> nominal_text(2e5), nominal_text(5.0)
    ('200 g', '5 mg')
    """
    size = abs(nominal_mg)
    scale, unit = (1e6, "kg") if size >= 1e6 else (1e3, "g") if size >= 1e3 else (1.0, "mg")
    return f"{nominal_mg / scale:.12g} {unit}"


def dof_text(dof: float) -> str:
    return "inf" if math.isinf(dof) else ">999" if dof > 999 else f"{dof:.3g}"


def bullets(messages: Iterable[str]) -> str:
    return "\n".join(
        textwrap.fill(
            text,
            100,
            initial_indent="- ",
            subsequent_indent="  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for text in messages
    )


def correlation_table(names: Sequence[str], matrix: Floats) -> str:
    """The lower triangle."""
    return text_table(
        ("", *names),
        (
            (name, *(round_to_match(r, 0.1) if j <= i else "" for j, r in enumerate(matrix[i])))
            for i, name in enumerate(names)
        ),
    )


def _estimates(estimates: Sequence[Estimate], first: str) -> str:
    def role(estimate: Estimate) -> str:
        return estimate.role if isinstance(estimate, WeightResult) else "unknown"

    return text_table(
        (first, "", "nominal", "correction [mg]", "u [mg]", "dof", "k", "U [mg]"),
        (
            (
                one.name,
                "" if role(one) == "unknown" else role(one),
                nominal_text(one.nominal_mg),
                round_to_match(one.correction_mg, one.u_mg),
                significant(one.u_mg),
                dof_text(one.dof),
                f"{one.coverage_factor:.2f}",
                significant(one.expanded_u_mg),
            )
            for one in estimates
        ),
        left=2,
    )


def _conventional(result: Calibration) -> Iterator[str]:
    rows = []
    for weight in result.weights:
        conventional, verdict = weight.conventional, weight.conformity
        if conventional and (verdict or conventional.correction_mg != weight.correction_mg):
            expanded = conventional.expanded_u_mg
            row = [weight.name, round_to_match(conventional.correction_mg, expanded)]
            row += [significant(expanded), "", "", ""]
            if verdict:
                conforms = "yes" if verdict.conforms else "NO"
                row[3:] = verdict.accuracy_class, f"{verdict.mpe_mg:.12g}", conforms
            rows.append(row)
    header = ("weight", "correction [mg]", "U [mg]", "class", "MPE [mg]", "conforms")
    width = 6 if any(row[3] for row in rows) else 3
    if rows:
        yield "Conventional mass\n" + text_table(header[:width], (row[:width] for row in rows))


def _budget(estimates: Sequence[Estimate]) -> Iterator[str]:
    shares: dict[str, float] = {}
    for one in estimates:
        for source, variance in one.budget_mg2.items():
            shares[source] = max(shares.get(source, 0.0), abs(variance) / one.u_mg**2)
    ranked = sorted(shares, key=lambda source: -shares[source])
    sources = [source for source in ranked if shares[source] >= 1e-6]
    slight = ", ".join(ranked[len(sources) :])
    footer = f"\nBelow 0.1 % of every u: {slight}" if slight else ""

    def cell(one: Estimate, source: str) -> str:
        variance = one.budget_mg2.get(source)
        if variance is None:
            return "-"
        return round_to_match(math.copysign(math.sqrt(abs(variance)), variance), one.u_mg, 3)

    rows = [(one.name, *(cell(one, source) for source in sources)) for one in estimates]
    if sources:
        yield "Uncertainty by source [mg]\n" + text_table(("weight", *sources), rows) + footer


def _residuals(result: Calibration, details: bool) -> Iterator[str]:
    rows = [r for r in result.residuals if r.kind == "difference" or r.normalised is not None]
    title = "Residuals"
    if len(rows) > _MOST_RESIDUALS and not details:
        title = f"The 10 largest of {len(rows)} residuals"
        rows = sorted(rows, key=lambda row: -abs(row.normalised or 0))[:10]
    counted = ["times used"] if result.method == "orthogonal" else []
    yield f"{title}\n" + text_table(
        ("comparison", "corrected [mg]", "u [mg]", "residual [mg]", "normalised", *counted, ""),
        (
            (
                row.name if row.kind == "difference" else f"reference {row.name}",
                round_to_match(row.observed_mg, row.u_mg),
                significant(row.u_mg),
                round_to_match(row.residual_mg, row.u_mg or 1e-9),
                "-" if row.normalised is None else round_to_match(row.normalised, 1.0),
                *("" if row.count is None else f"{row.count:.3g}" for _ in counted),
                "suspect" if row.name in result.fit.suspects else "",
            )
            for row in rows
        ),
    )


def _sequences(result: Calibration) -> str:
    return "Sequences, with the standard deviation of one reading\n" + text_table(
        ("sequence", "balance", "cycle", "readings", "drift order", "own [mg]", "used [mg]", "dof"),
        (
            (
                row.name,
                row.balance,
                row.cycle,
                str(row.readings),
                str(row.drift_order),
                "-" if row.own_deviation_mg is None else significant(row.own_deviation_mg),
                significant(row.deviation_mg),
                dof_text(row.dof),
            )
            for row in result.sequences
        ),
        left=3,
    )


def fit_notes(result: Calibration) -> Iterator[str]:
    """What the fit assumed or estimated."""
    fit = result.fit
    if not fit.condition_holds:
        treatment = "adjusts them" if result.method == "gauss-markov" else "holds them fixed"
        yield f"C = AQ does not hold: the comparisons check the references; the fit {treatment}."
    elif fit.reduces_to_weighted_fit:
        yield "C = AQ holds, and shared errors add to the covariance without moving the estimates."
    else:
        yield "C = AQ holds, but errors that comparisons share also show in the residuals."
    if fit.variance_factor is not None:
        yield f"The estimated variance factor is {significant(fit.variance_factor, 3)}."
    if fit.adjustment_mg is not None:
        yield f"The adjustment term is {significant(fit.adjustment_mg, 3)} mg."
    mode = result.job.settings.model.between_sequence
    for balance in result.balances[: 1 if mode == "estimated" else None]:
        if mode != "stated":
            which = "" if mode == "estimated" else f" of '{balance.name}'"
            deviation = significant(balance.between_sequence_mg)
            yield f"The estimated between-sequence deviation{which} is {deviation} mg."


def _checks(result: Calibration, details: bool) -> Iterator[str]:
    passed = [check for check in result.checks if check.passed and check.kind != "monte-carlo"]
    few = [c for c in passed if c.kind in ("chi-squared", "residual", "t", "en")]
    shown = passed if details or len(passed) <= 12 else few
    lines = [check.message for check in shown]
    if len(shown) < len(passed):
        lines.append(f"{len(passed) - len(shown)} more checks passed.")
    yield "Fit\n" + bullets([*lines, *fit_notes(result)])


def calibration_text(result: Calibration, *, details: bool = False) -> str:
    """The results first, then each failed check, then the evidence. `details` cuts no table."""
    title = f"Calibration by {METHOD_TITLES[result.method]}"
    if result.job.settings.title:
        title = f"{result.job.settings.title}\n{title}"
    sections = [f"{title}\n{_estimates(result.weights, 'weight')}"]
    if result.warnings:
        sections.append("WARNINGS\n" + bullets(result.warnings))
    if result.combinations:
        sections.append(_estimates(result.combinations, "combination"))
    sections += _conventional(result)
    if details or len(result.weights) <= _MOST_CORRELATIONS:
        sections.append("Correlations\n" + correlation_table(result.names, result.correlation))
    sections += _budget([*result.weights, *result.combinations])
    if details and result.sequences:
        sections.append(_sequences(result))
    sections += _residuals(result, details)
    sections += _checks(result, details)
    if result.monte_carlo:
        from masscal.report.monte_carlo import monte_carlo_text

        sections.append(monte_carlo_text(result.monte_carlo, heading="weight", warnings=False))
    return "\n\n".join(sections)
