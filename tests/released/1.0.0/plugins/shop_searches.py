"""Three improvers, a solver and a hybrid."""

import math

import numpy as np
from shop_evaluators import MachineOfJob
from shop_notes import note

from evoquay import (
    Algorithm,
    Annealer,
    Count,
    Improver,
    Mutation,
    Population,
    PopulationSearch,
    PopulationSize,
    Search,
    Solver,
    below,
    helper,
    kernel,
    named,
    random_stream,
    uniform,
)


class Descent(Improver):
    """Keeps each mutant that is better."""

    mutation: Mutation = named("shop-move")
    steps: Count = 4

    def improve(self, population, context):
        note("descent")
        for _ in range(self.steps):
            tried = context.evaluate(self.mutation.mutants(population.genomes, context.space, context.rng))
            rows = np.flatnonzero(tried.beats(population))
            population = population.replaced(rows, tried[rows])
        return population


class CompiledDescent(Improver):
    """Moves jobs at random in a kernel, and keeps what is no worse."""

    proves: bool = False
    """Whether the run ends at the lower bound."""

    def objection(self, evaluator):
        return None if isinstance(evaluator, MachineOfJob) else "it works with shop-machines"

    def improve(self, population, context):
        note("compiled")
        if self.proves:
            context.prove(context.evaluator.lower_bound())
        return _searched(population, context, lambda: [(context.allow(10), 0.0)])


class Cooled(Annealer):
    """The same moves, with worse ones accepted while it is hot."""

    steps: Count = 3

    def improve(self, population, context):
        note("cooled")
        return _searched(population, context, lambda: self.cooling(context, 5))


def _searched(population, context, slices):
    evaluator, stream = context.evaluator, random_stream(context.rng)
    found = Population(population.genomes.copy(), population.costs.copy(), population.violation)
    for row in range(len(found)):
        genome = found.genomes[row].copy()
        loads = evaluator.loads(genome[None])[0]
        for moves, temperature in slices():
            makespan = _wander(evaluator.times, genome, loads, moves, float(temperature), stream)
            if makespan < found.costs[row, 0]:
                found.genomes[row], found.costs[row] = genome, makespan
            context.record(found[[row]], moves)
    return found


@helper
def _largest(loads):
    largest = 0.0
    for load in loads:
        largest = max(largest, load)
    return largest


@kernel
def _wander(times, genome, loads, moves, temperature, stream):
    for _ in range(moves):
        job, machine, before = below(stream, len(times)), below(stream, len(loads)), _largest(loads)
        if loads[machine] + times[job] - before <= -temperature * math.log(1 - uniform(stream)):
            loads[genome[job]] -= times[job]
            loads[machine] += times[job]
            genome[job] = machine
    return _largest(loads)


class Offspring(Solver):
    """The best of the parents and their mutants live on."""

    handles_fronts = True

    population: PopulationSize = 6
    mutation: Mutation = named({"type": "shop-move", "genes": 2})
    improve: Improver | None = None

    def start(self, context):
        return OffspringSearch(self, context.improving(self.improve), self.population, seeded=True)


class OffspringSearch(PopulationSearch):
    def evolve(self, population):
        note("evolve")
        context = self.context
        mutants = self.settings.mutation.mutants(population.genomes, context.space, context.rng)
        return Population.join(context.evaluate(mutants), population).best(self.size)


class Alternate(Algorithm):
    """Two algorithms take turns, and each hands its best to the other."""

    first: Algorithm = named("shop-offspring")
    second: Algorithm = named({"type": "shop-offspring", "evaluator": "shop-scores"})

    def check(self, case):
        return [*self.first.check(case), *self.second.check(case)]

    def start(self, context):
        return AlternateSearch(self, context)


class AlternateSearch(Search):
    def __init__(self, settings, context):
        super().__init__(settings, context)
        self.members = [settings.first.start(context.member("first")), settings.second.start(context.member("second"))]

    def advance(self):
        note("alternate")
        self.members[0].step()
        self.members[1].adopt(self.members[0].best(1))
        self.members.reverse()
        self.finished = all(member.finished for member in self.members)

    def adopt(self, solutions):
        for member in self.members:
            member.adopt(solutions)
