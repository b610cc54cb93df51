"""MOEA/D, a generation at a time, on pymoo's decompositions."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.tchebicheff import Tchebicheff

from evoquay.core import Context, Count, Floats, Ints, Population, PopulationSearch, Probability
from evoquay.plugins.algorithms.adapters.directions import directions
from evoquay.plugins.algorithms.multiobjective.variation import ParetoSolver

_LEAST_WEIGHT = 1e-4


class Moead(ParetoSolver):
    """MOEA/D (Zhang and Li, 2007): each member solves one weighting of the objectives, with its neighbours' help.

    Mating and replacement follow Li and Zhang (2009), with any crossover in place of their differential one. Unlike
    the papers and pymoo's own, it scores a generation as one batch, scales the objectives, and takes constraints.
    """

    neighbours: Annotated[Count, Field(ge=2)] = 15
    """The number of members with the nearest weights that mate with each other."""
    neighbour_mating: Probability = 0.9
    """The chance that a member mates with a neighbour, and its child replaces only neighbours. Otherwise the mate and
    the replaced members come from the whole population."""
    replacements: Count = 2
    """The most members that one child replaces (Li and Zhang, 2009)."""
    decomposition: Literal["tchebycheff", "pbi"] | None = None
    """How objectives and weights become one cost. By default `tchebycheff` for two objectives, and `pbi` for more."""

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.improving(self.improve))


class _Search(PopulationSearch[Moead]):
    def __init__(self, settings: Moead, context: Context) -> None:
        super().__init__(settings, context, settings.population, seeded=settings.seeded)
        objectives = len(self.context.evaluator.objectives)
        self._weights = np.maximum(directions(objectives, self.size), _LEAST_WEIGHT)
        lengths = (self._weights**2).sum(axis=1)
        self._near = np.argsort(lengths - 2 * self._weights @ self._weights.T, kind="stable")[:, : settings.neighbours]
        is_pbi = settings.decomposition == "pbi" or (settings.decomposition is None and objectives > 2)
        self._decomposition = PBI() if is_pbi else Tchebicheff()
        self._ideal = np.full(objectives, np.inf)

    def welcome(self, population: Population, migrants: Population) -> Population:
        return self._with(population, migrants, [np.arange(self.size)] * len(migrants))

    def evolve(self, population: Population) -> Population:
        rng, rows = self.context.rng, np.arange(self.size)
        neighbours = self._near[rows, rng.integers(1, self._near.shape[1], size=self.size)]
        is_local = rng.random(self.size) < self.settings.neighbour_mating
        pairs = np.column_stack([rows, np.where(is_local, neighbours, rng.permutation(rows))]).ravel()
        children = self.settings.offspring(population.genomes[pairs], self.context)
        scored = self.context.evaluate(children[2 * rows + rng.integers(2, size=self.size)])
        return self._with(population, scored, [self._near[row] if is_local[row] else rows for row in rows])

    def _with(self, population: Population, newcomers: Population, rivals: Sequence[Ints]) -> Population:
        """Let each newcomer replace some of its rivals that it beats by their own weights."""
        everyone = Population.join(population, newcomers)
        costs, holders = self._scaled(everyone), np.arange(self.size)
        held = self._one_cost(costs[: self.size], self._weights)
        counts = np.array([len(each) for each in rivals])
        offered = self._one_cost(costs[self.size :].repeat(counts, axis=0), self._weights[np.concatenate(rivals)])
        offers_of_each = np.split(offered, counts.cumsum()[:-1])
        for newcomer, (places, offers) in enumerate(zip(rivals, offers_of_each, strict=True), self.size):
            lead = everyone.violation[holders[places]], everyone.violation[newcomer]
            wins = np.flatnonzero((lead[1] < lead[0]) | ((lead[1] == lead[0]) & (offers < held[places])))
            wins = self.context.rng.permutation(wins)[: self.settings.replacements]
            holders[places[wins]], held[places[wins]] = newcomer, offers[wins]
        return everyone[holders]

    def _scaled(self, everyone: Population) -> Floats:
        """Return the costs as distances from the ideal point, in units of the members' spread."""
        has_score = np.isfinite(everyone.violation)
        if not has_score.any():
            return np.zeros_like(everyone.costs)
        leading = everyone.costs[everyone.violation == everyone.violation.min()]
        earlier = np.inf if everyone.violation.min() else self._ideal
        ideal = np.minimum(earlier, leading.min(axis=0))
        self._ideal = self._ideal if everyone.violation.min() else ideal
        spread = np.quantile(leading[: self.size], 0.95, axis=0) - ideal
        return np.where(has_score[:, None], everyone.costs - ideal, 0) / np.where(spread > 0, spread, 1)

    def _one_cost(self, costs: Floats, weights: Floats) -> Floats:
        return self._decomposition.do(costs, weights, "one_to_one", ideal_point=np.zeros(costs.shape[1]))
