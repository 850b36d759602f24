"""The moments of a block, and the merging of summaries: cpp/montecarlo/summary.cpp in numpy."""

from functools import reduce
from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.summary import BLOCK_TRIALS, Histograms, Moments, Summary
from masscal.errors import InputError
from masscal.reference.montecarlo.streams import LANES


def _in_turn(terms: Floats) -> Any:
    """The sum along the first axis, term after term; np.sum would choose its own order."""
    return np.cumsum(terms, axis=0)[-1]


@np.errstate(all="ignore")
def block_moments(rows: Floats) -> Moments:
    """Trial t adds to partial sum t mod 8, and sums are taken about the first trial."""
    trials, size = rows.shape
    padded = np.pad(rows - rows[0], ((0, -trials % LANES), (0, 0))).reshape(-1, LANES, size)
    sums = _in_turn(padded)
    pairs = np.hstack([_in_turn(padded[..., [i]] * padded[..., : i + 1]) for i in range(size)])
    i, j = np.tril_indices(size)
    totals = _in_turn(sums)
    shifts = totals / trials
    products = _in_turn(pairs) - totals[i] * shifts[j]

    members = np.bincount(np.arange(trials) % LANES)[:, None]
    about_mean = (pairs - shifts[i] * sums[:, j] - shifts[j] * sums[:, i])[: len(members)]
    gaps = about_mean / members + (shifts[i] * shifts[j] - products / trials)
    return Moments(trials, rows[0] + shifts, products, _in_turn(gaps * gaps * members))


@np.errstate(all="ignore")
def _merged(left: Moments, right: Moments) -> Moments:
    """The pairwise update of Chan, Golub and LeVeque (1983)."""
    share = right.trials / (left.trials + right.trials)
    weight = left.trials * share
    step = right.mean - left.mean
    gap = right.products / right.trials - left.products / left.trials
    i, j = np.tril_indices(len(step))
    return Moments(
        left.trials + right.trials,
        left.mean + step * share,
        left.products + right.products + step[i] * step[j] * weight,
        left.scatter + right.scatter + gap * gap * weight,
    )


def insert(subtrees: dict[int, Moments], block: int, moments: Moments) -> None:
    """Add a subtree and merge it upward as far as its siblings are there."""
    while moments.trials >= BLOCK_TRIALS:
        other = block ^ (moments.trials // BLOCK_TRIALS)
        if other not in subtrees or subtrees[other].trials != moments.trials:
            break
        sibling = subtrees.pop(other)
        moments = _merged(sibling, moments) if other < block else _merged(moments, sibling)
        block = min(block, other)
    subtrees[block] = moments


def _added(left: Histograms, right: Histograms) -> Histograms:
    parts = (left, right)
    first = min(part.first_bin for part in parts)
    end = max(part.first_bin + part.counts.shape[1] for part in parts)
    counts = np.zeros((len(left.centres), end - first), np.uint64)
    for part in parts:
        counts[:, part.first_bin - first :][:, : part.counts.shape[1]] += part.counts
    least, most = np.minimum(left.least, right.least), np.maximum(left.most, right.most)
    return Histograms(left.centres, left.scales, least, most, counts, first)


def join(earlier: Summary, later: Summary) -> Summary:
    """The summary of two runs of trials, one of which follows the other."""
    subtrees = dict(earlier.subtrees)
    subtrees.pop(earlier.last // BLOCK_TRIALS, None)
    for block, moments in later.subtrees.items():
        insert(subtrees, block, moments)
    histograms = None
    if earlier.histograms and later.histograms:
        histograms = _added(earlier.histograms, later.histograms)
    return Summary(earlier.first, later.last, subtrees, histograms)


def statistics(summary: Summary) -> tuple[Floats, Floats, Floats]:
    """The mean, the covariance and the standard errors of the covariance's elements."""
    whole = reduce(_merged, (summary.subtrees[block] for block in sorted(summary.subtrees)))
    blocks, rest = divmod(whole.trials, BLOCK_TRIALS)
    batches = blocks * LANES + min(rest, LANES)
    size = len(whole.mean)
    i, j = np.tril_indices(size)
    covariance, error = np.empty((size, size)), np.empty((size, size))
    covariance[i, j] = covariance[j, i] = whole.products / (whole.trials - 1)
    error[i, j] = error[j, i] = np.sqrt(whole.scatter / (batches - 1) / whole.trials)
    if not np.isfinite(error).all():
        raise InputError(
            "the trials spread too widely for their moments to be held in double precision"
        )
    return whole.mean, covariance, error
