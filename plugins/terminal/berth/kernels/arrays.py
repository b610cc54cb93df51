"""A terminal, and the room to lay vessels out in, as the arrays that kernels take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.instance import Terminal
from evoquay.plugins.terminal.berth.kernels.events import EVENTS_PER_VESSEL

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
        arrival = np.array([each.arrival for each in vessels], np.int64)
        hours = np.zeros((len(vessels), max(each.most for each in vessels) + 1), np.int64)
        for row, vessel in zip(hours, vessels, strict=True):
            row[vessel.fewest : vessel.most + 1] = vessel.hours
        return TerminalArrays(
            quay=terminal.quay,
            horizon=terminal.horizon,
            horizon_cost=terminal.horizon_cost,
            cranes=terminal.cranes,
            named_cranes=terminal.named_cranes,
            length=np.array([each.length for each in vessels], np.int64),
            arrival=arrival,
            due=np.array([each.due for each in vessels], np.int64),
            position_cost=np.array([each.position_cost for each in vessels], np.int64),
            wait_cost=np.array([each.wait_cost for each in vessels], np.int64),
            delay_cost=np.array([each.delay_cost for each in vessels], np.int64),
            desired=np.array([each.desired for each in vessels], np.int64),
            fewest=np.array([each.fewest for each in vessels], np.int64),
            most=np.array([min(each.most, terminal.cranes) for each in vessels], np.int64),
            hours=hours,
            by_arrival=np.argsort(arrival, kind="stable"),
        )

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

    Arrivals are always in the list, as the places where a search sets out. Hence the work for a vessel
    depends on its neighbours alone, not on the horizon or the quay's units. `layout.py` has an example.
    """

    start: Ints
    end: Ints
    position: Ints
    cranes: Ints  # 0 for a vessel that is not placed
    moment: Ints  # by event, as are the next three
    later: _Indices
    earlier: _Indices
    load: Ints  # the cranes at work from the event on
    found: _Indices  # room for the vessels at the quay during some stay
    # The rest serves named cranes.
    companion_count: Ints
    companions: _Indices  # the vessels that each shares some time with
    chain: Ints  # (2, vessels): the cranes that a vessel and those below it, or above it, need
    chain_version: Ints  # the `version` for which each of those was worked out
    version: Ints  # one number, which grows with every change
    stack: Ints  # room for the depth-first search of `cranes_through`

    @staticmethod
    def blank(terminal: Terminal) -> "Layout":
        count = len(terminal.vessels)
        events = EVENTS_PER_VESSEL * (count + 1)  # with those of the two ends of the list
        return Layout(
            start=np.zeros(count, np.int64),
            end=np.zeros(count, np.int64),
            position=np.zeros(count, np.int64),
            cranes=np.zeros(count, np.int64),
            moment=np.zeros(events, np.int64),
            later=np.zeros(events, np.uint16),
            earlier=np.zeros(events, np.uint16),
            load=np.zeros(events, np.int64),
            found=np.zeros(count + 1, np.uint16),
            companion_count=np.zeros(count, np.int64),
            companions=np.zeros((count, count if terminal.named_cranes else 0), np.uint16),
            chain=np.zeros((2, count), np.int64),
            chain_version=np.zeros((2, count), np.int64),
            version=np.ones(1, np.int64),
            stack=np.zeros(count, np.int64),
        )
