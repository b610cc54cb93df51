"""The memetic step of Correcher and Alvarez-Valdes (2017, section 4.3)."""

from typing import Any

import numpy as np

from evoquay.core import Context, Evaluator, Floats, Ints, LocalSearch, Population
from evoquay.operators import Slice, run_in_slices
from evoquay.plugins.terminal.berth.evaluators.base import unless_cost_with
from evoquay.plugins.terminal.berth.evaluators.keys import KeysEvaluator, construct
from evoquay.plugins.terminal.berth.kernels.arrays import Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.events import (
    ARRIVES,
    LEAVES,
    event_of,
    kind_of,
    vessel_of,
)
from evoquay.plugins.terminal.berth.kernels.layout import NEVER
from evoquay.plugins.terminal.berth.kernels.mooring import hand_out_idle_cranes
from evoquay.representations import helper, kernel

_VESSELS_PER_CALL = 20_000


class IdleCranes(LocalSearch):
    """Hands idle cranes to the vessels in order of departure, and builds the plan again while that helps."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_cost_with(evaluator, KeysEvaluator, "berth-keys")

    def improve(self, population: Population, context: Context) -> Population:
        evaluator = context.evaluator
        assert isinstance(evaluator, KeysEvaluator)
        found, fewest = population.copy(), evaluator.arrays.fewest
        orders, cranes = evaluator.orders(found.genomes), found.genomes["cranes"] + fewest
        trial, leaving = np.empty((2, len(fewest)), np.int64)
        row = 0

        def work(allowed: int) -> Slice:
            nonlocal row
            first = row
            row, spent = _refine(
                evaluator.arrays, evaluator.layout, orders, cranes, found.costs, trial, leaving, row, allowed
            )
            found.genomes["cranes"][first : row + 1] = cranes[first : row + 1] - fewest
            return Slice(spent, found[first : row + 1])

        run_in_slices(context, 100 + _VESSELS_PER_CALL // len(fewest), work, until=lambda: row == len(found))
        return found


@kernel
def _refine(
    terminal: TerminalArrays,
    layout: Layout,
    orders: Ints,
    cranes: Ints,
    costs: Floats,
    trial: Ints,
    leaving: Ints,
    row: int,
    allowed: int,
) -> tuple[int, int]:
    """Refine the genomes from `row` on. Returns the first row that is not finished, and how many plans were built."""
    spent = 0
    while row < len(orders) and spent < allowed:
        construct(terminal, layout, orders[row], cranes[row])
        spent += 1
        while _hand_out_by_departure(terminal, layout, leaving):
            if spent == allowed:
                return row, spent
            for vessel in range(len(trial)):
                trial[vessel] = layout.stays[vessel].cranes
            cost = construct(terminal, layout, orders[row], trial)
            spent += 1
            if cost >= costs[row, 0]:
                break
            costs[row, 0] = cost
            for vessel in range(len(trial)):
                cranes[row, vessel] = trial[vessel]
        row += 1
    return row, spent


@helper
def _hand_out_by_departure(terminal: TerminalArrays, layout: Layout, vessels: Ints) -> bool:
    event, count = event_of(len(vessels), ARRIVES), 0  # the head of the list
    while layout.events[event].moment < NEVER:
        if kind_of(event) == LEAVES and vessel_of(event) < len(vessels):  # and not the end of an outage
            vessels[count], count = vessel_of(event), count + 1
        event = layout.events[event].later
    return hand_out_idle_cranes(terminal, layout, vessels)
