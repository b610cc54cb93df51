"""The genome of Rodriguez-Molins, Salido and Barber (2014): an order, cranes and a buffer for each vessel."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from evoquay.core import Floats, Genomes, Ints
from evoquay.plugins.robust_berth.arrays import CRANES, START, Layout, QueueArrays
from evoquay.plugins.robust_berth.evaluator import Outcomes, RobustEvaluator, write_outcome
from evoquay.plugins.robust_berth.mooring import clear, moor_earliest
from evoquay.plugins.robust_berth.placement import PlacementEvaluator
from evoquay.representations import Choices, Permutation, Product, kernel


class DispatchEvaluator(RobustEvaluator):
    """In the `order`, each vessel moors as early as it can with its `cranes`, and keeps its `buffer` free behind it.

    Its seeds are the paper's first population: no buffers, and some in first-come-first-served order.
    """

    seed_count: Annotated[int, Field(ge=0, le=10_000)] = 100
    """How many seeds."""
    first_come_share: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The share of them that serve vessels as they come. The first of these gives each its most cranes."""

    def representation(self) -> Product:
        arrays = self.arrays
        buffers = Choices(np.ceil(arrays.full_buffer) + 1)
        return Product(order=Permutation(len(arrays.most)), cranes=Choices(arrays.most), buffer=buffers)

    def lay_out(self, genomes: Genomes, outcomes: Outcomes) -> None:
        parts = self.product.split(genomes)
        _dispatch_all(self.arrays, self.layout, parts["order"], parts["cranes"], parts["buffer"], outcomes)

    def from_placement(self, placement: Floats) -> Any:
        exact = PlacementEvaluator().bind(self.case, self.seed)
        [shares] = exact.outcomes(np.stack([exact.from_placement(placement)])).shares
        buffers = np.where(shares == 1, np.ceil(self.arrays.full_buffer), np.floor(shares * self.arrays.full_buffer + 1e-6))
        order = np.argsort(placement[START], kind="stable")
        return self.product.join(order=order[None], cranes=placement[None, CRANES] - 1, buffer=buffers[None])[0]

    def seeds(self, rng: np.random.Generator) -> Genomes:
        genomes = self.space.sample(self.seed_count, rng)
        first_come = round(self.first_come_share * self.seed_count)
        genomes["buffer"] = 0
        genomes["order"][:first_come] = np.argsort(self.arrays.arrival, kind="stable")
        genomes["cranes"][: min(1, first_come)] = self.arrays.most - 1
        return genomes


@kernel
def _dispatch_all(queue: QueueArrays, layout: Layout, orders: Ints, cranes: Ints, buffers: Ints, outcomes: Outcomes) -> None:
    for row in range(len(orders)):
        clear(layout)
        for vessel in orders[row]:
            moor_earliest(queue, layout, vessel, cranes[row, vessel] + 1, float(buffers[row, vessel]), queue.arrival[vessel])
        write_outcome(queue, layout, outcomes, row)
