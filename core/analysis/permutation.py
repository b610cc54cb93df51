"""Permutation tests of a difference in means, for many pairs at once, with the intervals that match them.

A rearrangement swaps some results between two algorithms. Its *shift* is the mean lead among the swapped results,
and it does at least as well as the real arrangement just when that shift is not positive. So one array of shifts
gives the p-value, by their signs, and the interval, by their quantiles.
"""

import math
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from evoquay.core.contracts.population import Floats
from evoquay.core.results.gaps import ROUNDING

LEVEL = 0.05
MOST_WEIGHTS = 20_000_000
_MOST_SHIFTS_AT_ONCE = 1_000_000
_TILTS = np.geomspace(0.05, 1e4, 40)


class Effort(NamedTuple):
    """How much work a test may do: try all arrangements if there are at most `exact`, and else `drawn` random ones."""

    exact: int
    drawn: int
    intervals: bool


def paired_test(one: Floats, other: Floats, effort: Effort) -> Floats:
    """Test whether `one` is lower than `other`, instance by instance.

    Both have the shape (instances, pairs). Returns (pairs, 3): the two-sided p-value and the ends of the lead's
    95% interval.
    """
    noise = rounding_noise(one, other)
    leads = np.where(noise > 0, other - one, 0)
    if len(leads) * effort.drawn > MOST_WEIGHTS:
        return _student(leads, np.zeros_like(leads))
    subsets = _subsets(len(leads), effort)
    return _with_far_tails(_from_shifts(subsets, leads, noise, effort), len(subsets), leads, 2 ** len(leads))


def unpaired_test(one: Floats, other: Floats, effort: Effort) -> Floats:
    """Test whether the runs in `one` are lower than those in `other`.

    Both have the shape (runs, pairs), and their numbers of runs may differ. Returns the same as `paired_test`.
    """
    pooled = np.concatenate([one, other])
    if len(pooled) * effort.drawn > MOST_WEIGHTS:
        return _student(other, one)
    moves = _swaps(len(one), len(other), effort)
    found = _from_shifts(moves / (moves > 0).sum(axis=1, keepdims=True), pooled, ROUNDING * abs(pooled), effort)
    border = np.sort(pooled, axis=0)[len(one) - 1 : len(one) + 1].mean(axis=0)
    margins = np.concatenate([border - one, other - border])
    margins[abs(margins) <= 2 * ROUNDING * abs(border)] = 0
    return _with_far_tails(found, len(moves), margins, math.comb(len(pooled), len(one)))


def rounding_noise(one: Floats, other: Floats) -> Floats:
    """Return how far rounding may have moved each difference, or 0 where the two values are tied."""
    noise = ROUNDING * (abs(one) + abs(other))
    return np.where(abs(other - one) > noise, noise, 0)


def _with_far_tails(found: Floats, tried: int, margins: Floats, arrangements: int) -> Floats:
    """Lower the p-values that are as small as random draws can show to Chernoff's upper bound on the exact p-value.

    A correction for thousands of tests needs smaller p-values than any affordable number of draws gives. Swapping
    a result takes its margin off the lead, so for every t > 0 at most Π(1 + exp(−t × margin)) arrangements do as well
    as the real one.
    """
    if tried + 1 < arrangements and (is_least := found[:, 0] <= 2 / (tried + 1)).any():
        scaled = margins[:, is_least] / abs(margins[:, is_least]).max(axis=0)
        log_count = np.min([np.logaddexp(0, -tilt * scaled).sum(axis=0) for tilt in _TILTS], axis=0)
        bound = 2 * np.exp(np.minimum(0, log_count - math.log(arrangements)))
        found[is_least, 0] = np.minimum(found[is_least, 0], bound)
    return found


def _from_shifts(weights: Floats, values: Floats, noise: Floats, effort: Effort) -> Floats:
    arrangements = len(weights) + 1  # with the real one
    outside = math.ceil(arrangements * LEVEL / 2) - 2
    found = np.full((values.shape[1], 3), np.nan)
    sizes, step = abs(weights), max(1, _MOST_SHIFTS_AT_ONCE // arrangements)
    for pairs in (slice(start, start + step) for start in range(0, len(found), step)):
        shifts, ties = values.T[pairs] @ weights.T, noise.T[pairs] @ sizes.T
        found[pairs, 0] = np.minimum(1, 2 * (1 + np.count_nonzero(shifts <= ties, axis=1)) / arrangements)
        if effort.intervals and outside >= 0:
            shifts[abs(shifts) <= ties] = 0
            found[pairs, 1:] = np.sort(shifts)[:, [outside, -1 - outside]]
    return found


@lru_cache(maxsize=2)
def _subsets(size: int, effort: Effort) -> Floats:
    """Return (rearrangements, instances) weights, which average the instances on which two algorithms change places."""
    if 2**size <= effort.exact:
        swapped = np.arange(2**size)[:, None] >> np.arange(size) & 1
    else:
        swapped = np.random.default_rng(0).integers(2, size=(effort.drawn, size), dtype=np.int8)
    swapped = swapped[swapped.any(axis=1)]
    return swapped / swapped.sum(axis=1, keepdims=True)


@lru_cache(maxsize=32)
def _swaps(size: int, other_size: int, effort: Effort) -> NDArray[np.int8]:
    """Return (rearrangements, runs) signs: 1 for a run that joins the first group, and −1 for one that leaves it."""
    was_first = np.arange(size + other_size) < size
    if math.comb(len(was_first), size) <= min(effort.exact, MOST_WEIGHTS // len(was_first)):
        members = np.array(list(combinations(range(len(was_first)), size)))
        is_first = np.zeros((len(members), len(was_first)), bool)
        np.put_along_axis(is_first, members, True, axis=1)
    else:
        is_first = np.random.default_rng(0).permuted(np.tile(was_first, (effort.drawn, 1)), axis=1)
    moves = is_first.astype(np.int8) - was_first
    return moves[moves.any(axis=1)]


def _student(larger: Floats, smaller: Floats) -> Floats:
    """Run Welch's t-test, which the permutation test approaches on samples that are too large to rearrange."""
    unit = np.maximum(abs(larger).max(axis=0), abs(smaller).max(axis=0)).clip(np.finfo(float).tiny)
    lead = larger.mean(axis=0) - smaller.mean(axis=0)
    variances = [(each / unit).var(axis=0, ddof=1) / len(each) for each in (larger, smaller)]
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = sum(variances) ** 2 / (variances[0] ** 2 / (len(larger) - 1) + variances[1] ** 2 / (len(smaller) - 1))
        student, error = stats.t(np.nan_to_num(freedom, nan=1)), unit * np.sqrt(sum(variances))
        p = np.where(lead > 0, 2 * student.sf(lead / error), 1)
    half = student.ppf(1 - LEVEL / 2) * error
    return np.column_stack([p, lead - half, lead + half])
