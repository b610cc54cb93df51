"""The arrays that the berth kernels take: the terminal's data, and working space for laying out vessels."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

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
Records = NDArray[Any]  # kernels take a few arrays of records faster, and compile sooner, than many arrays of numbers


def _records(**fields: type) -> np.dtype[Any]:
    return np.dtype((np.record, list(fields.items())), align=True)


_VESSEL = _records(
    length=np.int64,  # with the gap between hulls
    arrival=np.int64,
    due=np.int64,
    position_cost=np.int64,
    wait_cost=np.int64,
    delay_cost=np.int64,
    desired=np.int64,
    fewest=np.int64,  # the cranes that it may have
    most=np.int64,
    shortest=np.int64,  # its stay with the best number of them
    earliest=np.int64,  # its first and last start
    latest=np.int64,
    lowest=np.int64,  # its first and last position
    highest=np.int64,
    first_crane=np.int64,  # from 0; or -1 unless it is fixed
)
_STAY = _records(
    start=np.int64,
    end=np.int64,
    position=np.int64,
    cranes=np.int64,  # 0 for a vessel that is not placed
    shift=np.int64,  # how far a trial of `squeezing.py` pushes it
    companion_count=np.int64,
)
_EVENT = _records(
    moment=np.int64,
    load=np.int64,  # the cranes at work from the event on
    width=np.int64,  # the length of quay that is taken from the event on
    later=np.uint32,  # unsigned, so that numba need not test each for wrapping around
    earlier=np.uint32,
)
_PUSH = _records(vessel=np.int64, position=np.int64)
_CHAIN = _records(cranes=np.int64, version=np.int64)


class TerminalArrays(NamedTuple):
    """A terminal as arrays for kernels.

    Outside kernels, a field of `vessels` is an attribute too, as `arrays.length`.
    """

    quay: int
    horizon: int
    horizon_cost: int
    change_cost: int
    cranes: int
    named_cranes: bool
    has_lanes: bool  # each vessel has a position of its own, and only the sum of the lengths is limited
    has_crane_limits: bool  # named cranes are out of service, or fixed
    hull_gap: int
    vessels: Records
    hours: Ints  # (vessels, cranes)
    in_force: Ints  # (4, vessels): its place in the plan in force, with 0 cranes if it has none
    anchors: Ints  # (vessels with a fixed start, 4): each with a start, position and cranes in which all fit together
    movable: Ints  # the vessels of which not everything is fixed
    broken_cranes: Ints  # (outages, 3): from, until and which crane, from 0; for named cranes
    shortages: Ints  # (spans, 3): from, until and how many cranes are lost; for counted ones
    closures: Ints  # (outages, 4): from, until, bottom and top of a stretch of quay
    landmarks: Ints  # (events, 2): the events that every layout has, with their moments, in order

    @staticmethod
    def of(terminal: Terminal) -> "TerminalArrays":
        numbers = range(len(terminal.vessels))
        records = np.array([_record_of(terminal, vessel) for vessel in numbers], _VESSEL)
        hours = np.zeros((len(numbers), records["most"].max() + 1), np.int64)
        for vessel in numbers:
            counts = terminal.crane_counts(vessel)
            hours[vessel, counts] = [terminal.stay(vessel, cranes) for cranes in counts]
        choices = ("earliest", "latest"), ("lowest", "highest"), ("fewest", "most")
        may_move = np.any([records[first] != records[last] for first, last in choices], axis=0)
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
            has_lanes=False,
            has_crane_limits=bool(broken or (records["first_crane"] >= 0).any()),
            hull_gap=int(terminal.hull_gap),
            vessels=records,
            hours=hours,
            in_force=_whole([old[each][:4] if each in old else (0, 0, 0, 0) for each in numbers], 4).T.copy(),
            anchors=_whole([(vessel, *place[:3]) for vessel, place in terminal.anchors.items()], 4),
            movable=np.flatnonzero(may_move),
            broken_cranes=_whole(sorted(broken, key=lambda each: each[CRANE]), 3),
            shortages=_whole([] if terminal.named_cranes else _shortages(terminal), 3),
            closures=_whole([(*each[:2], each.bottom, each.top) for each in terminal.outages if not each.crane], 4),
            landmarks=_landmarks(terminal, records["earliest"]),
        )

    def __getattr__(self, field: str) -> Ints:
        if field not in (_VESSEL.names or ()):
            raise AttributeError(field)
        return self.vessels[field]

    def without_positions(self) -> "TerminalArrays":
        """Return a relaxed terminal whose plans are timetables: hulls and cranes need only fit in sum."""
        vessels = self.vessels.copy()
        vessels["lowest"] = vessels["highest"] = 1 + np.cumsum(self.length) - self.length
        vessels["position_cost"] = 0
        return self._replace(vessels=vessels, has_lanes=True, named_cranes=False, has_crane_limits=False)

    def ends(self, placement: Ints) -> Ints:
        """Return the time at which each vessel leaves."""
        ends: Ints = placement[START] + self.hours[np.arange(placement.shape[1]), placement[CRANES]]
        return ends


def _record_of(terminal: Terminal, vessel: int) -> tuple[int, ...]:
    own, counts, earliest = terminal.vessels[vessel], terminal.crane_counts(vessel), terminal.earliest(vessel)
    [(lowest, highest)] = _whole([terminal.positions(vessel)], 2)
    fields = own._asdict() | {
        "length": own.length + terminal.hull_gap,
        "fewest": counts[0],
        "most": counts[-1],
        "shortest": min(terminal.stay(vessel, cranes) for cranes in counts),
        "earliest": earliest,
        "latest": FOREVER if own.limits.start is None else earliest,
        "lowest": lowest,
        "highest": highest,
        "first_crane": (own.limits.first_crane or 0) * terminal.named_cranes - 1,
    }
    return tuple(int(fields[name]) for name in _VESSEL.names or ())


def _whole(rows: Sequence[Sequence[float]], width: int) -> Ints:
    table = [[int(max(-FOREVER, min(FOREVER, each))) for each in row] for row in rows]
    return np.array(table, np.int64).reshape(len(rows), width)


def _shortages(terminal: Terminal) -> list[tuple[float, float, int]]:
    times = sorted({time for each in terminal.outages if each.crane for time in (each.start, each.end)})
    return [(start, end, lost) for start, end in pairwise(times) if (lost := len(terminal.cranes_out(start)))]


def _landmarks(terminal: Terminal, earliest: Ints) -> Ints:
    """Return the events of every layout: each vessel's earliest start, and each outage's end as a dummy departure."""
    marks = [(event_of(vessel, ARRIVES), moment_of(time, ARRIVES)) for vessel, time in enumerate(earliest.tolist())]
    ends = sorted({int(each.end) for each in terminal.outages if math.isfinite(each.end)})
    marks += [(event_of(len(earliest) + 1 + at, LEAVES), moment_of(end, LEAVES)) for at, end in enumerate(ends)]
    return _whole(sorted(marks, key=lambda each: each[1]), 2)


class Layout(NamedTuple):
    """A partial plan: the vessels that are placed, with their events as a linked list in order of time.

    Arrivals are always in the list, as the places where a search sets out. Hence the work for a vessel
    depends on its neighbours alone, not on the horizon or the quay's units. `layout.py` has an example.
    """

    stays: Records  # by vessel
    events: Records
    found: Ints  # room for the vessels at the quay during some stay
    # Room for `squeezing.py`.
    near: Ints  # as `found`, for a vessel that is pushed
    pushed: Ints
    pushes: Records  # who goes where, for the best place so far
    # The rest serves named cranes.
    companions: NDArray[np.uint16]  # the vessels that each shares some time with
    chains: Records  # (2, vessels): the cranes that a vessel and those below it, or above it, needed at some `version`
    version: Ints  # one number, which grows with every change
    stack: Ints  # room for the depth-first search of `cranes_through`

    @staticmethod
    def blank(terminal: Terminal) -> "Layout":
        count = len(terminal.vessels)
        events = EVENTS_PER_VESSEL * (count + 1 + len(terminal.outages))  # with those of the two ends of the list
        found, near, pushed, stack = np.zeros((4, count + 1), np.int64)
        return Layout(
            stays=np.zeros(count, _STAY),
            events=np.zeros(events, _EVENT),
            found=found,
            near=near,
            pushed=pushed,
            pushes=np.zeros(count, _PUSH),
            companions=np.zeros((count, count if terminal.named_cranes else 0), np.uint16),
            chains=np.zeros((2, count), _CHAIN),
            version=np.ones(1, np.int64),
            stack=stack,
        )
