"""The runs of a study that can be compared, arranged by instance and algorithm."""

import re
from collections import defaultdict
from functools import cached_property

import numpy as np
from scipy import stats

from evoquay.core.analysis.permutation import ROUNDING
from evoquay.core.analysis.statistics import (
    Finding,
    across_instances,
    mean_of,
    ordered,
    paired_lead,
    within_instance,
    without_noise,
)
from evoquay.core.contracts.population import Floats
from evoquay.core.results.records import Record, Study

_REFERENCE_PRECISION = 1e-9  # references are written with fewer digits than a float has
_SMALLEST_SCALE = 1e-100  # of the largest value, so that no gap overflows
_MOST_INSTANCES_WITH_PAIRS = 10
_MOST_TESTED_INSTANCES = 2000


class Comparison:
    """The feasible runs that are ranked by one measure.

    A gap is in per cent of an instance's baseline: its reference value if every instance has one, and
    otherwise the best value of any run here. The one criterion for the order, the tests and the verdict is the mean
    gap over `ranked_rows`, which for a single instance orders like the mean value.
    """

    def __init__(self, study: Study, records: list[Record]) -> None:
        self.study = study
        self.records = records
        self.measure = records[0].measure
        self.sign = -1 if records[0].maximise else 1
        self.runs: dict[tuple[str, str], list[Record]] = defaultdict(list)
        by_instance: dict[str, list[float]] = defaultdict(list)
        for record in records:
            self.runs[record.instance, record.algorithm].append(record)
            by_instance[record.instance].append(self.sign * (record.value or 0))
        self.instances = list(by_instance)
        present = {record.algorithm for record in records}
        self.algorithms = [name for name in study.algorithms if name in present]
        self.has_references = all(record.reference is not None and record.front is None for record in records)
        self.baselines: dict[str, float] = {}
        self._scales: dict[str, float] = {}
        for instance, costs in by_instance.items():
            baseline = study.instances[instance]["reference"] if self.has_references else self.sign * min(costs)
            self.baselines[instance] = baseline
            largest = max(map(abs, costs))
            self._scales[instance] = max(abs(baseline), _SMALLEST_SCALE * largest) if baseline else largest or 1.0

    @property
    def gap_name(self) -> str:
        """What gaps are measured against."""
        return "gap to the reference" if self.has_references else "gap to the best found"

    @property
    def control(self) -> int | None:
        """The position of a design's winner. The tests are then about it alone."""
        design = self.study.design
        return self.algorithms.index(design.label) if design and design.label in self.algorithms else None

    @property
    def is_single(self) -> bool:
        """With one instance, plain values say more than gaps."""
        return len(self.instances) == 1

    def values(self, instance: str, algorithm: str) -> Floats:
        """The measure of each seed."""
        return np.array([record.value for record in self.runs.get((instance, algorithm), [])], float)

    def gaps(self, instance: str, values: Floats) -> Floats:
        """Values of the measure as gaps."""
        baseline = self.baselines[instance]
        excess = np.where(abs(values - baseline) <= 2 * ROUNDING * abs(baseline), 0, values - baseline)
        return 100 * self.sign * (excess / self._scales[instance]) + 0.0

    def is_at_baseline(self, record: Record) -> bool:
        """Whether a run is as good as its instance's baseline."""
        baseline = self.baselines[record.instance]
        precision = _REFERENCE_PRECISION if self.has_references else 2 * ROUNDING
        return self.sign * ((record.value or 0) - baseline) <= precision * abs(baseline)

    def shown(self, instance: str, values: Floats) -> Floats:
        """Values as figures show them: plain for one instance, and as gaps for several."""
        return values if self.is_single else self.gaps(instance, values)

    @property
    def shown_name(self) -> str:
        """The label of an axis of `shown` values."""
        return self.measure if self.is_single else f"{self.gap_name} (%)"

    @cached_property
    def mean_values(self) -> Floats:
        """(instances, algorithms): the mean over seeds, or NaN without a run."""
        means = np.full((len(self.instances), len(self.algorithms)), np.nan)
        rows, columns = (
            {name: place for place, name in enumerate(names)} for names in (self.instances, self.algorithms)
        )
        for (instance, algorithm), runs in self.runs.items():
            means[rows[instance], columns[algorithm]] = mean_of([record.value or 0 for record in runs])
        return np.array([self.sign * without_noise(self.sign * row) for row in means])

    @cached_property
    def mean_gaps(self) -> Floats:
        """`mean_values` as gaps."""
        return np.array([self.gaps(*pair) for pair in zip(self.instances, self.mean_values, strict=True)])

    @cached_property
    def shared_rows(self) -> list[int]:
        """The instances that every algorithm solved."""
        return np.flatnonzero(~np.isnan(self.mean_values).any(axis=1)).tolist()

    @property
    def ranked_rows(self) -> list[int]:
        """The instances that means are taken over: the shared ones, so that failing a hard one is no gain."""
        return self.shared_rows or list(range(len(self.instances)))

    @cached_property
    def overall_gaps(self) -> Floats:
        """Each algorithm's mean gap over `ranked_rows`."""
        return np.nanmean(self.mean_gaps[self.ranked_rows], axis=0)

    @cached_property
    def mean_ranks(self) -> Floats:
        """Each algorithm's mean place on the shared instances. It describes, and decides nothing."""
        return stats.rankdata(self._shared_costs, axis=1).mean(axis=0)

    def lead(self, one: int, other: int) -> float:
        """By how much one algorithm's mean gap is the smaller; 0 for a tie."""
        if not self.shared_rows:
            return float(self.overall_gaps[other] - self.overall_gaps[one])
        return paired_lead(self._shared_costs[:, one], self._shared_costs[:, other])

    @cached_property
    def standing(self) -> list[int]:
        """The algorithms' positions from best to worst."""
        return ordered(len(self.algorithms), self.lead)

    @cached_property
    def finding(self) -> Finding | None:
        """The main test: across the instances that all algorithms solved, or within the only instance."""
        if len(self.algorithms) < 2 or self.is_single:
            return self.findings_within.get(self.instances[0])
        return across_instances(self._shared_costs, self.control) if len(self.shared_rows) > 1 else None

    @property
    def has_pairs_within(self) -> bool:
        """Whether the instances are few enough to list each one's pairs."""
        return len(self.instances) <= _MOST_INSTANCES_WITH_PAIRS

    @cached_property
    def findings_within(self) -> dict[str, Finding]:
        """For each instance on which every algorithm has two runs or more."""
        findings = {}
        for instance in self.instances[:_MOST_TESTED_INSTANCES] if len(self.algorithms) > 1 else []:
            samples = [self.sign * self.values(instance, algorithm) for algorithm in self.algorithms]
            if min(map(len, samples)) > 1:
                findings[instance] = within_instance(samples, self.control, in_detail=self.has_pairs_within)
        return findings

    @cached_property
    def _shared_costs(self) -> Floats:
        """The shared instances' gaps before the baseline is taken off, when their size still tells their rounding."""
        scales = np.array([[self._scales[name]] for name in self.instances])
        return (100 * self.sign * (self.mean_values / scales))[self.shared_rows]

    def leaders(self, most: int) -> list[str]:
        """The best algorithms, as many as a figure can tell apart, in the spec's order."""
        return [self.algorithms[position] for position in sorted(self.standing[:most])]

    @cached_property
    def groups(self) -> dict[str, list[int]]:
        """The instances' rows by family: the name without its last number, or else the size."""
        groups: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(self.instances):
            family = re.sub(r"[-_]\d+(?=$|\[)", "", name)
            groups[family if family != name else f"size {self.study.instances[name]['size']}"].append(row)
        return groups


def comparisons(study: Study) -> list[Comparison]:
    """One for each measure. Most studies have one; expected and nominal makespans, say, do not compare."""
    by_measure: dict[tuple[str, bool], list[Record]] = defaultdict(list)
    for record in study.records:
        if record.value is not None:
            by_measure[record.measure, record.maximise].append(record)
    return [Comparison(study, records) for records in by_measure.values()]


def lone_fronts(study: Study) -> Comparison | None:
    """The fronts that have no score, as there is nothing to measure them against. They can still be drawn."""
    records = [each for each in study.records if each.status == "done" and each.value is None]
    return Comparison(study, records) if records else None
