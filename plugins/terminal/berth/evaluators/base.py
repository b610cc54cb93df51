"""The base class of the berth evaluators."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from evoquay.core import Evaluator, Floats, Genomes, Ints, Plan
from evoquay.plugins.terminal.berth.checker import COST_KINDS
from evoquay.plugins.terminal.berth.instance import Terminal
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, FIRST_CRANE, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.costs import add_plan_costs
from evoquay.plugins.terminal.berth.kernels.layout import cranes_through, load
from evoquay.plugins.terminal.berth.kernels.outages import ABOVE, BELOW, cranes_passed_over
from evoquay.plugins.terminal.common.plan_reading import stays_of
from evoquay.representations import Product, kernel

_OBJECTIVES = ("cost", *COST_KINDS)  # the columns of `add_plan_costs`


class BerthEvaluator(Evaluator[Terminal]):
    """A decoder from genomes to placements, which are (3, vessels): start, position and cranes."""

    problems = ("bacap", "bacasp")

    @property
    def is_divisible(self) -> bool:
        return True

    @abstractmethod
    def placements(self, genomes: Genomes) -> Ints:
        """Decode each genome into a valid placement."""

    @abstractmethod
    def from_placements(self, placements: Ints) -> Genomes:
        """Return the genomes that come nearest to these placements."""

    def evaluate(self, genomes: Genomes) -> Floats:
        costs = np.zeros((len(genomes), len(_OBJECTIVES)))
        add_plan_costs(self.arrays, self.placements(genomes), costs)
        return self.chosen_columns(_OBJECTIVES, costs)

    def decode(self, genome: Any) -> Plan:
        [placement] = self.placements(np.stack([genome]))
        columns = {"start": placement[START], "position": placement[POSITION], "cranes": placement[CRANES]}
        if self.instance.named_cranes:
            columns["first_crane"] = self.first_cranes(placement)
        rows = enumerate(np.column_stack(list(columns.values())).tolist(), start=1)
        return {"vessels": [{"vessel": vessel, **dict(zip(columns, row, strict=True))} for vessel, row in rows]}

    def encode(self, plan: Plan) -> Any:
        placement = [(each.start, each.position, each.cranes) for each in stays_of(self.instance, plan)]
        return self.from_placements(np.array(placement, np.int64).T[None])[0]

    def translate(self, genomes: Genomes, target: Evaluator[Any]) -> Genomes:
        if isinstance(target, BerthEvaluator):
            return target.from_placements(self.placements(genomes))
        return super().translate(genomes, target)

    def first_cranes(self, placement: Ints) -> Ints:
        """Return each vessel's first crane: that of the plan in force if possible, else the lowest that is left.

        Of those, the vessels that have not moved choose first.
        """
        arrays, first = self.arrays, np.empty(placement.shape[1], np.int64)
        had_cranes = np.flatnonzero(arrays.in_force[FIRST_CRANE])
        has_moved = (placement != arrays.in_force[:FIRST_CRANE]).any(axis=0)
        arrays = arrays._replace(vessels=arrays.vessels.copy(), has_crane_limits=True)
        _name_cranes(
            arrays, self.layout, placement, had_cranes[np.argsort(has_moved[had_cranes], kind="stable")], first
        )
        return first

    @property
    def product(self) -> Product:
        assert isinstance(self.space, Product)
        return self.space

    @cached_property
    def arrays(self) -> TerminalArrays:
        return TerminalArrays.of(self.instance)

    @cached_property
    def layout(self) -> Layout:
        return Layout.blank(self.instance)


def unless_cost_with(evaluator: Evaluator[Any], wanted: type[BerthEvaluator], name: str) -> str | None:
    """Return why a compiled search cannot run, or None.

    It needs the `wanted` evaluator and the cost as sole objective.
    """
    if not isinstance(evaluator, wanted):
        return f"it works with the evaluator {name}; add `evaluator: {name}` to it"
    return None if [each.name for each in evaluator.objectives] == ["cost"] else "it minimises the whole cost alone"


@kernel
def _name_cranes(terminal: TerminalArrays, layout: Layout, placement: Ints, choosers: Ints, first: Ints) -> None:
    load(terminal, layout, placement)
    for vessel in choosers:
        wish, cranes = terminal.in_force[FIRST_CRANE, vessel] - 1, layout.stays[vessel].cranes
        lowest = cranes_through(terminal, layout, vessel, BELOW) - cranes
        is_free = lowest <= wish <= terminal.cranes - cranes_through(terminal, layout, vessel, ABOVE)
        if (
            is_free
            and cranes_passed_over(
                terminal, vessel, layout.stays[vessel].start, layout.stays[vessel].end, cranes, wish, BELOW
            )
            == wish
        ):
            terminal.vessels[vessel].first_crane = wish
            layout.version[0] += 1
    for vessel in range(len(first)):
        first[vessel] = 1 + cranes_through(terminal, layout, vessel, BELOW) - layout.stays[vessel].cranes
