"""Many least-squares problems of one shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from masscal._core import linalg as core
from masscal.arrays import Floats, as_floats
from masscal.errors import InputError


@dataclass(frozen=True, eq=False)
class BatchFit:
    """The fields of `LinearFit`, with a first axis that runs over the problems."""

    estimate: Floats
    covariance: Floats
    chi2: Floats
    dof: NDArray[np.int64]


def least_squares_batch(
    design: ArrayLike,
    observations: ArrayLike,
    covariance: ArrayLike,
    *,
    threads: int | None = None,
) -> BatchFit:
    """Solve k problems at once. Each result is exactly what `least_squares` gives.

    Every argument has a first axis of length k, or of length 1 if all the problems share it.

    Args:
        design: k × n × p.
        observations: k × n.
        covariance: k × n × n, or k × n variances.
        threads: All available processors by default.
    """
    stacks = (
        as_floats(design, "design"),
        as_floats(observations, "observations"),
        as_floats(covariance, "covariance"),
    )
    rows = stacks[0].shape[1] if stacks[0].ndim == 3 else None
    counts = {len(stack) for stack in stacks if stack.ndim} - {1}
    if (
        stacks[1].shape[1:] != (rows,)
        or stacks[2].shape[1:] not in ((rows,), (rows, rows))
        or len(counts) > 1
    ):
        raise InputError(
            "a batch needs the shapes (k, n, p), (k, n) and (k, n, n) or (k, n), where any k may "
            f"be 1; not {', '.join(str(stack.shape) for stack in stacks)}"
        )
    if threads is not None and not (isinstance(threads, int | np.integer) and 0 < threads <= 4096):
        raise InputError(f"the number of threads must be from 1 to 4096, not {threads!r}")
    results = core.solve_batch(max(counts, default=1), *stacks, threads or 0)
    for result in results:
        result.flags.writeable = False
    return BatchFit(*results)
