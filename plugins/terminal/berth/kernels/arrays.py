"""A terminal, and the room to lay vessels out in, as the arrays that kernels take."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.instance import Terminal

START, POSITION, CRANES = range(3)  # the rows of a placement, which is (3, vessels)
_Indices = NDArray[np.uint16]  # unsigned, so that numba need not test each for wrapping around


class TerminalArrays(NamedTuple):
    """By vessel. `hours` is (vessels, cranes), and `most` is cut to the terminal's cranes."""

    quay: int
    horizon: int
    horizon_cost: int
    cranes: int
    named_cranes: bool
    length: Ints
    arrival: Ints
    due: Ints
    position_cost: Ints
    wait_cost: Ints
    delay_cost: Ints
    desired: Ints
    fewest: Ints
    most: Ints
    hours: Ints
    by_arrival: Ints

    @staticmethod
    def of(terminal: Terminal) -> "TerminalArrays":
        vessels = terminal.vessels
        columns: dict[str, Any] = {
            name: np.array([getattr(each, name) for each in vessels], np.int64) for name in TerminalArrays._fields[5:-2]
        }
        columns["most"] = np.minimum(columns["most"], terminal.cranes)
        hours = np.zeros((len(vessels), max(each.most for each in vessels) + 1), np.int64)
        for row, vessel in zip(hours, vessels, strict=True):
            row[vessel.fewest : vessel.most + 1] = vessel.hours
        facts = terminal.quay, terminal.horizon, terminal.horizon_cost, terminal.cranes, terminal.named_cranes
        return TerminalArrays(*facts, **columns, hours=hours, by_arrival=np.argsort(columns["arrival"], kind="stable"))

    def ends(self, placement: Ints) -> Ints:
        """When each vessel leaves."""
        ends: Ints = placement[START] + self.hours[np.arange(placement.shape[1]), placement[CRANES]]
        return ends

    def vessel_costs(self, placement: Ints) -> Ints:
        """What each vessel costs."""
        costs: Ints = self.wait_cost * (placement[START] - self.arrival)
        costs += self.delay_cost * np.maximum(0, self.ends(placement) - self.due - 1)
        costs += self.position_cost * abs(placement[POSITION] - self.desired)
        costs += self.horizon_cost * np.maximum(0, placement[START] - self.horizon)
        return costs


class Layout(NamedTuple):
    """The vessels that are placed, with their events as a linked list in order of time.

    Event 4v + kind belongs to vessel v. Its `moment` is 4 · time + kind, so that at one time vessels
    leave before others moor. Arrivals are always in the list, as the places where a search sets out.
    Hence the work for a vessel depends on its neighbours alone, not on the horizon or the quay's units.
    """

    start: Ints
    end: Ints
    position: Ints
    cranes: Ints  # 0 for a vessel that is not placed
    moment: Ints
    later: _Indices
    earlier: _Indices
    load: Ints  # the cranes at work from the event on
    found: _Indices  # room for the vessels at the quay during some stay
    # The rest serves named cranes.
    companion_count: Ints
    companions: _Indices  # the vessels that each shares some time with
    chain: Ints  # (2, vessels): the cranes that a vessel and those below it, or above it, need
    chain_version: Ints
    version: Ints  # one number, which grows with every change
    stack: Ints

    @staticmethod
    def blank(terminal: Terminal) -> "Layout":
        count = len(terminal.vessels)
        start, end, position, cranes, companion_count, stack = np.zeros((6, count), np.int64)
        found = np.zeros(count + 1, np.uint16)
        moment, load = np.zeros((2, 4 * count + 4), np.int64)
        later, earlier = np.zeros((2, 4 * count + 4), np.uint16)
        companions = np.zeros((count, count * terminal.named_cranes), np.uint16)
        chain, chain_version = np.zeros((2, 2, count), np.int64)
        named = companion_count, companions, chain, chain_version, np.ones(1, np.int64), stack
        return Layout(start, end, position, cranes, moment, later, earlier, load, found, *named)
