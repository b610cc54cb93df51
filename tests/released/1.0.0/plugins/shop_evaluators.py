"""A representation, and evaluators with every optional method."""

import math
from functools import cached_property
from typing import Literal

import numpy as np
from shop_notes import note

from evoquay import Choices, Construction, Evaluator, ExactModel, Objective, Representation, Scores, choose_step, kernel


class Owners(Representation):
    """One small whole number for each item."""

    def __init__(self, items, owners):
        self.items, self.owners = items, owners

    @classmethod
    def examples(cls):
        return [cls(1, 2), cls(6, 3)]

    def sample(self, count, rng):
        return rng.integers(self.owners, size=(count, self.items), dtype=np.int8)

    def fault(self, genomes):
        if genomes.dtype != np.int8 or genomes.shape[1:] != (self.items,):
            return f"expected rows of {self.items} bytes"
        return "an owner is out of range" if ((genomes < 0) | (genomes >= self.owners)).any() else None

    @property
    def key_count(self):
        return self.items

    def from_keys(self, keys):
        return (keys * self.owners).astype(np.int8)

    def to_keys(self, genomes):
        return (genomes + 0.5) / self.owners


class ShopEvaluator(Evaluator):
    problems = ("shop",)

    @cached_property
    def times(self):
        return np.array(self.instance, float)

    @property
    def machines(self):
        return self.case.problem.machines

    def loads(self, genomes):
        return np.stack([(genomes == machine) @ self.times for machine in range(self.machines)], axis=1)

    def evaluate(self, genomes):
        loads = self.loads(genomes)
        return self.chosen_columns(["makespan", "first_load"], np.column_stack([loads.max(axis=1), loads[:, 0]]))

    def decode(self, genome):
        return {"jobs": [{"job": job, "machine": machine} for job, machine in enumerate(genome.tolist(), start=1)]}


class MachineOfJob(ShopEvaluator):
    """The genome has each job's machine."""

    guess: Literal["low", "high"] = "low"
    """Which machines the prior favours."""

    def representation(self):
        return Choices([self.machines] * len(self.instance))

    def encode(self, plan):
        note("encode")
        return np.array([row["machine"] for row in plan["jobs"]], np.int64)

    def translate(self, genomes, target):
        note("translate")
        return super().translate(genomes, target)

    def seeds(self, rng):
        note("seeds")
        return np.concatenate([super().seeds(rng), [np.arange(len(self.instance)) % self.machines]])

    def canonical(self, genomes):
        note("canonical")
        return super().canonical(genomes)

    def priors(self):
        note("priors")
        weights = np.arange(1.0, self.machines + 1)[:: -1 if self.guess == "low" else 1]
        return {**super().priors(), "slanted": np.tile(weights / weights.sum(), (len(self.instance), 1))}

    def relaxed(self):
        note("relaxed")
        return super().relaxed() or Spread()

    def variants(self):
        note("variants")
        return [*super().variants(), self.model_copy(update={"guess": "high"}).bind(self.case, self.seed)]

    def constructions(self):
        return {**super().constructions(), "lightest": Lightest(self.times, self.machines)}

    def exact_model(self):
        return super().exact_model() or Loads(self.instance, self.machines)

    def lower_bound(self):
        note("lower_bound")
        if [objective.name for objective in self.objectives] != ["makespan"]:
            return super().lower_bound()
        return math.ceil(sum(self.instance) / self.machines)

    def objection(self, case):
        return super().objection(case) or ("it needs two machines" if case.problem.machines < 2 else None)


class Spread(MachineOfJob):
    """A guide: the sum of the squared loads."""

    @cached_property
    def objectives(self):
        return (Objective("spread"),)

    def evaluate(self, genomes):
        note("spread")
        return (self.loads(genomes) ** 2).sum(axis=1)


class OwnersOfJobs(ShopEvaluator):
    """The same genes in a representation of its own. Each score counts as two evaluations."""

    def representation(self):
        return Owners(len(self.instance), self.machines)

    def evaluate(self, genomes):
        note("scores")
        return Scores(super().evaluate(genomes), np.zeros(len(genomes)), np.full(len(genomes), 2))

    def encode(self, plan):
        return np.array([row["machine"] for row in plan["jobs"]], np.int8)


class Lightest(Construction):
    """Ants give each job a machine, and favour light loads."""

    def __init__(self, times, machines):
        self.times, self.machines = times, machines

    @property
    def shape(self):
        return len(self.times), self.machines

    def walk(self, colony, ants, stream):
        note("walk")
        genomes = np.zeros((ants, len(self.times)), np.int64)
        options, loads, appeal = np.arange(self.machines), np.zeros(self.machines), np.zeros(self.machines)
        _walk(self.times, colony, stream, options, loads, appeal, genomes)
        return genomes

    def steps(self, genome):
        return np.arange(len(genome)), genome


@kernel
def _walk(times, colony, stream, options, loads, appeal, genomes):
    for ant in range(len(genomes)):
        for machine in range(len(loads)):
            loads[machine] = 0.0
        for job in range(len(times)):
            for machine in range(len(loads)):
                appeal[machine] = 1 / (1 + loads[machine])
            machine = genomes[ant, job] = choose_step(colony, job, options, appeal, stream)
            loads[machine] += times[job]


class Loads(ExactModel):
    """One truth value for each job and machine."""

    def __init__(self, times, machines):
        self.times, self.machines = times, machines

    def build(self, round_number, hint):
        from ortools.sat.python import cp_model

        note("exact_model")
        model = cp_model.CpModel()
        self.on = [[model.new_bool_var("") for _ in range(self.machines)] for _ in self.times]
        makespan = model.new_int_var(0, sum(self.times), "")
        for row in self.on:
            model.add_exactly_one(row)
        for machine in range(self.machines):
            model.add(sum(time * row[machine] for time, row in zip(self.times, self.on, strict=True)) <= makespan)
        model.minimize(makespan)
        return model

    def genome(self, solution):
        return np.array([[solution.value(each) for each in row].index(1) for row in self.on], np.int64)
