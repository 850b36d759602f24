"""Weighing schemes as JSON, and beside each other as text."""

import math
from collections.abc import Mapping

from masscal.schemes import Design, Problem, Scheme
from masscal.schemes.problem import names_of
from masscal.view.table import text_table


def problem_data(problem: Problem) -> dict[str, object]:
    return {
        "names": names_of(problem),
        "nominal_g": problem.nominal_g,
        "references": problem.references,
        "restraint": problem.restraint,
        "loss_function": problem.loss,
    }


def scheme_data(scheme: Scheme) -> dict[str, object]:
    # The fraction is exact only for equal variances, and under a model has hundreds of digits.
    exact = scheme.problem.variance is None and scheme.readings is None
    return {
        "loss": scheme.loss,
        "exact_loss": str(scheme.exact_loss) if exact else None,
        "weighings": len(scheme.rows),
        "readings": scheme.readings,
        "scheme": scheme.rows,
        "variances": scheme.variances,
        "uncertainty_factors": scheme.uncertainty_factors,
    }


def design_data(design: Design) -> dict[str, object]:
    return {
        "proved_optimal": design.proved_optimal,
        "lower_bound": design.lower_bound,
        "gap": design.gap,
        "interrupted": design.interrupted,
        **scheme_data(design.scheme),
    }


def gain(scheme: Scheme, rival: Scheme) -> float:
    """The fraction of the rival's loss that the scheme saves."""
    return float(1 - scheme.exact_loss / rival.exact_loss)


def rival_verdict(scheme: Scheme, rival: Scheme, name: str) -> str:
    saved = gain(scheme, rival)
    verdict = (
        f"{100 * abs(saved):.1f} % {'lower' if saved > 0 else 'higher'}" if saved else "the same"
    )
    return (
        f"Against {name}: {len(rival.rows)} weighings, loss {rival._loss_text()}. "
        f"The loss above is {verdict}."
    )


def rival_text(scheme: Scheme, rival: Scheme, name: str) -> str:
    header, *ours = scheme._uncertainty_column()
    _, *theirs = rival._uncertainty_column()
    rows = [
        (weight, our, their, f"{math.sqrt(variance / other):.3f}")
        for weight, our, their, variance, other in zip(
            names_of(scheme.problem), ours, theirs, scheme.variances, rival.variances, strict=True
        )
        if other
    ]
    table = text_table(["weight", header, "against", "ratio"], rows)
    return f"{rival_verdict(scheme, rival, name)}\n\n{table}"


def catalogue_text(scores: Mapping[str, Scheme], sources: Mapping[str, str]) -> str:
    rows = [
        (
            name,
            sources[name],
            " ".join(f"{mass:g}" for mass in scheme.problem.nominal_g),
            str(len(scheme.rows)),
            f"{scheme.loss:.6g}",
        )
        for name, scheme in scores.items()
    ]
    return text_table(["name", "source", "weights", "weighings", "loss"], rows, left=3)
