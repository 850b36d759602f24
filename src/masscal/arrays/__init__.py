"""The array type of the API, and the one place where a caller's numbers become one."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from masscal.errors import InputError

Floats = NDArray[np.float64]


def as_floats(values: ArrayLike, name: str) -> Floats:
    """Convert lists, arrays of any order and pandas tables; refuse what would lose its meaning."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; remove or fill them")
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not a rectangular array of numbers: {error}") from None
    raise InputError(f"{name} must hold real numbers, not {array.dtype}")


def frozen(array: Floats) -> Floats:
    """Make a result's own array read-only."""
    array.flags.writeable = False
    return array
