"""The view of a calibration: results and conformity first, then the evidence, then the inputs."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from masscal.calibration import statements
from masscal.calibration.conformity import class_of
from masscal.calibration.records import Estimate, WeightResult
from masscal.calibration.sheets import csv_sheet, workbook_sheets
from masscal.io.view import inputs, particulars, settings_text
from masscal.job.climate import is_in_air
from masscal.sampling.view import monte_carlo_section
from masscal.view import Block, Columns, Figure, Findings, Level, Notice, Section, Table, Text, View
from masscal.view.cells import Number, counted, degrees_of_freedom, matched, nominal, uncertainty
from masscal.view.tables import budget_blocks, correlation_table, residual_table

if TYPE_CHECKING:
    from masscal.calibration.result import Calibration


def _correction(one: Estimate) -> Number:
    # An exact sum may be 0 except for the rounding of its terms.
    value = one.correction_mg if one.expanded_u_mg else round(one.correction_mg, 12)
    return matched(value, one.expanded_u_mg)


def _figures(estimates: Sequence[Estimate]) -> Columns:
    return {
        "nominal": [nominal(one.nominal_mg) for one in estimates],
        "correction [mg]": list(map(_correction, estimates)),
        "U [mg]": [uncertainty(one.expanded_u_mg) for one in estimates],
        "k": [Number(one.coverage_factor, ".2f") for one in estimates],
        "u [mg]": [uncertainty(one.u_mg) for one in estimates],
        "dof": [degrees_of_freedom(one.dof) for one in estimates],
    }


def _conforms(weight: WeightResult) -> str:
    if weight.conformity is None:
        return "not assessed"
    outcome = weight.conformity.outcome or ""
    if outcome.startswith("conditional"):
        return outcome.replace("-", " ")
    return "yes" if weight.conformity.conforms else "NO"


def _certified(estimates: Sequence[Estimate]) -> Columns:
    figures = [one.certified_u_mg for one in estimates]
    return {"certified U [mg]": ["" if one is None else uncertainty(one) for one in figures]}


def _conformity_in_detail(weights: Sequence[WeightResult]) -> Table:
    named = {w.name: w.conformity for w in weights if w.conformity and w.conformity.outcome}
    verdicts, words = named.values(), {True: "met", False: "NOT met", None: ""}
    columns: Columns = {
        "weight": list(named),
        "U of the verdict [mg]": [uncertainty(one.certified_u_mg) for one in verdicts],
        "acceptance limit [mg]": [Number(one.acceptance_limit_mg or 0, ".10g") for one in verdicts],
        # Rounded down, so that no weight seems certain to conform.
        "probability [%]": [
            Number(min(math.floor(1000 * (one.probability or 0)), 999) / 10, ".1f")
            for one in verdicts
        ],
        "density": [words[one.density_met] for one in verdicts],
        "cycles": [words[one.cycles_met] for one in verdicts],
        "climate": [words[one.climate_met] for one in verdicts],
    }
    return Table("The probability of conformance, and the other limits of the class", columns)


def _weight_tables(result: "Calibration", *, own: bool) -> Iterator[Table]:
    """Of the customer's weights or, with `own`, of the laboratory's standards."""
    job, whose = result.job, " of the laboratory's standards" * own
    stated = {row.name: row for row in job.weights}

    def labels(weights: Sequence[WeightResult]) -> Columns:
        return {
            "weight": [weight.name for weight in weights],
            "role": [weight.role * own for weight in weights],
            "serial number": [stated[weight.name].serial_number or "" for weight in weights],
        }

    def figures(estimates: Sequence[Estimate], *, is_judged: bool = False) -> Columns:
        shown = not own and (is_judged or job.capabilities)
        return _figures(estimates) | (_certified(estimates) if shown else {})

    weights = [weight for weight in result.weights if (weight.role != "unknown") == own]
    if states_mass := statements.states_mass(result):
        yield Table(f"Mass{whose}", labels(weights) | figures(weights))
    weights = [weight for weight in weights if weight.conventional]
    rows = [stated[weight.name] for weight in weights]
    classes = [class_of(job, row) or "" for row in rows]
    is_judged = any(classes) or any(row.tolerance_mg for row in rows)
    conventional = [weight.conventional or weight for weight in weights]
    columns = labels(weights) | figures(conventional, is_judged=is_judged)
    if is_judged:
        del columns["u [mg]"], columns["dof"]
        columns["class"] = classes
        limit = "tolerance [mg]" if any(row.tolerance_mg for row in rows) else "MPE [mg]"
        columns[limit] = [Number(w.conformity.mpe_mg) if w.conformity else "" for w in weights]
        columns["conforms"] = verdicts = list(map(_conforms, weights))
        failed = [
            at for at, verdict in enumerate(verdicts) if verdict in ("NO", "conditional fail")
        ]
        yield Table(f"Conventional mass and conformity{whose}", columns, failed)
    # Without air, this table would repeat the table of the mass.
    elif is_in_air(job) or not states_mass:
        yield Table(f"Conventional mass{whose}", columns)


def _results(result: "Calibration") -> Iterator[Block]:
    yield from _weight_tables(result, own=False)
    kind = "Mass" if statements.states_mass(result) else "Conventional mass"
    labels: Columns = {
        "combination": [one.name for one in result.combinations],
        "role": [row.role * (row.role != "unknown") for row in result.job.combinations],
    }
    certified = _certified(result.combinations) if result.job.capabilities else {}
    yield Table(f"{kind} of combinations", labels | _figures(result.combinations) | certified)


def _explanations(result: "Calibration") -> Iterator[Block]:
    items = [weight for weight in result.weights if weight.role == "unknown"]
    meaning = "A correction is the mass minus the nominal mass."
    yield Text(f"{meaning} {statements.uncertainty_statement(result.job)}")
    if not is_in_air(result.job):
        yield Text(statements.buoyancy_statement(result))
    if any(weight.conventional for weight in items):
        yield Text(statements.CONVENTIONAL_MASS)
    if lacking := [weight.name for weight in items if not weight.conventional]:
        names = ", ".join(lacking) if len(lacking) < len(items) else "these weights"
        yield Text(f"The conventional mass of {names} needs their volumes and the air density.")
    if any(weight.conformity for weight in items):
        yield Text(statements.decision_rule(result.job))
        yield _conformity_in_detail(items)
        caption = "Conventional corrections with U, divided by the maximum permissible error (MPE)."
        yield Figure(caption, "conformity", result)
    else:
        yield Text("Conformity to an accuracy class was not assessed.")


def _correlations(result: "Calibration") -> Iterator[Block]:
    def table() -> Table:
        return correlation_table("Correlations", result.names, result.correlation.tolist())

    caption = "Correlation coefficients. --output writes the covariances with every digit."
    yield Figure(caption, "correlations", result, table=table)


def _passed_checks(result: "Calibration") -> Iterator[Block]:
    """The tests of each sequence and of each weight come last, because a page cuts the list."""
    passed = [check for check in result.checks if check.passed]
    passed.sort(key=lambda check: (check.kind.startswith("class"), check.kind == "f"))
    if messages := [check.message for check in passed]:
        yield Notice("passed", f"{counted(len(passed), 'check')} passed", messages)


def _residuals(result: "Calibration") -> Iterator[Block]:
    if any(row.normalised is not None for row in result.residuals):
        caption = (
            "The upper plot shows each residual with the u of its comparison. The lower plot shows "
            "by how many standard deviations each comparison differs from what all the others "
            "predict, and the limit of that test."
        )
        yield Figure(caption, "residuals", result)
    numbered = enumerate(result.residuals, 1)
    kept = {at: r for at, r in numbered if r.kind == "difference" or r.normalised is not None}
    rows = kept.values()
    columns: Columns = {
        "no.": list(map(Number, kept)),
        "comparison": ["reference " * (row.kind == "reference") + row.name for row in rows],
        "corrected [mg]": [matched(row.observed_mg, row.u_mg) for row in rows],
        "u [mg]": [uncertainty(row.u_mg) for row in rows],
        "residual [mg]": [matched(row.residual_mg, row.u_mg or 1e-9) for row in rows],
        "times used": ["" if row.count is None else Number(row.count, ".3g") for row in rows],
    }
    suspects = [at for at, row in enumerate(rows) if row.name in result.fit.suspects]
    yield residual_table("Residuals", columns, [row.normalised for row in rows], suspects)


def _sequences(result: "Calibration") -> Iterator[Block]:
    rows = result.sequences
    columns: Columns = {
        "sequence": [row.name for row in rows],
        "balance": [row.balance for row in rows],
        "cycle": [row.cycle for row in rows],
        "readings": [Number(row.readings) for row in rows],
        "drift order": [Number(row.drift_order) for row in rows],
        "own s [mg]": [uncertainty(row.own_deviation_mg) for row in rows],
        "used s [mg]": [uncertainty(row.deviation_mg) for row in rows],
        "dof": [degrees_of_freedom(row.dof) for row in rows],
    }
    yield Table("Sequences, with the standard deviation s of one reading", columns, keep="first")


def _budgets(result: "Calibration") -> Iterator[Block]:
    if not result.u_mg.any():
        return
    yield Figure("Each source's share of the variance.", "budget", result)
    budgets = [(e.name, e.budget_mg2, e.u_mg) for e in (*result.weights, *result.combinations)]
    kind = "mass" if statements.states_mass(result) else "conventional mass"
    yield from budget_blocks(f"Standard uncertainty of the {kind} by source [mg]", budgets)
    # Without air, this table would repeat the first.
    others = [(w.name, e.budget_mg2, e.u_mg) for w in result.weights if (e := w.conventional)]
    if others != budgets[: len(others)]:
        caption = "Standard uncertainty of the conventional mass by source [mg]"
        yield from budget_blocks(caption, others)
    most = 4 if len(result.weights) <= 12 else 1
    rows = [
        ("" if at else weight.name, weight.u_mg, part)
        for weight in result.weights
        if weight.u_mg
        for at, part in enumerate(result._contributions({weight.name: 1}, most=most))
    ]
    columns: Columns = {
        "weight": [name for name, _, _ in rows],
        "input": [part.input for _, _, part in rows],
        "contribution [mg]": [matched(part.contribution_mg, u, 3) for _, u, part in rows],
        "share of u² [%]": [Number(100 * (p.contribution_mg / u) ** 2, ".1f") for _, u, p in rows],
    }
    yield Table(f"The largest single input{'s' * (most > 1)} of each weight", columns)


def _what_was_rejected(result: "Calibration") -> Iterator[Block]:
    gum = result.monte_carlo.validation if result.monte_carlo else None
    has_both = statements.states_mass(result) and any(one.conventional for one in result.weights)
    if gum and has_both and "rejected" in (gum.verdict, gum.covariance_verdict):
        yield Text(
            "Monte Carlo checks the masses, not the conventional masses. In ordinary air, an "
            "uncertain density affects the conventional mass much less."
        )


def calibration_view(result: "Calibration") -> View:
    job, run = result.job, result.monte_carlo
    items = counted(sum(weight.role == "unknown" for weight in result.weights), "weight")
    software = result.software | {"backend": result.backend}
    if run:
        software |= {"kernel": run.kernel, "stream version": str(run.stream_version)}
        software |= {"model fingerprint": run.fingerprint}
    details, page = Level.DETAILS, Level.PAGE
    evidence = Level.ATTENTION if result.fit.suspects else details
    sections = [
        Section("", lambda: [particulars(job)], page),
        Section("Results", lambda: _results(result)),
        Section("", lambda: _explanations(result), details),
        Section("The laboratory's standards", lambda: _weight_tables(result, own=True)),
        Section("Correlations", lambda: _correlations(result), details),
        Section("Checks and residuals", lambda: _passed_checks(result), details),
        Section("", lambda: _residuals(result), evidence),
        Section("", lambda: _sequences(result), details),
        Section("Uncertainty budgets", lambda: _budgets(result), details),
        monte_carlo_section(run, "weight", result),
        Section("", lambda: _what_was_rejected(result)),
        Section("Inputs", lambda: inputs(job), page),
        Section("Assumptions", lambda: map(Text, statements.method_statements(result)), details),
        Section("", lambda: [settings_text(job)], page),
    ]
    return View(
        job.settings.title or "Calibration report",
        f"Calibration of {items} by {statements.METHOD_TITLES[result.method]}",
        sections,
        Findings.of(result.checks, result.warnings),
        job.settings.certificate.number,
        software,
        job.sources,
        lambda: workbook_sheets(result),
        lambda: csv_sheet(result),
    )
