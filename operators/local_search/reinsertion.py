"""Local search by destruction and construction (Ruiz and Stützle, 2007)."""

from typing import Any

import numpy as np

from evoquay.core import Context, Count, Evaluator, Genomes, Ints, LocalSearch, Population, Representation
from evoquay.representations import Permutation, Product, RandomKeys


class Reinsertion(LocalSearch):
    """Takes a few items out of an order, and puts each back at its best place.

    Works on permutations, random keys, and the first such part of a product. Items that are out wait
    at the end of the order, since evaluators score whole genomes.
    """

    items: Count = 4
    """The number of items that are taken out of the order and put back."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return None if _ordered_part(evaluator.space) else f"it needs an order, and the genome is {evaluator.space}"

    def improve(self, population: Population, context: Context) -> Population:
        return Population.join(*(self._rebuild(population[[row]], context) for row in range(len(population))))

    def _rebuild(self, member: Population, context: Context) -> Population:
        found = _ordered_part(context.space)
        assert found is not None
        name, part = found
        genes = (member.genomes[name] if name else member.genomes)[0]
        order = genes if isinstance(part, Permutation) else np.argsort(genes, kind="stable")
        out = context.rng.choice(order, min(self.items, len(order)), replace=False)
        order, best = order[~np.isin(order, out)], member
        for number, item in enumerate(out):
            lists = _insertions(order, item)
            orders = np.hstack([lists, np.tile(out[number + 1 :], (len(lists), 1))])
            candidates = context.evaluate(_with_orders(member.genomes, name, part, orders))
            row = candidates.order()[0]
            order, best = lists[row], candidates[[row]]
        return member if member.beats(best)[0] else best


def _ordered_part(space: Representation) -> tuple[str, Permutation | RandomKeys] | None:
    parts = space.parts if isinstance(space, Product) else {"": space}
    return next(((name, part) for name, part in parts.items() if isinstance(part, Permutation | RandomKeys)), None)


def _insertions(order: Ints, item: int) -> Ints:
    """Return every order that results from inserting the item, one row for each position."""
    is_item = np.eye(len(order) + 1, dtype=bool)
    lists = np.full(is_item.shape, item)
    lists[~is_item] = np.tile(order, len(order) + 1)
    return lists


def _with_orders(genome: Genomes, name: str, part: Permutation | RandomKeys, orders: Ints) -> Genomes:
    genes = orders if isinstance(part, Permutation) else Permutation(part.length).to_keys(orders)
    if not name:
        return genes
    genomes = np.repeat(genome, len(orders))
    genomes[name] = genes
    return genomes
