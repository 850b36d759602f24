"""The weights, the loss and the constraints for which a scheme is sought."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Literal, get_args

from masscal._core import schemes as core
from masscal.arrays import as_floats
from masscal.errors import InputError
from masscal.schemes.arguments import as_flag, as_rows, as_whole
from masscal.schemes.variance import VarianceModel

Loss = Literal["absolute", "relative", "worst", "determinant"]


@dataclass(frozen=True, slots=True)
class Problem:
    """A set of weights, a loss and what the laboratory allows.

    Attributes:
        nominal_g: The nominal masses, in any order. They are read as decimals, so 0.1 + 0.2
            balances 0.3. Their unit matters only if there is a variance model.
        weighings: The number of comparisons in a scheme, including repeats.
        loss: What to minimise. "absolute" is the sum of the weights' variances. "relative" first
            divides each by the square of the weight's nominal mass, taken relative to the first
            reference or the restraint. "worst" is the largest variance, and "determinant" is the
            determinant of the covariance.
        references: The positions, counted from 0, of the weights that are known exactly.
        restraint: Only the sum of the references is known, as in NIST's designs.
        variance: The variance model. Without one, every comparison has the variance 1.
        max_on_pan: The largest number of weights on either side of a comparison.
        max_repeats: How often a scheme may use the same comparison.
        total_readings: The sequences share this many readings equally. `design` then also chooses
            the number of sequences, with `weighings` and the model's `readings` as upper limits.
        required: Comparisons that a scheme must contain, as rows of -1, 0 and 1 of either sign.
        forbidden: Comparisons that it must not contain, in the same form.
        orthogonal: XᵀX must be diagonal, for the columns X of the unknown weights.
        robust: Every weight must stay determined after the loss of any one weighing.
        names: The names in tables and in `Scheme.empty_job`. The default is 200g, 200g* and so on.
    """

    nominal_g: Sequence[float]
    _: KW_ONLY
    weighings: int | None = None
    loss: Loss = "absolute"
    references: Sequence[int] = (0,)
    restraint: bool = False
    variance: VarianceModel | None = None
    max_on_pan: int | None = None
    max_repeats: int | None = None
    total_readings: int | None = None
    required: Sequence[Sequence[int]] = ()
    forbidden: Sequence[Sequence[int]] = ()
    orthogonal: bool = False
    robust: bool = False
    names: Sequence[str] | None = None

    def __post_init__(self) -> None:
        def keep(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        nominal_g = as_floats(self.nominal_g, "nominal_g")
        if nominal_g.ndim != 1:
            raise InputError(f"nominal_g must be a list of masses, not of shape {nominal_g.shape}")
        keep("nominal_g", tuple(nominal_g.tolist()))
        if self.loss not in get_args(Loss):
            raise InputError(f"loss must be one of {', '.join(get_args(Loss))}, not {self.loss!r}")
        if not isinstance(self.references, Iterable):
            raise InputError(f"references must be a list of positions, not {self.references!r}")
        keep(
            "references", tuple(as_whole(at, "a reference's position", 0) for at in self.references)
        )
        if not isinstance(self.variance, VarianceModel | None):
            raise InputError(f"variance must be a VarianceModel, not {self.variance!r}")
        for name in ("weighings", "max_on_pan", "max_repeats", "total_readings"):
            if getattr(self, name) is not None:
                keep(name, as_whole(getattr(self, name), name))
        for name in ("required", "forbidden"):
            keep(name, as_rows(getattr(self, name), name))
        for name in ("restraint", "orthogonal", "robust"):
            keep(name, as_flag(getattr(self, name), name))
        if self.names is not None:
            names = tuple(map(str, self.names)) if isinstance(self.names, Iterable) else ()
            if not len(set(names)) == len(names) == len(nominal_g):
                raise InputError(f"names must hold {len(nominal_g)} different names, not {names}")
            keep("names", names)


def starred(labels: Iterable[str]) -> tuple[str, ...]:
    """Add stars to equal labels, as is done for equal weights."""
    seen: Counter[str] = Counter()
    names = []
    for label in labels:
        names.append(label + "*" * seen[label])
        seen[label] += 1
    return tuple(names)


def decimal(nominal: float) -> Decimal:
    """A nominal mass as the core reads it."""
    return Decimal(f"{nominal:.15g}")


def names_of(problem: Problem) -> Sequence[str]:
    return problem.names or starred(f"{decimal(mass):f}g" for mass in problem.nominal_g)


def to_core(problem: Problem) -> core.Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"the problem must be a masscal.schemes.Problem, not {problem!r}")
    return core.Problem(problem)
