"""The view of a Monte Carlo run, on its own or as a section of another result's view."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from masscal.sampling.validation import JointValidation, Validation
from masscal.view import Block, Columns, Findings, Section, Table, Text, View
from masscal.view.blocks import panels
from masscal.view.cells import Pair, counted, matched, uncertainty, with_unit

if TYPE_CHECKING:
    from masscal.sampling.result import MonteCarlo

_VERDICTS = {
    "validated": "The first-order (GUM) result is validated to {digits}.",
    "rejected": "The first-order (GUM) result is REJECTED at {digits} for {names}. Use the Monte "
    "Carlo figures.",
    "undecided": "More trials are needed to validate the first-order (GUM) result to {digits} for "
    "{names}.",
}
_TOO_FEW_DOF = "There are too few degrees of freedom to validate the result for {names}."


def run_text(run: "MonteCarlo") -> str:
    kind = "accelerated trials" if run.acceleration else "trials"
    return f"Monte Carlo: {run.trials} {kind}, seed {run.seed}, kernel {run.kernel}"


def _table(run: "MonteCarlo", caption: str, heading: str) -> Table:
    digits, gum = max(2, run.digits or 2), run.validation
    # Heavy tails inflate u, and would round the ends of a narrow interval away.
    scales = run.u.clip(max=run.symmetric.high - run.symmetric.low) if run.symmetric else run.u
    figures: Columns = {
        "mean": [matched(*pair, digits) for pair in zip(run.mean, run.u, strict=True)],
        "u": [uncertainty(u, digits) for u in run.u],
        "GUM u": [uncertainty(u, digits) for u in gum.u] if gum else [],
    }
    for name, ends in (("symmetric", run.symmetric), ("shortest", run.shortest)):
        if ends and run.coverage:
            figures[f"{name} {100 * run.coverage:g} %"] = [
                Pair((matched(a, u, digits), matched(b, u, digits)), "[{}, {}]", ("low", "high"))
                for a, b, u in zip(ends.low, ends.high, scales, strict=True)
            ]
    verdicts = gum.verdicts if gum else ()
    columns = {with_unit(header, run.unit): cells for header, cells in figures.items()}
    rejected = [at for at, verdict in enumerate(verdicts) if verdict == "rejected"]
    return Table(caption, {heading: run.names, **columns, "GUM result": verdicts}, rejected)


def _verdict(run: "MonteCarlo", gum: Validation) -> Iterator[str]:
    chosen = [at for at, verdict in enumerate(gum.verdicts) if verdict == gum.verdict]
    few = [at for at in chosen if gum.verdict == "undecided" and any(gum.too_few_dof[at : at + 1])]
    for text, outputs in (
        (_VERDICTS[gum.verdict], [at for at in chosen if at not in few]),
        (_TOO_FEW_DOF, few),
    ):
        if outputs:
            names = ", ".join(run.names[at] for at in outputs)
            yield text.format(digits=counted(gum.digits, "digit"), names=names)
    if gum.allowance is not None and gum.expanded is not None:
        counts = abs(gum.allowance) > gum.tolerance
        if counts.any():
            share = (abs(gum.allowance[counts]) / gum.expanded[counts]).max()
            yield (
                "Inputs with few degrees of freedom are drawn as t. That alone changes an interval "
                f"by up to {100 * share:.0f} %, and the comparison allows for it."
            )
    if len(run.names) > 1:
        most = max(np.ceil(gum.correlation_difference * 1e4), 1) / 1e4
        yield (
            f"The estimates and their covariance, taken together, are {gum.covariance_verdict}. "
            f"The correlations differ by at most {most:.4f}."
        )


def _joint_blocks(joint: JointValidation) -> Iterator[Block]:
    """The table is shown where it says more than the verdict on the covariance does."""
    if joint.ellipsoid_factor is None and joint.largest_eigenvalue.verdict == "validated":
        return
    named = {
        "largest eigenvalue of the correlations": joint.largest_eigenvalue,
        "coverage factor of the ellipsoid": joint.ellipsoid_factor,
        "coverage factor of the rectangle": joint.rectangle_factor,
    }
    rows = {name: figure for name, figure in named.items() if figure}
    columns: Columns = {
        "figure": list(rows),
        "GUM": [matched(row.gum, row.limit) for row in rows.values()],
        "Monte Carlo": [matched(row.monte_carlo, row.limit) for row in rows.values()],
        "tolerance": [uncertainty(row.limit, 1) for row in rows.values()],
        "GUM result": [row.verdict for row in rows.values()],
    }
    yield Table(f"All outputs together (JCGM 102): {joint.verdict}", columns)
    if joint.rectangle_factor and joint.rectangle_factor.verdict == "rejected":
        yield Text(
            "The rectangle does not count for this verdict, because its GUM factor ignores the "
            "correlations. If you state a rectangle, use the Monte Carlo factor."
        )


def _blocks(run: "MonteCarlo", caption: str, heading: str, owner: object) -> Iterator[Block]:
    yield _table(run, caption, heading)
    if run.stable and run.for_validation:
        digits = counted(run.digits or 2, "significant digit")
        yield Text(f"The figures are stable to a fifth of the tolerance of {digits} of u.")
    elif run.stable:
        yield Text(f"The figures are stable to {run.digits} significant digits of u.")
    if regions := run.regions:
        yield Text(
            f"For all outputs together, the coverage factor is {regions.ellipsoid_factor:.2f} for "
            f"the ellipsoid (dimension {regions.dimension}) and {regions.rectangle_factor:.2f} for "
            "the rectangle."
        )
    if run.validation:
        yield Text(" ".join(_verdict(run, run.validation)))
        if joint := run.validation.joint:
            yield from _joint_blocks(joint)
    if run.histograms:
        caption = (
            "The trials (shaded) against the GUM distribution (curve). The solid lines mark the "
            "symmetric Monte Carlo interval, and the dashed lines the GUM interval."
        )
        names = [name for name, u in zip(run.names, run.u, strict=True) if u]
        yield from panels(caption, "histograms", owner or run, names)


def monte_carlo_section(
    run: "MonteCarlo | None", heading: str = "output", owner: object = None
) -> Section:
    """`heading` stands over the names. `owner` is a Calibration, for its degrees of freedom."""
    return Section(
        "Monte Carlo", lambda: _blocks(run, run_text(run), heading, owner) if run else ()
    )


def monte_carlo_view(run: "MonteCarlo") -> View:
    section = Section("", lambda: _blocks(run, "", "output", run))
    return View(run_text(run), "", [section], Findings(run.failed_checks, run.warnings))
