"""Breeding one generation of offspring through a DEAP toolbox.

DEAP's `varAnd` and `varOr` decide who is copied, crossed and mutated. They call operators one individual
at a time, and ours take batches; so the toolbox notes each call, and the operators then run once each.
"""

from typing import NamedTuple, Protocol

import numpy as np
from deap import algorithms, base
from numpy.typing import NDArray

from evoquay.core import Context, Crossover, Genomes, Ints, Mutation, Population, Selection
from evoquay.plugins.algorithms.adapters.pieces import in_pieces
from evoquay.representations import seeded_deap, seeded_function


class Breeding(Protocol):
    """The settings that `breed` needs: operators, their rates and the kind of variation."""

    @property
    def selection(self) -> Selection: ...
    @property
    def crossover(self) -> Crossover: ...
    @property
    def mutation(self) -> Mutation: ...
    @property
    def crossover_rate(self) -> float: ...
    @property
    def mutation_rate(self) -> float: ...
    @property
    def variation(self) -> str: ...


class Offspring(NamedTuple):
    """The offspring's genomes, the row that each was copied from, and whether it has changed since."""

    genomes: Genomes
    parents: Ints
    changed: NDArray[np.bool_]


class _Fitness(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)


class _Individual:
    """A DEAP individual that stands for one row of genomes. DEAP's `creator` would write into its globals."""

    __slots__ = ("fitness", "parent", "row")

    def __init__(self, parent: int, row: int) -> None:
        self.parent = parent
        self.row = row
        self.fitness = _Fitness()
        self.fitness.wvalues = (0.0,)  # valid, until DEAP varies the individual


class _Requests:
    """The toolbox's operators, which only record the copies, crossovers and mutations that DEAP asks for."""

    def __init__(self) -> None:
        self.sources: list[int] = []
        self.pairs: list[tuple[int, int]] = []
        self.mutants: list[int] = []

    def clone(self, individual: _Individual) -> _Individual:
        self.sources.append(individual.parent)
        return _Individual(individual.parent, len(self.sources) - 1)

    def mate(self, mother: _Individual, father: _Individual) -> tuple[_Individual, _Individual]:
        self.pairs.append((mother.row, father.row))
        return mother, father

    def mutate(self, individual: _Individual) -> tuple[_Individual]:
        self.mutants.append(individual.row)
        return (individual,)


def breed(population: Population, settings: Breeding, context: Context) -> Offspring:
    """Select parents and vary them, making as many offspring as the population has members."""
    requests, toolbox, space, rng = _Requests(), base.Toolbox(), context.space, context.rng
    toolbox.register("select", settings.selection.parents, rng=rng)
    for name in ("clone", "mate", "mutate"):
        toolbox.register(name, getattr(requests, name))
    size, rates = len(population), (settings.crossover_rate, settings.mutation_rate)
    chosen = toolbox.select(population.ranks(), size if settings.variation == "and" else max(2, size))
    mating_pool = [_Individual(parent, -1) for parent in chosen.tolist()]
    with seeded_deap(rng):
        if settings.variation == "and":
            offspring = seeded_function(algorithms.varAnd)(mating_pool, toolbox, *rates)
        else:
            offspring = seeded_function(algorithms.varOr)(mating_pool, toolbox, size, *rates)
    offspring = [child if child.row >= 0 else requests.clone(child) for child in offspring]

    pool = population.genomes[requests.sources]
    for pairs in in_pieces(np.array(requests.pairs, np.int64).reshape(-1, 2), pool, context):
        mothers, fathers = pairs.T
        pool[mothers], pool[fathers] = settings.crossover.children(pool[mothers], pool[fathers], space, rng)
    for mutants in in_pieces(np.array(requests.mutants, np.int64), pool, context):
        pool[mutants] = settings.mutation.mutants(pool[mutants], space, rng)
    return Offspring(
        pool[[child.row for child in offspring]],
        np.array([child.parent for child in offspring]),
        np.array([not child.fitness.valid for child in offspring]),
    )
