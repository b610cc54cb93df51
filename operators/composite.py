"""Operators made of operators: the usual one for any representation, and one for each part of a product."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evoquay.core import Crossover, Genomes, Mutation, Representation, pause_clocks, resume_clocks, unknown
from evoquay.operators.permutations import PartiallyMapped, Swap
from evoquay.operators.trees import SubtreeCrossover, SubtreeMutation
from evoquay.operators.vectors import Redraw, UniformCrossover
from evoquay.representations import Choices, Permutation, Product, RandomKeys, Reals, Tree

_KNOWN = (Permutation, Choices, Reals, Tree, Product)


class AutoCrossover(Crossover):
    """The usual crossover for the genome: pmx, uniform, sbx, subtree or per-part."""

    fits = _KNOWN

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Any, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        return _usual(space)[0].cross(mothers, fathers, space, rng)


class AutoMutation(Mutation):
    """The usual mutation for the genome: swap, redraw, polynomial, subtree or per-part."""

    fits = _KNOWN

    def mutate(self, genomes: Genomes, space: Any, rng: np.random.Generator) -> Genomes:
        return _usual(space)[1].mutate(genomes, space, rng)


_AUTO_CROSSOVER, _AUTO_MUTATION = AutoCrossover(type="auto"), AutoMutation(type="auto")


class PerPartCrossover(Crossover):
    """Crosses each part of a product on its own."""

    fits = (Product,)

    parts: dict[str, Crossover | None] = {}
    """A crossover for each part by name, or null to leave it alone. The others get `auto`."""

    def objection(self, space: Representation) -> str | None:
        return _against_parts(self.parts, space) if isinstance(space, Product) else super().objection(space)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Product, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        for name, part in space.parts.items():
            if crossover := self.parts.get(name, _AUTO_CROSSOVER):
                mothers[name], fathers[name] = crossover.children(mothers[name], fathers[name], part, rng)
        return mothers, fathers


class PerPartMutation(Mutation):
    """Mutates one part of a product, drawn at random for each genome; or all of them."""

    fits = (Product,)

    parts: dict[str, Mutation | None] = {}
    """A mutation for each part by name, or null to leave it alone. The others get `auto`."""
    together: bool = False
    """Mutate every part."""

    def objection(self, space: Representation) -> str | None:
        return _against_parts(self.parts, space) if isinstance(space, Product) else super().objection(space)

    def mutate(self, genomes: Genomes, space: Product, rng: np.random.Generator) -> Genomes:
        mutations = {name: each for name in space.parts if (each := self.parts.get(name, _AUTO_MUTATION))}
        drawn = rng.integers(max(1, len(mutations)), size=len(genomes))
        for number, (name, mutation) in enumerate(mutations.items()):
            rows = (drawn == number) | self.together
            genomes[name][rows] = mutation.mutants(genomes[name][rows], space.parts[name], rng)
        return genomes


def _against_parts(operators: Mapping[str, Crossover | Mutation | None], space: Product) -> str | None:
    for name, operator in operators.items():
        if name not in space.parts:
            return unknown("part", name, space.parts)
        if operator and (reason := operator.objection(space.parts[name])):
            return f"{operator} is set for {name}, but {reason}"
    return None


def _usual(space: Representation) -> tuple[Crossover, Mutation]:
    if isinstance(space, Permutation):
        return PartiallyMapped(), Swap()
    if isinstance(space, Choices | RandomKeys):
        return UniformCrossover(), Redraw()
    if isinstance(space, Tree):
        return SubtreeCrossover(), SubtreeMutation()
    if isinstance(space, Product):
        return PerPartCrossover(), PerPartMutation()
    pause_clocks()  # pymoo takes half a second to load, and only real vectors need it
    try:
        from evoquay.operators.reals import Polynomial, SimulatedBinary
    finally:
        resume_clocks()
    return SimulatedBinary(), Polynomial()
