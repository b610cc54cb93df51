"""Archived multi-objective simulated annealing (AMOSA; Bandyopadhyay, Saha, Maulik and Deb, 2008)."""

import math
from typing import Annotated, Any, Self

import moocore
import numpy as np
from pydantic import Field, model_validator

from evoquay.core import Context, Count, Evaluator, Floats, Improver, Mutation, Population, PopulationSize, named

_Temperature = Annotated[float, Field(gt=0)]


class ArchiveAnnealing(Improver):
    """Anneals from members of a front. A worse step is the less likely the more the front dominates it.

    What it adds to the front takes the place of dominated members, and then of the most crowded ones.
    """

    mutation: Mutation = named("auto")
    """The step to a neighbour."""
    chains: PopulationSize = 20
    """Walks that are scored together, each from a random member of the front."""
    hottest: _Temperature = 20
    """The first temperature."""
    coldest: _Temperature = 0.001
    """The last one."""
    cooling: Annotated[float, Field(gt=0, lt=1)] = 0.9
    """The factor from one temperature to the next."""
    steps: Count = 2
    """Steps at each temperature."""

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.coldest > self.hottest:
            raise ValueError("coldest must not be above hottest")
        return self

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        reason = self.mutation.objection(evaluator.space)
        return reason and f"{self.mutation} does not fit: {reason}"

    def improve(self, population: Population, context: Context) -> Population:
        front = _front(population)
        if not len(front):
            return population
        walkers = front[context.rng.integers(len(front), size=self.chains)]
        levels = 1 + math.floor(math.log(self.coldest / self.hottest, self.cooling))
        for step in range(levels * self.steps):
            tried = context.evaluate(self.mutation.mutants(walkers.genomes, context.space, context.rng))
            temperature = self.hottest * self.cooling ** (step // self.steps)
            walkers = _stepped(walkers, tried, front, temperature, context.rng)
            front = _front(Population.join(front, tried))
            if len(front) > 2 * len(population):
                front = front.best(len(population))
        return _merged(population, front.best(len(population)), context)


def _front(population: Population) -> Population:
    feasible = population[population.violation == 0]
    return feasible[moocore.is_nondominated(feasible.costs)] if len(feasible) else feasible


def _stepped(
    walkers: Population, tried: Population, front: Population, temperature: float, rng: np.random.Generator
) -> Population:
    """The paper's three cases, for all the walkers at once."""
    is_feasible = tried.violation == 0
    costs, span = np.where(is_feasible[:, None], tried.costs, walkers.costs), np.ptp(front.costs, axis=0)
    span[span == 0] = 1
    by_front, by_walker = (_domination(front.costs, costs[:, None], span), _domination(walkers.costs, costs, span))
    dominators = np.count_nonzero(by_front, axis=1) + (by_walker > 0)
    mean = (by_front.sum(axis=1) + by_walker) / np.maximum(1, dominators)
    luck, improves = rng.random(len(costs)), tried.beats(walkers)
    moves = is_feasible & ((dominators == 0) | improves | (luck < _logistic(-mean / temperature)))
    walkers = walkers.replaced(moves, tried[moves])
    # A walker that improves and is still dominated may go on from its nearest dominator.
    nearest = np.where(by_front > 0, by_front, np.inf).argmin(axis=1)
    returns = improves & (dominators > 0) & (luck < _logistic(by_front[np.arange(len(costs)), nearest]))
    return walkers.replaced(returns, front[nearest[returns]])


def _domination(better: Floats, worse: Floats, span: Floats) -> Floats:
    """The amount of domination: the product of the scaled differences, or 0 where there is none."""
    amount, differs = np.ones(np.broadcast_shapes(better.shape, worse.shape)[:-1]), False
    for objective, width in enumerate(span):
        difference = (worse[..., objective] - better[..., objective]) / width
        amount *= np.where(difference == 0, 1, np.maximum(difference, 0))
        differs |= difference != 0
    return amount * differs


def _logistic(values: Floats) -> Floats:
    return (1 + np.tanh(values / 2)) / 2


def _merged(population: Population, front: Population, context: Context) -> Population:
    """The population with the front's new members in the rows of its worst."""
    identities, present = (context.space.identities(front.genomes), context.space.identities(population.genomes))
    is_known, stays = set(present).__contains__, set(identities).__contains__
    new = [row for row, each in enumerate(identities) if not is_known(each)]
    leaving = sorted(population.order()[::-1].tolist(), key=lambda row: stays(present[row]))[: len(new)]
    return population.replaced(np.array(leaving, np.int64), front[new])
