"""Whether a continuous scale's calibration can be evaluated (Palenčár and Jankura)."""

from dataclasses import dataclass
from typing import Literal

from masscal._core import scale as core

Branch = Literal["known", "replicated", "B.1a", "B.1b", "B.1c", "B.1d", "B.2a", "B.2b"]


@dataclass(frozen=True, slots=True, kw_only=True)
class TypeA:
    """What a laboratory knows of the type A components before it measures. None is unknown.

    Y is the standard and X the device under calibration. The components are those of one replicate.
    """

    sigma_y: float | None = None
    sigma_x: float | None = None
    sigma_xy: float | None = None
    """The covariance. It is 0 if either deviation is."""
    k: float | None = None
    """σ_X / σ_Y."""
    k_y: float | None = None
    """u_Y² / σ_Y², type B over type A."""
    k_x: float | None = None
    """u_X² / σ_X²."""
    k_xy: float | None = None
    """u_XY / σ_XY."""
    xy_over_y: float | None = None
    """σ_XY / σ_Y²."""
    xy_over_x: float | None = None
    """σ_XY / σ_X²."""

    def __post_init__(self) -> None:
        core.check_type_a(self)


@dataclass(frozen=True, slots=True, kw_only=True)
class ScalePlan:
    """Where an experiment stands in the decision tree."""

    branch: Branch
    case: Literal[1, 2, 3] | None
    """How it is evaluated: 1, the covariance is known; 2, known but for a factor; 3, C = A Q, so
    that the type B part is added after the fit. None if it cannot be."""
    needs: tuple[str, ...] = ()
    """If it cannot be evaluated: the alternatives, any one of which would make it so."""

    @property
    def evaluable(self) -> bool:
        return self.case is not None

    def __str__(self) -> str:
        if self.case is None:
            return f"{self.branch}: cannot be evaluated without {', or '.join(self.needs)}"
        how = ("the covariance is known", "the covariance is known but for a factor", "C = AQ")
        return f"{self.branch}: can be evaluated as case {self.case} ({how[self.case - 1]})"


def plan_of(found: core.Plan | core.Fit) -> ScalePlan:
    return ScalePlan(branch=found["branch"], case=found["case"] or None, needs=(*found["needs"],))
