"""The evaluator that can say any plan: a wait, a position and a number of cranes for each vessel."""

import numpy as np

from evoquay.core import ExactModel, Genomes, Ints, Population
from evoquay.plugins.terminal.berth.evaluators.base import BerthEvaluator
from evoquay.plugins.terminal.berth.evaluators.keys import KeysEvaluator
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.layout import NEVER, clear, moor, save
from evoquay.plugins.terminal.berth.kernels.mooring import cheapest_place
from evoquay.plugins.terminal.berth.search.exact import BerthModel
from evoquay.representations import Choices, Product, kernel


class Placements(Product):
    """The genomes of `berth-placement`, with the terminal that gives them meaning."""

    def __init__(self, arrays: TerminalArrays, latest_start: int) -> None:
        waits, positions = latest_start + 1 - arrays.arrival, arrays.quay + 1 - arrays.length
        super().__init__(
            wait=Choices(waits), position=Choices(positions), cranes=Choices(arrays.most - arrays.fewest + 1)
        )
        self.arrays = arrays

    def wishes(self, genomes: Genomes) -> Ints:
        """The placements that the genomes ask for, valid or not."""
        arrays = self.arrays
        return np.stack(
            [genomes["wait"] + arrays.arrival, genomes["position"] + 1, genomes["cranes"] + arrays.fewest], axis=1
        )


class PlacementEvaluator(BerthEvaluator):
    """A `wait`, a `position` and `cranes` for each vessel. One that does not fit there takes the best place after.

    Every plan can be encoded at no greater cost, so the local searches and the exact model work on this genome.
    """

    def representation(self) -> Placements:
        return Placements(self.arrays, self.instance.latest_start)

    def placements(self, genomes: Genomes) -> Ints:
        assert isinstance(self.space, Placements)
        placements = self.space.wishes(genomes)
        _settle_all(self.arrays, self.layout, np.argsort(placements[:, START], axis=1, kind="stable"), placements)
        return placements

    def from_placements(self, placements: Ints) -> Genomes:
        return self._encoded(self._in_time(placements))

    def _encoded(self, placements: Ints) -> Genomes:
        return self.product.join(
            wait=placements[:, START] - self.arrays.arrival,
            position=placements[:, POSITION] - 1,
            cranes=placements[:, CRANES] - self.arrays.fewest,
        )

    def as_member(self, placement: Ints) -> Population:
        """A local search's result as a genome with its cost."""
        placements = self._in_time(placement[None])
        cost = self.arrays.vessel_costs(placements[0]).sum()
        return Population(self._encoded(placements), np.array([[cost]], np.float64), np.zeros(1))

    def _in_time(self, placements: Ints) -> Ints:
        """A plan that runs past the latest start leaves the quay empty after the last arrival. Close those gaps."""
        placements = placements.copy()
        for row in np.flatnonzero(placements[:, START].max(axis=1) > self.instance.latest_start):
            starts, ends = placements[row, START], self.arrays.ends(placements[row])
            order = np.argsort(starts, kind="stable")
            busy_until = np.maximum.accumulate(np.concatenate([[self.arrays.arrival.max()], ends[order][:-1]]))
            starts[order] -= np.cumsum(np.maximum(0, starts[order] - busy_until))
        return placements

    def seeds(self, rng: np.random.Generator) -> Genomes:
        """The plans of the priority rules."""
        constructive = KeysEvaluator().bind(self.case, self.seed)
        return constructive.translate(constructive.seeds(rng), self)

    def exact_model(self) -> ExactModel:
        return BerthModel(self)


@kernel
def _settle_all(terminal: TerminalArrays, layout: Layout, orders: Ints, placements: Ints) -> None:
    for row in range(len(orders)):
        wish = placements[row]
        clear(terminal, layout)
        for vessel in orders[row]:
            cranes, shift_cost = wish[CRANES, vessel], max(1, terminal.position_cost[vessel])
            _, start, position = cheapest_place(
                terminal, layout, vessel, cranes, wish[START, vessel], wish[POSITION, vessel], shift_cost, NEVER
            )
            moor(terminal, layout, vessel, start, position, cranes)
        save(layout, wish)
