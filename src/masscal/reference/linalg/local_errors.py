"""Errors that a few observations share: cpp/linalg/local_errors.cpp in numpy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from masscal.arrays import Floats
from masscal.reference.linalg.dense import gram


class LocalErrors(NamedTuple):
    rows: NDArray[np.intp]
    effects: Floats


class BlockSets:
    """The sets that shared errors join blocks into. Each row has the number of its first block."""

    def __init__(self, block_sizes: Sequence[int]) -> None:
        self.labels = np.repeat(np.arange(len(block_sizes)), block_sizes)

    def of(self, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """All the rows in the sets of these."""
        return np.flatnonzero(np.isin(self.labels, self.labels[rows]))

    def join(self, rows: NDArray[np.intp]) -> None:
        self.labels[self.of(rows)] = self.labels[rows].min()


def join_blocks(
    blocks: list[Floats], local: Sequence[LocalErrors]
) -> tuple[NDArray[np.intp], list[Floats]]:
    """The order of the rows in which each set is one block, and those blocks."""
    sets = BlockSets([len(block) for block in blocks])
    count = len(sets.labels)
    if not local:
        return np.arange(count), blocks
    whole, first = np.zeros((count, count)), 0
    for block in blocks:
        whole[first : first + len(block), first : first + len(block)] = block
        first += len(block)
    for rows, effects in local:
        sets.join(rows)
        whole[np.ix_(rows, rows)] += gram(effects)
    members = [np.flatnonzero(sets.labels == label) for label in np.unique(sets.labels)]
    return np.concatenate(members), [whole[np.ix_(rows, rows)] for rows in members]
