"""Mutations made of others: the representation's default one, and one for each part of a product."""

from typing import Any

import numpy as np

from evoquay.core import Genomes, Mutation, Representation
from evoquay.operators.by_part import unless_parts_fit
from evoquay.operators.defaults import default_operator, objection_to_default
from evoquay.representations import Product


class AutoMutation(Mutation):
    """The representation's default mutation: swap, redraw, polynomial, subtree or per-part."""

    def objection(self, space: Representation) -> str | None:
        return objection_to_default(Mutation, space)

    def mutate(self, genomes: Genomes, space: Any, rng: np.random.Generator) -> Genomes:
        return default_operator(Mutation, space).mutate(genomes, space, rng)


_AUTO = AutoMutation(type="auto")


class PerPartMutation(Mutation):
    """Mutates one part of a product, drawn at random for each genome; or all of them."""

    fits = (Product,)

    parts: dict[str, Mutation | None] = {}
    """The mutation for each part of the genome, by name; null leaves a part alone. Parts not named get `auto`."""
    together: bool = False
    """Whether to mutate every part of a genome, instead of one drawn at random."""

    def objection(self, space: Representation) -> str | None:
        if not isinstance(space, Product):
            return super().objection(space)
        return unless_parts_fit(dict.fromkeys(space.parts, _AUTO) | self.parts, space)

    def mutate(self, genomes: Genomes, space: Product, rng: np.random.Generator) -> Genomes:
        mutations = {name: each for name in space.parts if (each := self.parts.get(name, _AUTO))}
        drawn = rng.integers(max(1, len(mutations)), size=len(genomes))
        for number, (name, mutation) in enumerate(mutations.items()):
            rows = (drawn == number) | self.together
            genomes[name][rows] = mutation.mutants(genomes[name][rows], space.parts[name], rng)
        return genomes
