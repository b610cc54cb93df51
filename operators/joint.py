"""Operators on an order together with each item's attributes (Rodriguez-Molins, Salido and Barber, 2014).

The genome is a product of one permutation and vectors of its length, whose gene i belongs to item i.
"""

import numpy as np
from numpy.typing import NDArray

from evoquay.core import Count, Crossover, Genomes, Ints, Mutation, Representation
from evoquay.operators.permutations import Swap
from evoquay.operators.positions import stretches
from evoquay.representations import Choices, Permutation, Product, Reals


class WholeGeneCrossover(Crossover):
    """A stretch of one parent stays in place, and the other gives the rest in its order, attributes and all."""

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
        return _redrawn(
            genomes, np.arange(order.length) == rng.integers(order.length, size=(len(genomes), 1)), space, rng
        )


class Nudge(Mutation):
    """One small step: an item moves a few places, one attribute changes a little, or an attribute shifts for all."""

    reach: Count = 6
    """How far an item moves at most."""

    def objection(self, space: Representation) -> str | None:
        return _against(space)

    def mutate(self, genomes: Genomes, space: Product, rng: np.random.Generator) -> Genomes:
        drawn = rng.integers(len(space.parts), size=len(genomes))
        for number, (name, part) in enumerate(space.parts.items()):
            keys = part.to_keys(genomes[name][drawn == number])
            (count, length), rows = keys.shape, np.arange(len(keys))
            item = rng.integers(length, size=count)
            if isinstance(part, Permutation):
                keys[rows, item] += rng.choice([-1, 1], count) * (1.5 + rng.integers(self.reach, size=count)) / length
            else:
                # Another item's value, a value near its own, or either end.
                options = (
                    keys[rows, rng.integers(length, size=count)],
                    keys[rows, item] + rng.normal(0, 0.25, count),
                    0,
                    1,
                )
                keys[rows, item] = np.choose(rng.choice(4, count, p=[0.3, 0.5, 0.1, 0.1]), options)
                keys = (keys + rng.normal(0, 0.04, (count, 1)) * (rng.random((count, 1)) < 0.1)).clip(0, 1)
            genomes[name][drawn == number] = part.from_keys(keys)
        return genomes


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
