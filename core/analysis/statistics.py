"""Whether algorithms differ. Lower values are better throughout.

One criterion, the mean, orders the algorithms, and is also what each test is about. So no test can favour an algorithm
over one that stands before it. Tests on ranks cannot promise that: they may prefer A to B, B to C and C to A.

Across instances the unit is the instance, with its seeds averaged. Within an instance the unit is the run.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import combinations, count, pairwise

import numpy as np
from scipy import stats

from evoquay.core.analysis.permutation import LEVEL, ROUNDING, Effort, paired_test, rounding_noise, unpaired_test
from evoquay.core.contracts.population import Floats

MOST_FOR_ALL_PAIRS = 12
_MOST_EXACT = 200_000  # arrangements: 17 instances, or 10 seeds against 10
_FEWEST_DRAWN = 9_999
_DRAWN_FOR_EACH_PAIR = 100  # so that Holm's correction leaves room below the level
_MOST_RUNS_FOR_EFFECT = 1000


@dataclass(frozen=True, slots=True)
class Pair:
    """Two algorithms, by position. The first leads by `difference`, and `p` is `raw_p` after Holm's correction.

    `effect` is the net lead as a share of all the leads either way: 0 for a draw, and 1 if the first never loses.
    """

    first: int
    second: int
    difference: float
    interval: tuple[float, float]
    effect: float
    raw_p: float
    p: float

    @property
    def differs(self) -> bool:
        """Whether the first is significantly better."""
        return self.p < LEVEL


@dataclass(frozen=True)
class Finding:
    """The tests of pairs, on so many instances or seeds."""

    pairs: list[Pair]
    units: int
    units_needed: int

    @property
    def p(self) -> float:
        """For any difference at all: the smallest corrected p, so it is below the level just when some pair's is."""
        return min(pair.p for pair in self.pairs)


def paired_lead(one: Floats, other: Floats) -> float:
    """By how much `one` is lower on average, instance by instance."""
    noise = rounding_noise(one, other)
    total = math.fsum((other - one)[noise > 0])
    return total / len(one) if abs(total) > noise.sum() else 0.0


def ordered(algorithms: int, lead: Callable[[int, int], float]) -> list[int]:
    """The positions from best to worst. Tied ones keep their order."""

    def compare(one: int, other: int) -> int:
        return -int(np.sign(lead(one, other)))

    return sorted(range(algorithms), key=cmp_to_key(compare))


def across_instances(values: Floats, control: int | None = None) -> Finding:
    """For (instances, algorithms) values: paired permutation tests of the mean difference.

    With a `control`, which must have been chosen before the runs, only the pairs that hold it are tested.
    """
    columns = values.T
    chosen = _pairs(ordered(len(columns), lambda one, other: paired_lead(columns[one], columns[other])), control)
    one, other = (values[:, list(side)] for side in zip(*chosen, strict=True))
    leads = [paired_lead(columns[first], columns[second]) for first, second in chosen]
    tests = paired_test(one, other, _effort(len(chosen), in_detail=True))
    spans = np.where(rounding_noise(one, other) > 0, abs(other - one), 0).mean(axis=0).tolist()
    needs_gate = control is None and len(columns) > MOST_FOR_ALL_PAIRS and any(spans)
    gate = float(stats.friedmanchisquare(*columns).pvalue) if needs_gate else 0.0
    return Finding(_corrected(chosen, leads, spans, tests, gate), len(values), instances_needed(len(chosen)))


def instances_needed(pairs: int) -> int:
    """With fewer, not even a pair in which one always wins could be significant."""
    return next(size for size in count(2) if 2 * pairs / 2**size < LEVEL)


