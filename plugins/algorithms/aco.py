"""An ant colony over any construction that an evaluator offers."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evoquay.core import (
    Colony,
    Context,
    Count,
    Evaluator,
    Genomes,
    Improver,
    Population,
    PopulationSearch,
    PopulationSize,
    Probability,
    Solver,
    unknown,
)
from evoquay.representations import random_stream

_Weight = Annotated[float, Field(ge=0, le=20)]


class AntColony(Solver):
    """An ant colony. The defaults are the ant colony system of Dorigo and Gambardella (1997)."""

    ants: PopulationSize = 10
    """Walks in a generation."""
    heuristic: str | None = None
    """Which of the evaluator's constructions; by default its first."""
    trail_weight: _Weight = 1
    """The exponent of the pheromone (α)."""
    heuristic_weight: _Weight = 2
    """The exponent of the heuristic (β)."""
    greed: Probability = 0.9
    """The chance of taking the most attractive step, and not drawing by roulette (q₀)."""
    row_greed: Probability = 1
    """Where an ant could go on from several places, such as cranes: the chance of the preferred one."""
    evaporation: Probability = 0.1
    """The rate of both updates (ρ)."""
    first_trail: Annotated[float, Field(gt=0)] | None = None
    """The pheromone at the start (τ₀). By default 1 / (columns · the cost of a first walk)."""
    local_update: Literal["decay", "add", "none"] = "decay"
    """A step's trail decays towards τ₀, gains (1 − ρ) τ₀, or stays."""
    deposit: Literal["best-so-far", "generation-best"] = "best-so-far"
    """Whose steps move towards 1 / cost after each generation."""
    evaporates: Literal["used", "all"] = "used"
    """Whether only those steps evaporate, or every step."""
    restart_after: Count | None = None
    """Generations after which the trail is laid anew."""
    improve: Improver | None = None
    """A local search for every walk."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        if not (offered := evaluator.constructions()):
            return "needs an evaluator that offers a construction"
        return None if self.heuristic in (None, *offered) else f"has an {unknown('heuristic', self.heuristic, offered)}"

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.improving(self.improve))


class _Search(PopulationSearch[AntColony]):
    """Its population is the last walks, with the best since the trail was laid in front."""

    def __init__(self, settings: AntColony, context: Context) -> None:
        super().__init__(settings, context, settings.ants)
        offered = self.context.evaluator.constructions()
        self._construction = offered[settings.heuristic or next(iter(offered))]
        self._first_trail = settings.first_trail or 1.0
        self._trail = np.full(self._construction.shape, self._first_trail)
        self._age = 0
        self._offset = 0.0

    def populate(self, known: Genomes) -> Population:
        walks = self.context.evaluate(np.concatenate([known, self._walks()]))
        if self.settings.first_trail is None:
            self._first_trail = self._reward(walks.best()) / self._trail.shape[1] or 1.0
            self._trail[:] = self._first_trail
        self._reinforce(walks.best())
        return walks.best(self.size)

    def welcome(self, population: Population, migrants: Population) -> Population:
        self._reinforce(migrants.best())
        return super().welcome(population, migrants)

    def evolve(self, population: Population) -> Population:
        self._age += 1
        if self._age == self.settings.restart_after:
            self._trail[:], self._age, population = self._first_trail, 0, population[:0]
        walks = self.context.evaluate(self._walks())
        population = Population.join(walks, population.best()).best(self.size)
        self._reinforce((population if self.settings.deposit == "best-so-far" else walks).best())
        return population

    def _walks(self) -> Genomes:
        settings, rate = self.settings, self.settings.evaporation
        keep, add = {"decay": (1 - rate, rate), "add": (1, 1 - rate), "none": (1, 0)}[settings.local_update]
        rules = settings.trail_weight, settings.heuristic_weight, settings.greed, settings.row_greed
        colony = Colony(self._trail, *map(float, (*rules, keep, add * self._first_trail)))
        return self._construction.walk(colony, self.size, random_stream(self.context.rng))

    def _reinforce(self, best: Population) -> None:
        rate, steps = self.settings.evaporation, self._construction.steps(best.genomes[0])
        self._trail[steps if self.settings.evaporates == "used" else ...] *= 1 - rate
        self._trail[steps] += rate * self._reward(best)

    def _reward(self, best: Population) -> float:
        """1 / cost; costs that are not positive are shifted until they are."""
        cost = float(best.costs[0, 0])
        if cost + self._offset <= 0:
            self._offset = 1 - 2 * cost
        return 1 / (cost + self._offset)
