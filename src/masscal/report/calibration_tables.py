"""The results and the evidence of a calibration as tables. None of this draws."""

import math
from collections.abc import Iterator, Mapping, Sequence

from masscal.calibration import Calibration, Estimate, WeightResult
from masscal.calibration.checks import class_of
from masscal.report import statements
from masscal.report.calibration_text import dof_text, nominal_text
from masscal.view.page import MOST_ROWS, Block, Table, table_of, verdict_notices
from masscal.view.rounding import round_to_match, significant

_SOURCES_ACROSS = 7


def verdict(result: Calibration) -> list[Block]:
    failed, others = statements.failed_checks(result), statements.other_warnings(result)
    return verdict_notices(failed, others, bool(result.checks))


def _figures(estimates: Sequence[Estimate]) -> dict[str, list[str]]:
    return {
        "nominal": [nominal_text(one.nominal_mg) for one in estimates],
        "correction [mg]": [round_to_match(e.correction_mg, e.expanded_u_mg) for e in estimates],
        "U [mg]": [significant(one.expanded_u_mg) for one in estimates],
        "k": [f"{one.coverage_factor:.2f}" for one in estimates],
        "u [mg]": [significant(one.u_mg) for one in estimates],
        "dof": [dof_text(one.dof).replace("inf", "∞") for one in estimates],
    }


def _conforms(weight: WeightResult) -> str:
    if weight.conformity is None:
        return "not assessed"
    return "yes" if weight.conformity.conforms else "NO"


def weight_tables(result: Calibration, *, own: bool) -> Iterator[Table]:
    """Of the customer's weights or, with `own`, of the laboratory's standards."""
    pairs = [
        pair
        for pair in zip(result.job.weights, result.weights, strict=True)
        if (pair[0].role != "unknown") == own
    ]
    classes = {row.name: class_of(result.job, row) for row, _ in pairs}
    labels = {
        row.name: {
            "weight": row.name,
            "role": row.role if own else "",
            "serial number": row.serial_number or "",
        }
        for row, _ in pairs
    }

    def named(weights: Sequence[WeightResult]) -> dict[str, list[str]]:
        titles = ("weight", "role", "serial number")
        return {title: [labels[w.name][title] for w in weights] for title in titles}

    weights, whose = [weight for _, weight in pairs], " of the laboratory's standards" * own
    if weights and statements.states_mass(result):
        yield table_of(f"Mass{whose}", named(weights) | _figures(weights), left=3)
    if weights := [weight for weight in weights if weight.conventional]:
        columns = named(weights) | _figures([w.conventional or w for w in weights])
        assessed = any(classes[weight.name] for weight in weights)
        if assessed:
            del columns["u [mg]"], columns["dof"]
            columns |= {
                "class": [classes[weight.name] or "" for weight in weights],
                "MPE [mg]": [
                    f"{w.conformity.mpe_mg:.12g}" if w.conformity else "" for w in weights
                ],
                "conforms": [_conforms(weight) for weight in weights],
            }
        failed = [at for at, weight in enumerate(weights) if _conforms(weight) == "NO"]
        caption = f"Conventional mass{' and conformity' * assessed}{whose}"
        yield table_of(caption, columns, 3, failed)


def combination_tables(result: Calibration) -> Iterator[Table]:
    if sums := result.combinations:
        roles = ["" if row.role == "unknown" else row.role for row in result.job.combinations]
        kind = "Mass" if statements.states_mass(result) else "Conventional mass"
        columns = {"combination": [one.name for one in sums], "role": roles} | _figures(sums)
        yield table_of(f"{kind} of combinations, with the covariances", columns, left=2)


def summary(result: Calibration) -> list[Block]:
    """What a notebook shows."""
    items, standards = (weight_tables(result, own=own) for own in (False, True))
    return [*verdict(result), *items, *combination_tables(result), *standards]


def correlation_table(
    caption: str, names: Sequence[str], matrix: Sequence[Sequence[float]]
) -> Table:
    rows = [
        (name, *(round_to_match(r, 0.1) if j <= i else "" for j, r in enumerate(matrix[i])))
        for i, name in enumerate(names)
    ]
    return Table(caption, ("", *names), rows)


