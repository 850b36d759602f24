"""Weighing schemes as JSON, and beside each other as text."""

import math
from collections.abc import Mapping

from masscal.schemes import Scheme
from masscal.schemes.problem import names_of
from masscal.view.table import text_table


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
