"""The moments of a block, and the merging of summaries: cpp/montecarlo/summary.cpp in numpy."""

import math
from functools import reduce
from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.summary import BLOCK_TRIALS, ControlSums, Histograms, Moments, Summary
from masscal.errors import InputError
from masscal.reference.montecarlo.streams import LANES


def _in_turn(terms: Floats) -> Any:
    """The sum along the first axis, term after term; np.sum would choose its own order."""
    return np.cumsum(terms, axis=0)[-1]


@np.errstate(all="ignore")
def _with_gaps(rows: Floats) -> tuple[Moments, Floats]:
    """Trial t adds to partial sum t mod 8, and sums are taken about the first trial.

    Each partial sum is a batch, and its gap is its covariance less that of the block.
    """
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
    return Moments(trials, rows[0] + shifts, products, _scatter(gaps, trials)), gaps


def _scatter(gaps: Floats, trials: int) -> Any:
    return _in_turn(gaps * gaps * np.bincount(np.arange(trials) % LANES)[:, None])


@np.errstate(all="ignore")
def block_moments(rows: Floats, linear: Floats | None, crossings: Floats) -> Moments:
    """`linear` holds the trials of the linearised model, if the run is accelerated."""
    moments, gaps = _with_gaps(rows)
    if linear is None:
        return moments
    own, own_gaps = _with_gaps(linear)
    squares = np.hstack([_with_gaps(column[:, None])[0].products for column in (rows - linear).T])
    scatter = _scatter(gaps - own_gaps, len(rows))
    return moments._replace(
        control=ControlSums(own.mean, own.products, scatter, squares, crossings)
    )


def _merged_control(left: Moments, right: Moments, share: float) -> ControlSums | None:
    one, other, weight = left.control, right.control, left.trials * share
    if one is None or other is None:
        return None
    step = other.mean - one.mean
    apart = (right.mean - other.mean) - (left.mean - one.mean)
    gap = (right.products - other.products) / right.trials - (
        left.products - one.products
    ) / left.trials
    i, j = np.tril_indices(len(step))
    return ControlSums(
        one.mean + step * share,
        one.products + other.products + step[i] * step[j] * weight,
        one.scatter + other.scatter + gap * gap * weight,
        one.squares + other.squares + apart * apart * weight,
        one.crossings + other.crossings,
    )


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
        _merged_control(left, right, share),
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


def merged(summary: Summary) -> Moments:
    return reduce(_merged, (summary.subtrees[block] for block in sorted(summary.subtrees)))


def square(triangle: Floats) -> Floats:
    """The symmetric matrix with this lower triangle."""
    size = math.isqrt(2 * len(triangle))
    i, j = np.tril_indices(size)
    matrix = np.empty((size, size))
    matrix[i, j] = matrix[j, i] = triangle
    return matrix


def covariance_error(scatter: Floats, trials: int) -> Floats:
    blocks, rest = divmod(trials, BLOCK_TRIALS)
    return np.sqrt(scatter / (blocks * LANES + min(rest, LANES) - 1) / trials)


def statistics(summary: Summary) -> tuple[Floats, Floats, Floats]:
    """The mean, the covariance and the standard errors of the covariance's elements."""
    whole = merged(summary)
    covariance = square(whole.products / (whole.trials - 1))
    error = square(covariance_error(whole.scatter, whole.trials))
    if not np.isfinite(error).all():
        raise InputError(
            "the trials spread too widely for their moments to be held in double precision"
        )
    return whole.mean, covariance, error
