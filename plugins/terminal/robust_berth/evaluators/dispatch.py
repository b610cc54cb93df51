"""The genome of Rodriguez-Molins, Salido and Barber (2014): an order, cranes and a buffer for each vessel."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from evoquay.core import Floats, Genomes, Ints
from evoquay.plugins.terminal.robust_berth.evaluators.base import Outcomes, RobustEvaluator, write_outcome
from evoquay.plugins.terminal.robust_berth.evaluators.placement import PlacementEvaluator
from evoquay.plugins.terminal.robust_berth.kernels.arrays import CRANES, START, Layout, QueueArrays
from evoquay.plugins.terminal.robust_berth.kernels.mooring import is_pinned, moor_earliest, moor_pinned
from evoquay.representations import Choices, Permutation, Product, kernel


class DispatchEvaluator(RobustEvaluator):
    """In the `order`, each vessel moors as early as it can with its `cranes`, and keeps its `buffer` free behind it."""

    seeding: Literal["first-come", "rules"] = "first-come"
    """How the seed genomes are made. `first-come` is the paper's way: no buffers, and a share in order of arrival.
    `rules` serves short jobs first, with buffers from none to full, so that the seeds span the front."""
    seed_count: Annotated[int, Field(ge=1, le=10_000)] = 100
    """The number of seed genomes that a seeded search is offered."""
    first_come_share: Annotated[float, Field(ge=0, le=1)] = 0.2
    """The share of the `first-come` seeds that serve vessels in order of arrival. The first of these seeds
    gives each vessel its most cranes."""

    def representation(self) -> Product:
        arrays = self.arrays
        buffers = Choices(np.ceil(arrays.full_buffer) + 1)
        return Product(
            order=Permutation(len(arrays.most)), cranes=Choices(arrays.most - arrays.fewest + 1), buffer=buffers
        )

    def lay_out(self, genomes: Genomes, outcomes: Outcomes) -> None:
        parts = self.product.split(genomes)
        _dispatch_all(self.arrays, self.layout, parts["order"], parts["cranes"], parts["buffer"], outcomes)

    def from_placement(self, placement: Floats) -> Any:
        exact = PlacementEvaluator().bind(self.case, self.seed)
        [shares] = exact.outcomes(np.stack([exact.from_placement(placement)])).shares
        buffers = np.where(
            shares == 1, np.ceil(self.arrays.full_buffer), np.floor(shares * self.arrays.full_buffer + 1e-6)
        )
        order = np.argsort(placement[START], kind="stable")
        return self.product.join(
            order=order[None], cranes=placement[None, CRANES] - self.arrays.fewest, buffer=buffers[None]
        )[0]

    def seeds(self, rng: np.random.Generator) -> Genomes:
        return self._by_rules(rng) if self.seeding == "rules" else self._first_come(rng)

    def _first_come(self, rng: np.random.Generator) -> Genomes:
        genomes = self.space.sample(self.seed_count, rng)
        first_come = round(self.first_come_share * self.seed_count)
        genomes["buffer"] = 0
        genomes["order"][:first_come] = np.argsort(self.arrays.arrival, kind="stable")
        genomes["cranes"][: min(1, first_come)] = self.arrays.most - self.arrays.fewest
        return genomes

    def _by_rules(self, rng: np.random.Generator) -> Genomes:
        """Build seeds by rules.

        Each draws how many cranes a vessel gets, how much arrival counts, and who gets what buffer.
        """
        arrays, shape = self.arrays, (self.seed_count, len(self.arrays.most))

        def per_seed(low: float, high: float) -> Floats:
            return rng.uniform(low, high, (self.seed_count, 1))

        # In proportion to the width, so that vessels that fit side by side can share the cranes.
        by_width = per_seed(0, 1) * (arrays.width / arrays.quay - 0.35) * arrays.cranes
        cranes = np.floor(per_seed(0.4, 1) * arrays.cranes + by_width + per_seed(0, 1) * rng.random(shape))
        cranes = cranes.clip(arrays.fewest, arrays.most).astype(np.int64)
        gets_no_buffer = np.argsort(np.argsort(arrays.full_buffer)) / shape[1] > per_seed(0.2, 2)
        buffers = np.ceil(per_seed(-0.1, 1.2).clip(0, 1) * np.where(gets_no_buffer, 0.0, arrays.full_buffer))
        held = arrays.stay[np.arange(shape[1]), cranes] + buffers
        burden = held * np.maximum(cranes / arrays.cranes, arrays.width / arrays.quay) ** per_seed(0, 1)
        order = np.argsort(burden + 10 ** per_seed(-2.5, 0) * arrays.arrival, axis=1, kind="stable")
        return self.product.join(order=order, cranes=cranes - arrays.fewest, buffer=buffers)


@kernel
def _dispatch_all(
    queue: QueueArrays, layout: Layout, orders: Ints, cranes: Ints, buffers: Ints, outcomes: Outcomes
) -> None:
    for row in range(len(orders)):
        moor_pinned(queue, layout, queue.anchors)
        for vessel in orders[row]:
            if not is_pinned(queue, vessel):
                count, buffer = cranes[row, vessel] + queue.fewest[vessel], float(buffers[row, vessel])
                moor_earliest(queue, layout, vessel, count, buffer, queue.earliest[vessel])
        write_outcome(queue, layout, outcomes, row)
