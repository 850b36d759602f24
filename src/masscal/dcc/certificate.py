"""What a certificate states of its weights."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from masscal.arrays import Floats, frozen
from masscal.errors import InputError
from masscal.job.declaration import weight_properties


@dataclass(frozen=True, slots=True, kw_only=True)
class Stated:
    """A value and its standard uncertainty, in the unit that ends the name of its field."""

    value: float
    # None if the certificate gives none.
    u: float | None
    dof: float = math.inf
    # Its id in the XML, by which covariances refer to it.
    _key: str = field(default="", repr=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class Item:
    """One weight. What the certificate does not state is None."""

    name: str
    # Its name in every language, and its serial and other numbers.
    identifiers: tuple[str, ...]
    serial_number: str | None
    nominal_mg: float
    correction_mg: Stated | None = None
    conventional_correction_mg: Stated | None = None
    volume_cm3: Stated | None = None
    density_kg_m3: Stated | None = None
    expansion_per_k: Stated | None = None
    height_mm: Stated | None = None
    # Any further property that a weight declares. It is read as an attribute, like those above.
    _others: dict[str, Stated] = field(default_factory=dict, repr=False, hash=False)

    def __getattr__(self, name: str) -> Stated | None:
        if any(name == known.fields[0] for known in weight_properties()):
            return self._others.get(name)
        raise AttributeError(f"an item of a certificate has no {name!r}")


@dataclass(frozen=True, slots=True, kw_only=True)
class Certificate:
    """A Digital Calibration Certificate of weights. `certificate["500g"]` is one of them."""

    number: str
    # The last day of the weighings.
    date: dt.date | None
    items: tuple[Item, ...]
    # The failed checks that it states, and where it contradicts itself.
    warnings: tuple[str, ...]
    # The path and SHA-256 of the file.
    source: tuple[str, str]
    _covariances: dict[tuple[str, str], float] = field(repr=False)
    _corrects_buoyancy: bool = field(repr=False)

    def __getitem__(self, name: str) -> Item:
        for item in self.items:
            if item.name == name:
                return item
        raise KeyError(f"no item {name!r}; the items are {', '.join(i.name for i in self.items)}")

    def covariance(self, quantities: Sequence[Stated | None]) -> Floats:
        """The covariance matrix of some of its quantities; NaN where it states none."""
        stated = [one for one in quantities if isinstance(one, Stated)]
        if len(stated) < len(quantities):
            raise InputError(
                f"{self.source[0]}: the certificate does not state all of these quantities."
            )
        matrix = np.full((len(stated), len(stated)), np.nan)
        for i, j in np.ndindex(matrix.shape):
            first, second = stated[i], stated[j]
            if (first._key, second._key) in self._covariances:
                matrix[i, j] = self._covariances[first._key, second._key]
            elif first is second and first.u is not None:
                matrix[i, j] = first.u**2
            elif first.u == 0 or second.u == 0:
                matrix[i, j] = 0.0
        return frozen(matrix)
