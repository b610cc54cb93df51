"""A plugin whose genomes are Python objects, with operators that change them in place.

Each genome holds six digits, which should come near those of the instance.
"""

import random
from typing import Literal

import numpy as np
from deap import gp

import evoquay
from evoquay.genomes import seeded_deap

PRIMITIVES = gp.PrimitiveSetTyped("digits", [], list)
PRIMITIVES.addPrimitive(print, [int] * 6, list, name="row")
for digit in range(10):
    PRIMITIVES.addTerminal(digit, int)


class Cell:
    """It has neither `__eq__` nor `__hash__` of its own, and links back to the cell before it."""

    def __init__(self, digits, before=None):
        self.digit, self.before = digits[0], before
        self.after = Cell(digits[1:], self) if digits[1:] else None

    def cells(self):
        return [self, *(self.after.cells() if self.after else [])]


def build(form, digits):
    digits = [int(each) for each in digits]
    if form == "tree":
        return gp.PrimitiveTree([PRIMITIVES.mapping[name] for name in ("row", *map(str, digits))])
    forms = {"list": digits, "array": np.array(digits), "dict": {"halves": [digits[:2], digits[2:]]}}
    return forms.get(form, Cell(digits))


def digits_of(genome):
    if isinstance(genome, gp.PrimitiveTree):
        return [node.value for node in genome[1:]]
    if isinstance(genome, dict):
        return [*genome["halves"][0], *genome["halves"][1]]
    return [cell.digit for cell in genome.cells()] if isinstance(genome, Cell) else [int(each) for each in genome]


def put(genome, place, digit):
    if isinstance(genome, gp.PrimitiveTree):
        genome[1 + place] = PRIMITIVES.mapping[str(digit)]
    elif isinstance(genome, dict):
        genome["halves"][place >= 2][place - 2 * (place >= 2)] = digit
    elif isinstance(genome, Cell):
        genome.cells()[place].digit = digit
    else:
        genome[place] = digit


def each_genome(genomes):
    """The objects of a batch, or the rows of one of numbers."""
    return genomes["digits"] if genomes.dtype.names else genomes


class Redraw(evoquay.Mutation):
    def mutate(self, genomes, space, rng):
        with seeded_deap(rng):
            for genome in genomes:
                put(genome, random.randrange(6), random.randrange(10))
        return genomes


class Trade(evoquay.Crossover):
    def cross(self, mothers, fathers, space, rng):
        for mother, father in zip(mothers, fathers, strict=True):
            place, hers, his = int(rng.integers(6)), digits_of(mother), digits_of(father)
            put(mother, place, his[place])
            put(father, place, hers[place])
        return mothers, fathers


class Lower(evoquay.LocalSearch):
    def improve(self, population, context):
        tried = population.copy().genomes
        for genome in each_genome(tried):
            put(genome, int(context.rng.integers(6)), 1)
        scored = evoquay.Population.join(*map(context.score, tried))
        context.record(scored, context.allow(len(scored)))
        return population.replaced(wins := scored.beats(population), scored[wins])


class Digits(evoquay.Representation):
    """In the form `numbers`, the same genomes are rows of an ordinary array."""

    default_crossover, default_mutation, key_count = Trade(), Redraw(), 6

    def __init__(self, form):
        self.form = form

    @classmethod
    def examples(cls):
        return [cls(form) for form in ("list", "dict", "array", "cells", "tree")]

    def sample(self, count, rng):
        return self.from_keys(rng.random((count, 6)))

    def fault(self, genomes):
        shape, dtype = ((6,), np.int64) if self.form == "numbers" else ((), object)
        return None if genomes.shape[1:] == shape and genomes.dtype == dtype else f"a batch holds {self.form}"

    def from_keys(self, keys):
        rows = np.minimum(10 * keys, 9).astype(np.int64)
        return rows if self.form == "numbers" else np.fromiter((build(self.form, row) for row in rows), object)

    def to_keys(self, genomes):
        return (np.reshape([digits_of(each) for each in genomes], (-1, 6)) + 0.5) / 10


class Lock(evoquay.Problem):
    measures = (evoquay.Objective("distance"), evoquay.Objective("total", default=False))

    def read(self, source):
        return [source.whole(word, "a digit", 1) for word in source.text.split()]

    def check(self, instance, plan):
        distance = sum((one - other) ** 2 for one, other in zip(instance, plan["digits"], strict=True))
        return evoquay.CheckResult({"distance": distance, "total": sum(plan["digits"])})


class Dials(evoquay.Evaluator):
    problems = ("lock",)

    form: Literal["numbers", "list", "dict", "array", "cells", "tree"] = "list"
    in_a_product: bool = False

    def representation(self):
        return evoquay.Product(digits=Digits(self.form)) if self.in_a_product else Digits(self.form)

    def evaluate(self, genomes):
        rows = np.array([digits_of(each) for each in each_genome(genomes)])
        values = np.column_stack([((rows - self.instance) ** 2).sum(axis=1), rows.sum(axis=1)])
        return self.chosen_columns(["distance", "total"], values)

    def decode(self, genome):
        return {"digits": digits_of(genome["digits"] if self.in_a_product else genome)}

    def encode(self, plan):
        batch = Digits(self.form).from_keys((np.array([plan["digits"]]) + 0.5) / 10)
        return (self.space.join(digits=batch) if self.in_a_product else batch)[0]


@evoquay.hookimpl
def evoquay_parts():
    return {"lock": Lock, "dials": Dials, "digits": Digits, "lower": Lower}
