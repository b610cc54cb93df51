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

LEVEL = 0.05
ROUNDING = 1e-13  # numbers that differ by less than this share of their size are tied
_MOST_WEIGHTS = 20_000_000
_MOST_SHIFTS_AT_ONCE = 1_000_000


class Effort(NamedTuple):
    """Up to `exact` arrangements are all tried; of more, `drawn` random ones. Intervals cost a sort."""

    exact: int
    drawn: int
    intervals: bool


def paired_test(one: Floats, other: Floats, effort: Effort) -> Floats:
    """For (instances, pairs) values, of which `one` has the lower means: (pairs, 3) of p and the lead's interval."""
    noise = rounding_noise(one, other)
    leads = np.where(noise > 0, other - one, 0)
    if len(leads) * effort.drawn > _MOST_WEIGHTS:
        return _student(leads, np.zeros_like(leads))
    return _from_shifts(_subsets(len(leads), effort), leads, noise, effort)


def unpaired_test(one: Floats, other: Floats, effort: Effort) -> Floats:
    """As `paired_test`, for (runs, pairs) values whose numbers of runs may differ."""
    pooled = np.concatenate([one, other])
    if len(pooled) * effort.drawn > _MOST_WEIGHTS:
        return _student(other, one)
    moves = _swaps(len(one), len(other), effort)
    return _from_shifts(moves / (moves > 0).sum(axis=1, keepdims=True), pooled, ROUNDING * abs(pooled), effort)


def rounding_noise(one: Floats, other: Floats) -> Floats:
    """How far rounding may have moved each difference. Tied values have no difference, and so no noise."""
    noise = ROUNDING * (abs(one) + abs(other))
    return np.where(abs(other - one) > noise, noise, 0)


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
    """(rearrangements, instances): weights that average the instances on which the two algorithms change places."""
    if 2**size <= effort.exact:
        swapped = np.arange(2**size)[:, None] >> np.arange(size) & 1
    else:
        swapped = np.random.default_rng(0).integers(2, size=(effort.drawn, size), dtype=np.int8)
    swapped = swapped[swapped.any(axis=1)]
    return swapped / swapped.sum(axis=1, keepdims=True)


@lru_cache(maxsize=32)
def _swaps(size: int, other_size: int, effort: Effort) -> NDArray[np.int8]:
    """(rearrangements, runs): 1 for each run that joins the first group, and −1 for each that leaves it."""
    was_first = np.arange(size + other_size) < size
    if math.comb(len(was_first), size) <= min(effort.exact, _MOST_WEIGHTS // len(was_first)):
        members = np.array(list(combinations(range(len(was_first)), size)))
        is_first = np.zeros((len(members), len(was_first)), bool)
        np.put_along_axis(is_first, members, True, axis=1)
    else:
        is_first = np.random.default_rng(0).permuted(np.tile(was_first, (effort.drawn, 1)), axis=1)
    moves = is_first.astype(np.int8) - was_first
    return moves[moves.any(axis=1)]


def _student(larger: Floats, smaller: Floats) -> Floats:
    """For samples too large to rearrange, Welch's t-test, which the permutation test approaches."""
    unit = np.maximum(abs(larger).max(axis=0), abs(smaller).max(axis=0)).clip(np.finfo(float).tiny)
    lead = larger.mean(axis=0) - smaller.mean(axis=0)
    variances = [(each / unit).var(axis=0, ddof=1) / len(each) for each in (larger, smaller)]
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = sum(variances) ** 2 / (variances[0] ** 2 / (len(larger) - 1) + variances[1] ** 2 / (len(smaller) - 1))
        student, error = stats.t(np.nan_to_num(freedom, nan=1)), unit * np.sqrt(sum(variances))
        p = np.where(lead > 0, 2 * student.sf(lead / error), 1)
    half = student.ppf(1 - LEVEL / 2) * error
    return np.column_stack([p, lead - half, lead + half])
