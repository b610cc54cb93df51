"""Whom the winner of a design meets, and how often, on the instances that were held out."""

import math
from dataclasses import replace

from evoquay.core import Budget, Experiment, InputError, StudyAlgorithm, Workbench, chosen_settings, counted, listed
from evoquay.plugins.tuning.design.space import Candidate
from evoquay.plugins.tuning.splitting import FRESH_SEEDS

_LARGEST_SHARE = 0.25
_RUNS_OF_EACH = 30
_FEWEST_SEEDS_ON_ONE_INSTANCE = 5


class Rivals:
    """The rivals are the spec's algorithms and `default`; and as far as the runs go, the other presets."""

    def __init__(self, bench: Workbench, held_out: Experiment, budget: Budget) -> None:
        self._bench = bench
        self._held_out = held_out
        self._budget = budget
        self.entries = list(held_out.algorithms)
        [problem] = bench.builders
        names = sorted((each.name for each in bench.registry.presets(problem)), key=lambda name: name != "default")
        for name in names:
            self._invite(name, {"preset": name})
        if not self.entries:
            self._invite("ga", {"type": "ga"})
        instances = len(held_out.instances)
        self._fewest_seeds = _FEWEST_SEEDS_ON_ONE_INSTANCE if instances == 1 else 1
        self._most_seeds = max(len(held_out.seeds), min(FRESH_SEEDS, math.ceil(_RUNS_OF_EACH / instances)))

    @property
    def fewest_runs(self) -> int:
        """For the smallest verdict that says anything."""
        return self._runs(self._needed, self._fewest_seeds)

    @property
    def _needed(self) -> int:
        """How many of the first rivals the winner meets in any case."""
        given = len(self._held_out.algorithms)
        has_default = any(each.family == "default" for each in self.entries[given:])
        return min(len(self.entries), max(1, given + has_default))

    def dismiss(self, rivals: list[StudyAlgorithm]) -> None:
        """Presets whose results do not compare. The spec's own algorithms stay."""
        self.entries = [each for each in self.entries if each not in rivals or each in self._held_out.algorithms]

    def runs_wanted(self, total: int) -> int:
        """Of a design that has so many in all."""
        return self._runs(*self._size(math.floor(_LARGEST_SHARE * total)))

    def experiment(self, winner: Candidate, runs: int) -> Experiment:
        """The winner first, in about so many runs."""
        rivals, seeds = self._size(runs)
        given = self._held_out.seeds[:seeds]
        label = next(
            each
            for each in ("designed", *(f"designed-{n}" for n in range(2, len(self.entries) + 3)))
            if each not in self._labels()
        )
        [problem] = self._bench.builders
        entry = StudyAlgorithm(label, label, {}, {problem: winner.algorithm}, self._budget, winner.read)
        more = range(max(given) + 1, max(given) + 1 + seeds - len(given))
        return replace(self._held_out, algorithms=(entry, *self.entries[:rivals]), seeds=(*given, *more))

    def in_words(self, training: Experiment) -> str:
        """Where and against whom; and whether that can show a gain at all."""
        count = len(self._held_out.instances)
        where = "fresh seeds" if self._held_out.instances == training.instances else counted(count, "held-out instance")
        needed = self._bench.instances_needed(len(self.entries))
        warning = f". It takes {needed} held-out instances to show a gain" * (1 < count < needed)
        return f"on {where} against {listed(self._labels())}{warning}"

    def left_out(self, verdict: Experiment) -> list[str]:
        """The presets for which there were no runs."""
        return self._labels()[len(verdict.algorithms) - 1 :]

    def _size(self, runs: int) -> tuple[int, int]:
        """The rivals and the seeds that fit. Further rivals come before further seeds."""
        each = runs // len(self._held_out.instances)
        rivals = max(self._needed, min(len(self.entries), each // self._fewest_seeds - 1))
        return rivals, max(self._fewest_seeds, min(self._most_seeds, each // (rivals + 1)))

    def _runs(self, rivals: int, seeds: int) -> int:
        return (rivals + 1) * seeds * len(self._held_out.instances)

    def _labels(self) -> list[str]:
        return [each.label for each in self.entries]

    def _invite(self, label: str, settings: dict[str, str]) -> None:
        """Unless it does not fit, needs an extra that is missing, or is there already."""
        try:
            built, read = self._bench.built(settings, self._bench.cases)
        except InputError:
            return
        known = [chosen_settings(each.by_problem) for each in self.entries if each.budget == self._budget]
        if chosen_settings(built) not in known:
            shown = label + " (preset)" * (label in self._labels())
            self.entries.append(StudyAlgorithm(shown, label, {}, built, self._budget, read))
