"""Tests of whether algorithms differ. Lower values are better throughout.

Across instances the unit is the instance, with its seeds averaged (Demšar, 2006; Benavoli, Corani and
Mangili, 2016). Within an instance the unit is the run.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count

import numpy as np
from scipy import stats

from evoquay.core.contracts.population import Floats

LEVEL = 0.05
_MOST_FOR_ALL_PAIRS = 12
_MOST_FOR_EXACT_SHIFT = 1000


@dataclass(frozen=True)
class Pair:
    """Two algorithms, by position, the better ranked first. `effect` runs from −1 to 1, in favour of the first."""

    first: int
    second: int
    difference: float
    interval: tuple[float, float]
    effect: float
    raw_p: float
    p: float = 1.0


@dataclass(frozen=True)
class Finding:
    """An omnibus test, and pairwise tests with Holm's correction."""

    omnibus: str
    statistic: float
    p: float
    mean_ranks: Floats
    pairs: list[Pair]
    units: int
    units_needed: int

    def differs(self, pair: Pair) -> bool:
        """A pair counts only if the omnibus test found a difference too."""
        return self.p < LEVEL and pair.p < LEVEL


def across_instances(values: Floats) -> Finding:
    """For (instances, algorithms) values: Friedman, then Wilcoxon's signed ranks."""
    instances, algorithms = values.shape
    ranks = stats.rankdata(values, axis=1).mean(axis=0)
    pairs = holm([_signed_ranks(values, *pair) for pair in _pairs(ranks)])
    needed = next(size for size in count(2) if 2 * len(pairs) / 2**size < LEVEL)
    if algorithms == 2:
        return Finding("Wilcoxon", math.nan, pairs[0].p, ranks, pairs, instances, needed)
    statistic, p = (0.0, 1.0) if not np.ptp(values, axis=1).any() else stats.friedmanchisquare(*values.T)
    return Finding("Friedman", float(statistic), float(p), ranks, pairs, instances, needed)


def within_instance(samples: Sequence[Floats], *, with_pairs: bool = True) -> Finding:
    """For each algorithm's runs on one instance: Kruskal–Wallis, then Mann–Whitney."""
    pooled, sizes = np.concatenate(samples), [len(sample) for sample in samples]
    ranks = np.array([each.mean() for each in np.split(stats.rankdata(pooled), np.cumsum(sizes)[:-1])])
    chosen = _pairs(ranks)
    pairs = holm([_rank_sums(samples, *pair) for pair in chosen]) if with_pairs else []
    needed = next(size for size in count(2) if 2 * len(chosen) / math.comb(2 * size, size) < LEVEL)
    statistic, p = stats.kruskal(*samples) if np.ptp(pooled) else (0.0, 1.0)
    return Finding("Kruskal–Wallis", float(statistic), float(p), ranks, pairs, min(sizes), needed)


def holm(pairs: list[Pair]) -> list[Pair]:
    """The pairs with their p-values corrected for how many there are."""
    order = np.argsort([pair.raw_p for pair in pairs], kind="stable")
    scaled = [(len(pairs) - place) * pairs[position].raw_p for place, position in enumerate(order)]
    corrected = np.minimum(1, np.maximum.accumulate(scaled))[np.argsort(order)]
    return [replace(pair, p=float(p)) for pair, p in zip(pairs, corrected, strict=True)]


def mean_interval(values: Floats) -> tuple[float, float]:
    """Student's 95% interval for the mean."""
    if len(values) < 2:
        return math.nan, math.nan
    half = stats.t.ppf(1 - LEVEL / 2, len(values) - 1) * values.std(ddof=1) / math.sqrt(len(values))
    return float(values.mean() - half), float(values.mean() + half)


def _pairs(ranks: Floats) -> list[tuple[int, int]]:
    """All pairs; among many algorithms, the leader with each other one."""
    order = np.argsort(ranks, kind="stable").tolist()
    return (
        list(combinations(order, 2)) if len(order) <= _MOST_FOR_ALL_PAIRS else [(order[0], each) for each in order[1:]]
    )


def _signed_ranks(values: Floats, first: int, second: int) -> Pair:
    """The mean difference with Student's interval, and the matched-pairs rank-biserial correlation."""
    differences = values[:, second] - values[:, first]
    unequal = differences[differences != 0]
    if not len(unequal):
        return Pair(first, second, 0.0, mean_interval(differences), 0.0, 1.0)
    ranks = stats.rankdata(abs(unequal))
    effect = float(ranks @ np.sign(unequal) / ranks.sum())
    return Pair(
        first,
        second,
        float(differences.mean()),
        mean_interval(differences),
        effect,
        float(stats.wilcoxon(differences).pvalue),
    )


def _rank_sums(samples: Sequence[Floats], first: int, second: int) -> Pair:
    """The Hodges–Lehmann shift with its interval, and Cliff's delta."""
    one, other = samples[first], samples[second]
    if not np.ptp(np.concatenate([one, other])):
        return Pair(first, second, 0.0, (0.0, 0.0), 0.0, 1.0)
    test = stats.mannwhitneyu(other, one)
    effect = 2 * float(test.statistic) / (len(one) * len(other)) - 1
    one, other = one[:_MOST_FOR_EXACT_SHIFT], other[:_MOST_FOR_EXACT_SHIFT]
    shifts = np.sort(np.subtract.outer(other, one), axis=None)
    spread = stats.norm.ppf(1 - LEVEL / 2) * math.sqrt(len(shifts) * (len(one) + len(other) + 1) / 12)
    outside = math.floor(len(shifts) / 2 - spread)
    interval = (float(shifts[outside - 1]), float(shifts[-outside])) if outside >= 1 else (math.nan, math.nan)
    return Pair(first, second, float(np.median(shifts)), interval, effect, float(test.pvalue))
