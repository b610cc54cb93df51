"""Tree GP with fitted constants and a niche for each length of formula."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoquay.core import (
    Context,
    Count,
    Crossover,
    Evaluator,
    Genomes,
    Mutation,
    PopulationSize,
    Probability,
    Search,
    Solution,
    Solver,
    named,
)
from evoquay.plugins.regression.evaluator import FormulaEvaluator
from evoquay.plugins.regression.formulas import Formulas
from evoquay.plugins.regression.normal_form import normal_form
from evoquay.plugins.regression.search.fitting import Fitter
from evoquay.plugins.regression.search.niches import Member, Niches, length
from evoquay.plugins.regression.writing import opened

_FIRST_LONGEST = 4
_FINE_PASSES = 30
_MOST_FINE_FITS = 4
_PROGRESS = 0.02
_MOST_SHAPES_KEPT = 50_000


class NichedGP(Solver):
    """Tree GP that fits the constants of every offspring, and keeps the best few formulas of each length.

    It begins with short formulas and allows longer ones in each generation. When it stalls, it begins again.
    """

    handles_fronts = True

    offspring: PopulationSize = 150
    """The number of offspring in each generation."""
    niche: Count = 4
    """The number of formulas of each length that it keeps."""
    longest: Count = 20
    """The most columns, functions and powers in a formula."""
    crossover: Crossover = named("subtree")
    """The crossover that makes two children from two parents."""
    mutation: Mutation = named("regression-edit")
    """The mutation that makes the other offspring."""
    crossover_rate: Probability = 0.1
    """The share of the offspring that come from a crossover."""
    rows: Count = 300
    """The number of rows to which an offspring is first fitted. It doubles at each new beginning. The best
    offspring are then fitted to all."""
    passes: Count = 6
    """The most passes over those rows for one offspring. Each counts as an evaluation."""
    patience: Count = 20
    """The number of generations without a gain of 2%, after which it begins again."""
    growth: float = 0.5
    pressure: float = 0.05
    again: float = 0.2

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return None if isinstance(evaluator, FormulaEvaluator) else f"needs regression-tree, not {evaluator}"

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.using(self.evaluator))


class _Search(Search[NichedGP]):
    def __init__(self, settings: NichedGP, context: Context) -> None:
        super().__init__(settings, context)
        self._arrivals: list[Solution] = []
        self._beginnings = 0
        self._begin()

    def _begin(self) -> None:
        rows = self.context.evaluator.instance.fitted
        count = self.settings.rows
        self._sample = rows.at(self.context.rng.permutation(len(rows.target))[:count])
        self._niches = Niches(self.settings.niche)
        self._shapes: set[tuple[object, ...]] = set()
        self._generation, self._last_gain, self._least = 0, 0, math.inf
        self._beginnings += 1

    def adopt(self, solutions: Sequence[Solution]) -> None:
        self._arrivals = [*solutions, *self._arrivals][: self.settings.offspring]

    def advance(self) -> None:
        context = self.context
        arrivals, self._arrivals = context.encode(self._arrivals), []
        longest = min(self.settings.longest, _FIRST_LONGEST + self.settings.growth * self._generation)
        if not self._generation:
            arrivals = np.concatenate([arrivals, context.evaluate(context.evaluator.seeds(context.rng)).genomes])
        leaders = self._admit(arrivals, math.inf) + self._admit(self._offspring(), longest)
        self._report(leaders)
        self._generation += 1
        if (least := self._niches.least_error(self.settings.longest)) < (1 - _PROGRESS) * self._least:
            self._least, self._last_gain = least, self._generation
        if self._generation - self._last_gain >= self.settings.patience:
            self._begin()

    def _offspring(self) -> Genomes:
        settings, space, rng = self.settings, self.context.space, self.context.rng
        parents = self._parents(settings.offspring)
        pairs = int(settings.crossover_rate * len(parents) / 2)
        children = settings.crossover.children(parents[:pairs], parents[pairs : 2 * pairs], space, rng)
        mutants = settings.mutation.mutants(parents[2 * pairs :], space, rng)
        twice = int(settings.again * len(mutants))
        return np.concatenate([*children, mutants[twice:], settings.mutation.mutants(mutants[:twice], space, rng)])

    def _parents(self, count: int) -> Genomes:
        """By tournaments of two, on how far each lies behind the best that is no longer."""
        space, members = self.context.space, list(self._niches)
        assert isinstance(space, Formulas)
        if not members:
            return space.sample(count, self.context.rng)
        leads = {
            length: min(
                self._niches.least_error(length - k) * (1 + self.settings.pressure) ** -k for k in range(length + 1)
            )
            for length, _ in members
        }
        lags = np.array([member.error / leads[length] for length, member in members])
        first, second = self.context.rng.integers(len(members), size=(2, count))
        return space.batch(members[row][1].program for row in np.where(lags[first] <= lags[second], first, second))

    def _admit(self, genomes: Genomes, longest: float) -> list[Member]:
        """Returns those that beat all that are no longer."""
        context, niches, leaders = self.context, self._niches, []
        assert isinstance(context.evaluator, FormulaEvaluator)
        fitter, shape_of = Fitter(context, self._sample), context.evaluator.coder.shape
        for program in genomes:
            nodes = opened(normal_form(program.nodes))
            size, shape = length(nodes), shape_of(nodes)
            if size > longest or (shape in self._shapes and (None not in shape or context.rng.random() < 0.7)):
                continue
            self._shapes.add(shape)
            found = fitter.roughly(nodes, self.settings.passes)
            if math.isfinite(found.error) and niches.wants(size, found.error):
                member = Member(found.error, found.program())
                if found.error < niches.least_error(size):
                    leaders.append(member)
                if member.program.depth <= 40:
                    niches.add(size, member)
        return leaders

    def _report(self, leaders: list[Member]) -> None:
        context, data = self.context, self.context.evaluator.instance
        if len(context.evaluator.objectives) == 1:
            leaders = sorted(leaders, key=lambda each: data.penalised(each.error, len(each.program.nodes)))[
                :_MOST_FINE_FITS
            ]
        fitter = Fitter(context, data.fitted)
        for member in leaders:
            program = fitter.finely(member.program, _FINE_PASSES)
            if program.depth <= 40:
                context.evaluate(context.space.batch([program]))
                self._admit([program], math.inf)
