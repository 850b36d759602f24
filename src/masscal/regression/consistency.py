"""The tests of a regression: chi-squared, and the largest normalised residual."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from masscal.arrays import Floats
from masscal.results.check import Check, checked_against


class Consistency(NamedTuple):
    p_value: float | None
    suspects: tuple[int, ...]
    checks: tuple[Check, ...]


def p_value(chi2: float, dof: int) -> float | None:
    from scipy import special

    return float(special.chdtrc(dof, chi2)) if dof else None


def consistency(
    chi2: float, dof: int, normalised: Floats, names: Sequence[str], level: float
) -> Consistency:
    """The residuals share the significance `level`, so that sound data fail equally rarely."""
    from scipy import special

    probability = p_value(chi2, dof)
    checked = np.count_nonzero(~np.isnan(normalised))
    if probability is None or not checked:
        return Consistency(probability, (), ())
    largest = np.nanmax(abs(normalised))
    suspects = tuple(np.flatnonzero(abs(normalised) >= largest * (1 - 1e-7)).tolist())
    named = ", ".join(names[index] for index in suspects[:4]) + ", …" * (len(suspects) > 4)
    if len(suspects) > 1:
        named = f"one of {named}, which the data cannot tell apart"
    limit, most = float(special.chdtri(dof, level)), -float(special.ndtri(level / checked / 2))
    fit = f"chi2 = {chi2:.1f} on {dof} degrees of freedom (limit {limit:.1f})."
    if chi2 > limit:
        fit += (
            f" The data scatter {math.sqrt(chi2 / dof):.1f} times more than their uncertainties "
            f"allow, so the results' uncertainties may be too small. The suspect is {named}."
        )
    worst = f"the largest normalised residual is {largest:.1f} (limit {most:.1f}), at {named}."
    checks = (
        checked_against("chi-squared", "fit", chi2, limit, "Chi-squared test", fit),
        checked_against(
            "residual", names[suspects[0]], float(largest), most, "Residual test", worst
        ),
    )
    return Consistency(probability, () if all(c.passed for c in checks) else suspects, checks)