def residual_table(result: Calibration) -> Table:
    numbered = list(enumerate(result.residuals, 1))
    rows = [(at, r) for at, r in numbered if r.kind == "difference" or r.normalised is not None]
    caption = "Comparisons, corrected for all that the model knows, against the fit"
    if len(rows) > MOST_ROWS:
        caption = f"The 50 largest of {len(rows)} normalised residuals"
        rows = sorted(rows, key=lambda row: -abs(row[1].normalised or 0))[:50]
    suspects = [at for at, (_, row) in enumerate(rows) if row.name in result.fit.suspects]
    columns = {
        "no.": [str(at) for at, _ in rows],
        "comparison": [
            r.name if r.kind == "difference" else f"reference {r.name}" for _, r in rows
        ],
        "observed [mg]": [round_to_match(r.observed_mg, r.u_mg) for _, r in rows],
        "u [mg]": [significant(r.u_mg) for _, r in rows],
        "residual [mg]": [round_to_match(r.residual_mg, r.u_mg or 1e-9) for _, r in rows],
        "normalised": [
            "–" if r.normalised is None else round_to_match(r.normalised, 1) for _, r in rows
        ],
        "times used": ["" if r.count is None else f"{r.count:.3g}" for _, r in rows],
        "": ["suspect" if at in suspects else "" for at in range(len(rows))],
    }
    return table_of(caption, columns, 2, suspects)


def check_table(result: Calibration) -> Table:
    """Passed tests of class are left to the results, and too many F tests are counted."""
    shown = [c for c in result.checks if not c.passed or not c.kind.startswith("class")]
    caption = "Checks"
    if len(shown) > 40:
        tests = len(shown)
        shown = [check for check in shown if not check.passed or check.kind != "f"]
        caption += f", without {tests - len(shown)} F tests that passed"
    failed = [at for at, check in enumerate(shown) if not check.passed]
    return Table(caption, ("",), [(c.message,) for c in shown], marked=failed)


def budget_tables(
    caption: str, budgets: Sequence[tuple[str, Mapping[str, float], float]]
) -> Iterator[Table]:
    """Each budget is a name, its variances by source and its u."""
    budgets = [budget for budget in budgets if budget[2]]
    shares: dict[str, float] = {}
    for _, variances, u in budgets:
        for source, variance in variances.items():
            shares[source] = max(shares.get(source, 0.0), abs(variance) / u**2)
    sources = sorted(shares, key=lambda source: -shares[source])

    def cell(variance: float | None, u: float) -> str:
        if variance is None:
            return "–"
        return round_to_match(math.copysign(math.sqrt(abs(variance)), variance), u, 3)

    shown = [source for source in sources if shares[source] >= 1e-6]
    whole = caption
    if slight := ", ".join(sources[len(shown) :]):
        caption += f"; below 0.1 % of every u: {slight}"
    parts = math.ceil(len(shown) / _SOURCES_ACROSS)
    for part in range(parts):
        some = shown[part * len(shown) // parts : (part + 1) * len(shown) // parts]
        rows = [
            (name, significant(u, 3), *(cell(variances.get(source), u) for source in some))
            for name, variances, u in budgets
        ]
        yield Table(f"{whole}, continued" if part else caption, ("weight", "u", *some), rows)


def contribution_table(result: Calibration) -> Table:
    most = 4 if len(result.weights) <= 12 else 1
    rows = [
        (
            "" if at else weight.name,
            part.input,
            round_to_match(part.contribution_mg, weight.u_mg, 3),
            f"{100 * (part.contribution_mg / weight.u_mg) ** 2:.1f}",
        )
        for weight in result.weights
        if weight.u_mg
        for at, part in enumerate(result.contributions({weight.name: 1})[:most])
    ]
    header = ("weight", "input", "contribution [mg]", "its square over u² [%]")
    return Table(f"The largest single input{'s' * (most > 1)} of each weight", header, rows, left=2)


def sequence_table(result: Calibration) -> Table:
    rows = result.sequences[:MOST_ROWS]
    columns: dict[str, list[str]] = {
        "sequence": [row.name for row in rows],
        "balance": [row.balance for row in rows],
        "cycle": [row.cycle for row in rows],
        "readings": [str(row.readings) for row in rows],
        "drift order": [str(row.drift_order) for row in rows],
        "own s [mg]": [
            "–" if r.own_deviation_mg is None else significant(r.own_deviation_mg) for r in rows
        ],
        "used s [mg]": [significant(row.deviation_mg) for row in rows],
        "dof": [dof_text(row.dof).replace("inf", "∞") for row in rows],
    }
    caption = "Sequences, with the standard deviation s of one reading"
    if len(rows) < len(result.sequences):
        caption += f": the first {len(rows)} of {len(result.sequences)}"
    return table_of(caption, columns, left=3)