def within_instance(samples: Sequence[Floats], control: int | None = None, *, in_detail: bool = True) -> Finding:
    """For each algorithm's runs on one instance: permutation tests of the difference in means.

    Without `in_detail`, fewer arrangements are tried, and pairs have no interval or effect.
    """
    means = without_noise(np.array([mean_of(sample.tolist()) for sample in samples])).tolist()
    chosen = _pairs(sorted(range(len(samples)), key=means.__getitem__), control)
    by_sizes = defaultdict(list)
    for row, (first, second) in enumerate(chosen):
        by_sizes[len(samples[first]), len(samples[second])].append(row)
    tests = np.empty((len(chosen), 3))
    for rows in by_sizes.values():
        one, other = (np.array([samples[chosen[row][side]] for row in rows]).T for side in (0, 1))
        tests[rows] = unpaired_test(one, other, _effort(len(chosen), in_detail=in_detail))
    leads = [means[second] - means[first] for first, second in chosen]
    spans = [_mean_distance(samples[first], samples[second]) if in_detail else math.nan for first, second in chosen]
    needs_gate = control is None and len(samples) > MOST_FOR_ALL_PAIRS and any(leads)
    gate = float(stats.kruskal(*samples).pvalue) if needs_gate else 0.0
    needed = next(size for size in count(2) if 2 * len(chosen) / math.comb(2 * size, size) < LEVEL)
    return Finding(_corrected(chosen, leads, spans, tests, gate), min(map(len, samples)), needed)


def holm(raw: Floats) -> Floats:
    """The p-values, corrected for how many there are."""
    order = np.argsort(raw, kind="stable")
    return np.minimum(1, np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)))[np.argsort(order)]


def mean_of(values: Sequence[float]) -> float:
    """The mean, which is exactly 0 if the values cancel but for rounding."""
    total = math.fsum(values)
    return total / len(values) if abs(total) > ROUNDING * max(map(abs, values)) else 0.0


def without_noise(values: Floats) -> Floats:
    """The values, with those that only rounding tells apart made equal. NaN stays."""
    cleaned, order = values.copy(), np.argsort(values).tolist()
    for lower, higher in pairwise(order):
        if math.isclose(cleaned[lower], cleaned[higher], rel_tol=2 * ROUNDING):
            cleaned[higher] = cleaned[lower]
    return cleaned


def deviation(values: Floats) -> float:
    """The sample's standard deviation, or NaN of fewer than two values."""
    if len(values) < 2:
        return math.nan
    if values.max() - values.min() <= ROUNDING * abs(values[0]):
        return 0.0
    return math.hypot(*(values - values.mean())) / math.sqrt(len(values) - 1)  # no square can overflow


def mean_interval(values: Floats) -> tuple[float, float]:
    """Student's 95% interval for the mean."""
    if len(values) < 2:
        return math.nan, math.nan
    half = stats.t.ppf(1 - LEVEL / 2, len(values) - 1) * deviation(values) / math.sqrt(len(values))
    return float(values.mean() - half), float(values.mean() + half)


def _pairs(order: list[int], control: int | None) -> list[tuple[int, int]]:
    """All pairs; among many algorithms, the leader with each other one."""
    if control is not None:
        return [pair for pair in combinations(order, 2) if control in pair]
    if len(order) <= MOST_FOR_ALL_PAIRS:
        return list(combinations(order, 2))
    return [(order[0], each) for each in order[1:]]


def _effort(pairs: int, *, in_detail: bool) -> Effort:
    drawn = max(_FEWEST_DRAWN, _DRAWN_FOR_EACH_PAIR * pairs)
    return Effort(max(_MOST_EXACT, drawn) if in_detail else drawn, drawn, intervals=in_detail)


def _corrected(
    chosen: list[tuple[int, int]], leads: list[float], spans: list[float], tests: Floats, gate: float
) -> list[Pair]:
    """Holm cannot allow for a leader that was picked from many for its results, so no p is below the `gate`'s."""
    raw = np.where(np.array(leads) > 0, tests[:, 0], 1)
    columns = chosen, leads, spans, tests[:, 1:].tolist(), raw.tolist(), np.maximum(holm(raw), gate).tolist()
    return [
        Pair(first, second, lead, (low, high), min(lead / span, 1.0) if span else 0.0, raw_p, p)
        for (first, second), lead, span, (low, high), raw_p, p in zip(*columns, strict=True)
    ]


def _mean_distance(one: Floats, other: Floats) -> float:
    return float(abs(np.subtract.outer(one[:_MOST_RUNS_FOR_EFFECT], other[:_MOST_RUNS_FOR_EFFECT])).mean())
