"""Crossovers made of others: the representation's default one, and one for each part of a product."""

from typing import Any

import numpy as np

from evoquay.core import Crossover, Genomes, Representation
from evoquay.operators.by_part import unless_parts_fit
from evoquay.operators.defaults import default_operator, objection_to_default
from evoquay.representations import Product


class AutoCrossover(Crossover):
    """The representation's default crossover: pmx, uniform, sbx, subtree or per-part."""

    def objection(self, space: Representation) -> str | None:
        return objection_to_default(Crossover, space)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Any, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        return default_operator(Crossover, space).cross(mothers, fathers, space, rng)


_AUTO = AutoCrossover(type="auto")


class PerPartCrossover(Crossover):
    """Crosses each part of a product on its own."""

    fits = (Product,)

    parts: dict[str, Crossover | None] = {}
    """The crossover for each part of the genome, by name; null leaves a part alone. Parts not named get `auto`."""

    def objection(self, space: Representation) -> str | None:
        if not isinstance(space, Product):
            return super().objection(space)
        return unless_parts_fit(dict.fromkeys(space.parts, _AUTO) | self.parts, space)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Product, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        for name, part in space.parts.items():
            if crossover := self.parts.get(name, _AUTO):
                mothers[name], fathers[name] = crossover.children(mothers[name], fathers[name], part, rng)
        return mothers, fathers
