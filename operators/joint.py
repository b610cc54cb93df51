"""Operators on an order together with each item's attributes (Rodriguez-Molins, Salido and Barber, 2014).

The genome is a product of one permutation and vectors of its length, whose gene i belongs to item i.
"""

import numpy as np
from numpy.typing import NDArray

from evoquay.core import Crossover, Genomes, Ints, Mutation, Representation
from evoquay.operators.permutations import Swap
from evoquay.operators.positions import stretches
from evoquay.representations import Choices, Permutation, Product, Reals


class WholeGeneCrossover(Crossover):
    """A stretch of one parent stays in place, and the other gives the rest in its order. Items keep their attributes."""

    def objection(self, space: Representation) -> str | None:
        return _against(space)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Product, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        name, order = _order_of(space)
        first, last = stretches(len(mothers), order.length, rng)
        kept = (np.arange(order.length) >= first) & (np.arange(order.length) < last)
        children = mothers.copy(), fathers.copy()
        for child, giver in zip(children, (fathers, mothers), strict=True):
            is_given = _items_at(child[name], ~kept)
            child[name][~kept] = giver[name][np.take_along_axis(is_given, giver[name], axis=1)]
            for attribute in space.parts.keys() - {name}:
                child[attribute][is_given] = giver[attribute][is_given]
        return children


class ShuffleRedraw(Mutation):
    """Shuffles a stretch of the order, and draws new attributes for the items in it."""

    def objection(self, space: Representation) -> str | None:
        return _against(space)

    def mutate(self, genomes: Genomes, space: Product, rng: np.random.Generator) -> Genomes:
        name, order = _order_of(space)
        first, last = stretches(len(genomes), order.length, rng)
        places = np.arange(order.length)
        inside = (places >= first) & (places <= last)
        sources = np.argsort(np.where(inside, first + rng.random(inside.shape) * (last - first), places), axis=1)
        genomes[name] = np.take_along_axis(genomes[name], sources, axis=1)
        return _redrawn(genomes, _items_at(genomes[name], inside), space, rng)


class SwapRedraw(Mutation):
    """Swaps two items of the order, and draws new attributes for one item."""

    def objection(self, space: Representation) -> str | None:
        return _against(space)

    def mutate(self, genomes: Genomes, space: Product, rng: np.random.Generator) -> Genomes:
        name, order = _order_of(space)
        genomes[name] = Swap().mutate(genomes[name], order, rng)
        return _redrawn(genomes, np.arange(order.length) == rng.integers(order.length, size=(len(genomes), 1)), space, rng)


def _against(space: Representation) -> str | None:
    parts = list(space.parts.values()) if isinstance(space, Product) else []
    orders = [part for part in parts if isinstance(part, Permutation)]
    vectors = [part for part in parts if isinstance(part, Choices | Reals)]
    if len(orders) == 1 and [part.length for part in vectors] == [orders[0].length] * (len(parts) - 1):
        return None
    return f"it works on a product of one permutation and vectors of its length, and the genome is {space}"


def _order_of(space: Product) -> tuple[str, Permutation]:
    return next((name, part) for name, part in space.parts.items() if isinstance(part, Permutation))


def _items_at(orders: Ints, places: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """By item, whether it stands at one of the marked places."""
    marked = np.empty_like(places)
    np.put_along_axis(marked, orders, places, axis=1)
    return marked


def _redrawn(genomes: Genomes, items: NDArray[np.bool_], space: Product, rng: np.random.Generator) -> Genomes:
    for name, part in space.parts.items():
        if not isinstance(part, Permutation):
            genomes[name][items] = part.sample(len(genomes), rng)[items]
    return genomes
