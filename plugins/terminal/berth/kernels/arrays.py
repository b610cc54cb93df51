"""A terminal, and the room to lay vessels out in, as the arrays that kernels take."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.instance import Terminal
from evoquay.plugins.terminal.berth.kernels.events import ARRIVES, EVENTS_PER_VESSEL, LEAVES, event_of, moment_of

START, POSITION, CRANES = range(3)  # the rows of a placement, which is (3, vessels)
FIRST_CRANE = 3  # a fourth row, of the plan in force
FROM, UNTIL = range(2)  # the first columns of each kind of outage
CRANE = LOST = BOTTOM = 2
TOP = 3
FOREVER = 2**56
_Indices = NDArray[np.uint16]  # unsigned, so that numba need not test each for wrapping around


class TerminalArrays(NamedTuple):
    """By vessel. `hours` is (vessels, cranes), and `fewest` and `most` are cut to what the vessel may have."""

    quay: int
    horizon: int
    horizon_cost: int
    change_cost: int
    cranes: int
    named_cranes: bool
    has_crane_limits: bool  # named cranes are out of service, or fixed
    length: Ints  # with the gap between hulls
    hull_gap: int
    arrival: Ints
    due: Ints
    position_cost: Ints
    wait_cost: Ints
    delay_cost: Ints
    desired: Ints
    fewest: Ints
    most: Ints
    hours: Ints
    earliest: Ints  # its first and last start
    latest: Ints
    lowest: Ints  # its first and last position
    highest: Ints
    first_crane: Ints  # from 0; or -1 unless it is fixed
    in_force: Ints  # (4, vessels): its place in the plan in force, with 0 cranes if it has none
    anchors: Ints  # (vessels with a fixed start, 4): each with a start, position and cranes in which all fit together
    movable: Ints  # the vessels of which not everything is fixed
    broken_cranes: Ints  # (outages, 3): from, until and which crane, from 0; for named cranes
    shortages: Ints  # (spans, 3): from, until and how many cranes are lost; for counted ones
    closures: Ints  # (outages, 4): from, until, bottom and top of a stretch of quay
    landmarks: Ints  # (events, 2): the events that every layout has, with their moments, in order

    @staticmethod
    def of(terminal: Terminal) -> "TerminalArrays":
        vessels, numbers = terminal.vessels, range(len(terminal.vessels))
        counts, positions = list(map(terminal.crane_counts, numbers)), _whole([*map(terminal.positions, numbers)], 2)
        hours = np.zeros((len(vessels), max(each[-1] for each in counts) + 1), np.int64)
        for vessel, own in enumerate(counts):
            hours[vessel, own] = [terminal.stay(vessel, cranes) for cranes in own]
        earliest = np.array([terminal.earliest(vessel) for vessel in numbers], np.int64)
        is_pinned = np.array([each.limits.start is not None for each in vessels])
        is_settled = is_pinned & (positions[:, 0] == positions[:, 1]) & [len(each) == 1 for each in counts]
        first_crane = np.array(
            [(each.limits.first_crane or 0) * terminal.named_cranes - 1 for each in vessels], np.int64
        )
        old = terminal.in_force.places if terminal.in_force else {}
        broken = [
            (each.start, each.end, each.crane - 1) for each in terminal.outages if each.crane and terminal.named_cranes
        ]
        return TerminalArrays(
            quay=terminal.quay,
            horizon=terminal.horizon,
            horizon_cost=terminal.horizon_cost,
            change_cost=terminal.change_cost,
            cranes=terminal.cranes,
            named_cranes=terminal.named_cranes,
            has_crane_limits=bool(broken or (first_crane >= 0).any()),
            length=np.array([each.length + terminal.hull_gap for each in vessels], np.int64),
            hull_gap=int(terminal.hull_gap),
            arrival=np.array([each.arrival for each in vessels], np.int64),
            due=np.array([each.due for each in vessels], np.int64),
            position_cost=np.array([each.position_cost for each in vessels], np.int64),
            wait_cost=np.array([each.wait_cost for each in vessels], np.int64),
            delay_cost=np.array([each.delay_cost for each in vessels], np.int64),
            desired=np.array([each.desired for each in vessels], np.int64),
            fewest=np.array([each[0] for each in counts], np.int64),
            most=np.array([each[-1] for each in counts], np.int64),
            hours=hours,
            earliest=earliest,
            latest=np.where(is_pinned, earliest, FOREVER),
            lowest=positions[:, 0].copy(),
            highest=positions[:, 1].copy(),
            first_crane=first_crane,
            in_force=_whole([old[each][:4] if each in old else (0, 0, 0, 0) for each in numbers], 4).T.copy(),
            anchors=_whole([(vessel, *place[:3]) for vessel, place in terminal.anchors.items()], 4),
            movable=np.flatnonzero(~is_settled),
            broken_cranes=_whole(sorted(broken, key=lambda each: each[CRANE]), 3),
            shortages=_whole([] if terminal.named_cranes else _shortages(terminal), 3),
            closures=_whole([(*each[:2], each.bottom, each.top) for each in terminal.outages if not each.crane], 4),
            landmarks=_landmarks(terminal, earliest),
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
        has_moved = (self.in_force[CRANES] > 0) & (placement != self.in_force[:FIRST_CRANE]).any(axis=0)
        return costs + self.change_cost * has_moved


def _whole(rows: Sequence[Sequence[float]], width: int) -> Ints:
    table = [[int(max(-FOREVER, min(FOREVER, each))) for each in row] for row in rows]
    return np.array(table, np.int64).reshape(len(rows), width)


def _shortages(terminal: Terminal) -> list[tuple[float, float, int]]:
    times = sorted({time for each in terminal.outages if each.crane for time in (each.start, each.end)})
    return [(start, end, lost) for start, end in pairwise(times) if (lost := len(terminal.cranes_out(start)))]


def _landmarks(terminal: Terminal, earliest: Ints) -> Ints:
    """Each vessel's earliest start; and the end of each outage, as the departure of a vessel that is none."""
    marks = [(event_of(vessel, ARRIVES), moment_of(time, ARRIVES)) for vessel, time in enumerate(earliest.tolist())]
    ends = sorted({int(each.end) for each in terminal.outages if math.isfinite(each.end)})
    marks += [(event_of(len(earliest) + 1 + at, LEAVES), moment_of(end, LEAVES)) for at, end in enumerate(ends)]
    return _whole(sorted(marks, key=lambda each: each[1]), 2)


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
        events = EVENTS_PER_VESSEL * (count + 1 + len(terminal.outages))  # with those of the two ends of the list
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
