"""NSGA-II, NSGA-III, SPEA2 and SMS-EMOA, with our selection and variation around pymoo's ask and tell.

pymoo and numba load only when a search starts, since `default` names these in recipes that it seldom chooses.
"""

from abc import abstractmethod
from typing import Any, Literal

from evoquay.core import (
    Context,
    Count,
    Evaluator,
    Genomes,
    LocalSearch,
    Population,
    PopulationSearch,
    Replacement,
    Selection,
    clocks_paused,
    named,
)
from evoquay.plugins.algorithms.adapters.random_keys import differ
from evoquay.plugins.algorithms.multiobjective.variation import ParetoSolver

_MOST_OBJECTIVES_FOR_HYPERVOLUME = 4


class _OnPymoo(ParetoSolver):
    selection: Selection = named("tournament")
    """The selection that chooses the parents, by the algorithm's own ranking."""
    replacement: Replacement | None = None
    """A contest between parents and offspring, such as `family`, that is held before the algorithm's own survival."""
    front_search: LocalSearch | None = None
    """A local search that is applied to the whole population at intervals, such as `archive-annealing`."""
    front_search_interval: Count = 10
    """The number of generations from one `front_search` to the next."""

    @abstractmethod
    def pymoo_algorithm(self, objectives: int, **settings: Any) -> Any:
        """Make the pymoo algorithm, with these keywords for its constructor."""

    def start(self, context: Context) -> "_Search":
        return _Search(self, context.improving(self.improve))


class Nsga2(_OnPymoo):
    """NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), with pymoo's survival by front and crowding."""

    def pymoo_algorithm(self, objectives: int, **settings: Any) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(**settings)


class Nsga3(_OnPymoo):
    """NSGA-III (Deb and Jain, 2014), for many objectives, with pymoo's survival by front and reference direction.

    There is one direction for each member of the population.
    """

    selection: Selection = named({"type": "tournament", "size": 1})
    """The selection that chooses the parents. By default they are drawn at random."""

    def pymoo_algorithm(self, objectives: int, **settings: Any) -> Any:
        from pymoo.algorithms.moo.nsga3 import NSGA3

        from evoquay.plugins.algorithms.adapters.directions import directions

        return NSGA3(directions(objectives, self.population), **settings)


class SmsEmoa(_OnPymoo):
    """SMS-EMOA (Beume, Naujoks and Emmerich, 2007), with pymoo's survival by front and share of the hypervolume.

    As in pymoo, a generation has as many offspring as members. The paper makes one at a time.
    """

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        if not 2 <= len(evaluator.objectives) <= _MOST_OBJECTIVES_FOR_HYPERVOLUME:
            return f"takes from 2 to {_MOST_OBJECTIVES_FOR_HYPERVOLUME} objectives; `indicator-ea` takes any number"
        return None

    def pymoo_algorithm(self, objectives: int, **settings: Any) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA, LeastHypervolumeContributionSurvival

        return SMSEMOA(survival=LeastHypervolumeContributionSurvival(), normalize=False, **settings)


class Spea2(_OnPymoo):
    """SPEA2 (Zitzler, Laumanns and Thiele, 2001), with survival by strength and density."""

    survival: Literal["compiled", "pymoo"] = "compiled"
    """Whose code ranks the members and chooses the survivors. `compiled` is evoquay's, which is much faster on a large
    front, and scales each objective to its range. `pymoo` is pymoo's own, which scales by the front's extreme
    points."""

    def pymoo_algorithm(self, objectives: int, **settings: Any) -> Any:
        from pymoo.algorithms.moo.spea2 import SPEA2

        if self.survival == "pymoo":
            from evoquay.plugins.algorithms.adapters.pymoo_adapter import PymooStrengthSurvival

            return SPEA2(survival=PymooStrengthSurvival(), **settings)
        from evoquay.plugins.algorithms.multiobjective.strength import StrengthSurvival

        return SPEA2(survival=StrengthSurvival(), **settings)


class _Search(PopulationSearch[_OnPymoo]):
    def __init__(self, settings: _OnPymoo, context: Context) -> None:
        super().__init__(settings, context, settings.population, seeded=settings.seeded)
        with clocks_paused():
            from evoquay.plugins.algorithms.adapters.pymoo_adapter import PymooDriver

            self._driver = PymooDriver(settings.pymoo_algorithm, self.size, self.context)
        self._generation = 0

    def populate(self, known: Genomes) -> Population:
        return self._driver.tell(super().populate(known))

    def welcome(self, population: Population, migrants: Population) -> Population:
        return self._driver.tell(migrants)

    def evolve(self, population: Population) -> Population:
        settings, context = self.settings, self.context
        parents = population[self._driver.ask(settings.selection, context.rng)]
        genomes = settings.offspring(parents.genomes, context)
        fresh = differ(genomes, parents.genomes)
        offspring = parents.replaced(fresh, context.evaluate(genomes[fresh]))
        if settings.replacement is not None:
            offspring = settings.replacement.next_population(population, parents, offspring, self.context)
        self._generation += 1
        if settings.front_search is not None and self._generation % settings.front_search_interval == 0:
            offspring = Population.join(offspring, context.improve(settings.front_search, population))
        return self._driver.tell(offspring)
