"""Gene-pool optimal mixing, with linkage that is learnt from the population."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evoquay.core import Context, Evaluator, Floats, Ints, Population
from evoquay.plugins.algorithms.adapters.key_search import KeySearch, KeySolver
from evoquay.plugins.algorithms.model_based.linkage import linkage_tree

_FIRST_SIZE = 16
_GENERATIONS_FOR_ONE_OF_THE_NEXT = 4
_MOST_GENES = 5000
_LARGEST_SIZE = 2**14


class Gomea(KeySolver):
    """GOMEA (Bosman and Thierens, 2013): learns which genes belong together, and copies them as groups.

    It has no population size. Populations of doubling sizes take turns, and one ends when a larger one overtakes it
    (Harik and Lobo, 1999). Orders mix as random keys.
    """

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        is_too_large = (evaluator.space.key_count or 0) > _MOST_GENES
        return (
            f"takes at most {_MOST_GENES} genes, as it compares each pair"
            if is_too_large
            else super().objection(evaluator)
        )

    def start(self, context: Context) -> "_Search":
        return _Search(self, context)


@dataclass
class _Pool:
    """One population, with the keys of its genomes."""

    members: Population
    keys: Floats
    generations: int = 0

    @property
    def median(self) -> tuple[float, float]:
        middle = self.members.order()[len(self.members) // 2]
        return self.members.violation[middle], self.members.costs[middle, 0]


class _Search(KeySearch[Gomea]):
    def __init__(self, settings: Gomea, context: Context) -> None:
        super().__init__(settings, context)
        self._pools: list[_Pool] = []
        self._next_size = self.whole_batches(_FIRST_SIZE)
        self._turn = 0

    def advance(self) -> None:
        if self._turn >= len(self._pools):
            self._pools.append(self._new_pool())
            self._turn = 0
            return
        turn, pool = self._turn, self._pools[self._turn]
        if self.has_arrivals() and (migrants := self.arrivals(len(pool.members) // 4)):
            worst = pool.members.order()[-len(migrants) :]
            pool.members, pool.keys[worst] = pool.members.replaced(worst, migrants), self.keys_of(migrants)
        is_spent = not self._mix(pool)
        pool.generations += 1
        self._turn = turn + 1 if pool.generations % _GENERATIONS_FOR_ONE_OF_THE_NEXT == 0 else 0
        overtaken = [number for number, each in enumerate(self._pools[:turn]) if pool.median < each.median]
        if is_spent or overtaken:
            del self._pools[: turn + 1 if is_spent else overtaken[-1] + 1]
            self._turn = 0

    def _new_pool(self) -> _Pool:
        size, self._next_size = self._next_size, self._next_size * (2 if self._next_size < _LARGEST_SIZE else 1)
        known = self.arrivals(size // 4)
        members = Population.join(self.evaluate(self.context.rng.random((size - len(known), self.width))), known)
        return _Pool(members, self.keys_of(members))

    def _mix(self, pool: _Pool) -> bool:
        """Each member tries each group of genes from a random donor, and keeps it unless it is worse.

        Returns whether any got better.
        """
        rng, ranks = self.context.rng, pool.members.ranks()
        winners = np.argsort(ranks)[np.minimum(ranks, rng.permutation(ranks))]
        groups, donors, before = linkage_tree(pool.keys[winners], self.kinds, rng), pool.keys.copy(), pool.members
        for number in rng.permutation(len(groups)):
            rows, keys = self._with_group(pool.keys, groups[number], donors)
            if len(rows):
                tried, keys = self.evaluate_and_learn(np.resize(keys, (max(len(rows), self.batch_size), self.width)))
                tried, keys = tried[: len(rows)], keys[: len(rows)]
                stays = ~pool.members[rows].beats(tried)
                pool.members, pool.keys[rows[stays]] = pool.members.replaced(rows[stays], tried[stays]), keys[stays]
        return bool(pool.members.beats(before).any())

    def _with_group(self, keys: Floats, group: Ints, donors: Floats) -> tuple[Ints, Floats]:
        """The rows that a donor changes, and their new keys."""
        given = donors[self.context.rng.permutation(len(donors))[:, None], group]
        rows = np.flatnonzero((given != keys[:, group]).any(axis=1))
        changed = keys[rows]
        changed[:, group] = given[rows]
        return rows, changed
