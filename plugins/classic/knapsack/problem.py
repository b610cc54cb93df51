"""The multidimensional knapsack, in the form of Chu and Beasley (1998)."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from evoquay.core import Box, Chart, Count, Ints, Line, Objective, Plan, Problem, Recipe, Source, Verdict
from evoquay.plugins.classic.common.numbers import Numbers, as_lines, chosen_instance
from evoquay.plugins.classic.common.plans import distinct_numbers

_MOST_ITEMS, _MOST_LIMITS, _MOST_INSTANCES = 20_000, 200, 1000


class Goods(NamedTuple):
    """`weights` is (limits, items)."""

    values: Ints
    weights: Ints
    limits: Ints


class GoodsGenerator(Recipe):
    """As Chu and Beasley draw them: weights up to 1000, and values that go with the weights."""

    ending = ".mkp"

    items: Annotated[int, Field(ge=1, le=_MOST_ITEMS)] = 50
    """The number of items."""
    limits: Annotated[int, Field(ge=1, le=_MOST_LIMITS)] = 5
    """The number of limits."""
    tightness: Annotated[float, Field(gt=0, le=1)] = 0.25
    """Each limit, as a fraction of what all the items together weigh against it."""

    def write(self, rng: np.random.Generator) -> str:
        weights = rng.integers(1, 1001, (self.limits, self.items))
        values = (weights.mean(axis=0) + 500 * rng.random(self.items)).astype(np.int64)
        limits = (self.tightness * weights.sum(axis=1)).astype(np.int64)
        return as_lines((self.items, self.limits), values, *weights, limits)


class MultidimensionalKnapsack(Problem[Goods]):
    """The items of the greatest value whose weights keep every limit. A plan is `{"items": [...]}`, from 1."""

    measures = (Objective("value", maximise=True),)
    default_evaluator = "knapsack-repair"
    recipe = GoodsGenerator

    number: Count | None = None
    """Which instance to read, of a file that holds several."""

    def read(self, source: Source) -> Goods:
        """OR-Library's files begin with a count of instances, and have a third number in each header."""
        lines = source.lines()
        numbers, widths = Numbers(source, lines), [len(text.split()) for _, text in lines[:2]] or [0]
        count = numbers.count("the number of instances", _MOST_INSTANCES) if widths[0] == 1 else 1
        instances = [_goods(numbers, has_best_known=widths[0] in (1, 3)) for _ in range(count)]
        limits, items = instances[-1].weights.shape
        numbers.end(f"{items} items and {limits} limits")
        return instances[chosen_instance(source, count, self.number)]

    def check(self, instance: Goods, plan: Plan) -> Verdict:
        items = distinct_numbers(plan, "items", len(instance.values), all_of_them=False)
        loads = zip(instance.weights[:, items].sum(axis=1).tolist(), instance.limits.tolist(), strict=True)
        faults = [
            f"the items weigh {load} against limit {number}, which is {limit}"
            for number, (load, limit) in enumerate(loads, start=1)
            if load > limit
        ]
        return Verdict({"value": int(instance.values[items].sum())}, faults)

    def chart(self, instance: Goods, plan: Plan) -> Chart:
        """A bar for each limit, made of the items."""
        items, rows = [int(item) - 1 for item in plan["items"]], len(instance.limits)
        shares = 100 * instance.weights[:, items] / np.maximum(instance.limits, 1)[:, None]
        boxes = [
            Box(end - share, row + 0.6, share, 0.8, "item taken", str(item + 1))
            for row in range(rows)
            for item, share, end in zip(items, shares[row].tolist(), shares[row].cumsum().tolist(), strict=True)
        ]
        return Chart("per cent of the limit", "limit", boxes, [Line([100, 100], [0.4, rows + 0.6], "full")])

    def size(self, instance: Goods) -> int:
        return len(instance.values)


def _goods(numbers: Numbers, *, has_best_known: bool) -> Goods:
    items, limits = (
        numbers.count("the number of items", _MOST_ITEMS),
        numbers.count("the number of limits", _MOST_LIMITS),
    )
    numbers.take(int(has_best_known), "the best known value")
    values, weights = numbers.take(items, "a value"), numbers.take(items * limits, "a weight")
    return Goods(values, weights.reshape(limits, items), numbers.take(limits, "a limit"))
