"""Finding positions for vessels whose times are given, by a compiled depth-first search from the bottom of the quay.

Only the moments at which somebody moors matter; each is a *column*, and its *floor* is how far it has been filled. Take
a quay of 5, and A (2 long, in columns 0 and 1), B (3, in column 0) and C (2, in column 1):

    column  0  1
    slack   0  1     the quay, less the floor and all who are still to come

The search takes the column with the least slack among those in a *valley*, a stretch of one floor with none lower
beside it. Either one of its vessels that lies wholly in the valley goes on that floor, or else the floor is raised and
slack is lost. Column 0 has none to lose, so it gets A or B. A negative slack ends a branch.
"""

from typing import NamedTuple

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, START, TerminalArrays
from evoquay.representations import Stream, below, helper, kernel

UNPLACED = -1
_HIGH = 2**60
_SEARCHES, _STEPS_FOR_A_VESSEL = 8, 8  # a search that has gone wrong early seldom recovers


def with_positions(terminal: TerminalArrays, timetable: Ints, stream: Stream) -> Ints | None:
    """Return a placement with these starts and cranes, if a few short searches find one. Only the quay limits them."""
    packing = Packing.of(timetable[START], terminal.ends(timetable), terminal.length, terminal.quay + terminal.hull_gap)
    for _ in range(_SEARCHES):
        if pack(packing, _STEPS_FOR_A_VESSEL * len(packing.order), stream):
            return np.array([timetable[START], packing.position + 1, timetable[CRANES]])
    return None


class Packing(NamedTuple):
    """A packing search's state. By vessel: `length`, `first` column, `end` beyond its last, and `position` from 0."""

    quay: int
    length: Ints
    first: Ints
    end: Ints
    position: Ints
    floor: Ints  # by column, as is the next
    to_come: Ints
    order: Ints  # in which vessels are tried
    choice: Ints  # by depth, as are the next two: the slot of `order` that was placed, or its length for a raised floor
    column: Ints
    level: Ints

    @staticmethod
    def of(starts: Ints, ends: Ints, lengths: Ints, quay: int) -> "Packing":
        moments = np.unique(starts)
        # A moment is no column if nobody leaves before the next, for that holds the same vessels and more.
        leave_before = np.searchsorted(np.sort(ends), moments, "right")
        moments = moments[np.diff(leave_before, append=len(ends)) > 0]
        floor, to_come = np.zeros((2, len(moments)), np.int64)
        depths = np.zeros((3, 8 * len(starts)), np.int64)
        first, end = np.searchsorted(moments, starts), np.searchsorted(moments, ends)
        return Packing(quay, lengths.copy(), first, end, 0 * first, floor, to_come, np.arange(len(starts)), *depths)


@kernel
def pack(packing: Packing, most_steps: int, stream: Stream) -> bool:
    """Run one search with its own random order, and return whether it has placed all vessels."""
    count = len(packing.order)
    _start(packing, stream)
    depth, slot, placed = 0, 0, 0
    for _ in range(most_steps):
        if slot == 0:
            packing.column[depth] = _tightest_in_a_valley(packing)
            packing.level[depth] = packing.floor[packing.column[depth]]
        slot = _next_choice(packing, packing.column[depth], slot)
        if slot <= count and depth + 1 < len(packing.choice) and _make(packing, packing.column[depth], slot):
            packing.choice[depth], placed = slot, placed + (slot < count)
            depth, slot = depth + 1, 0
            if placed == count:
                return True
        elif depth == 0:
            return False
        else:
            depth -= 1
            _take_back(packing, depth)
            slot, placed = packing.choice[depth] + 1, placed - (packing.choice[depth] < count)
    return False


@helper
def _start(packing: Packing, stream: Stream) -> None:
    for column in range(len(packing.floor)):
        packing.floor[column] = packing.to_come[column] = 0
    for vessel in range(len(packing.order)):
        packing.position[vessel], other = UNPLACED, below(stream, vessel + 1)
        packing.order[vessel], packing.order[other] = packing.order[other], packing.order[vessel]
        for column in range(packing.first[vessel], packing.end[vessel]):
            packing.to_come[column] += packing.length[vessel]


@helper
def _height(packing: Packing, column: int) -> int:
    """Return a column's floor. A column that is finished, or out of range, counts as a wall."""
    return packing.floor[column] if 0 <= column < len(packing.floor) and packing.to_come[column] else _HIGH


@helper
def _stretch_around(packing: Packing, column: int) -> tuple[int, int]:
    """Return the run of columns with this one's floor: its first column, and the one beyond its last."""
    first, end = column, column + 1
    while _height(packing, first - 1) == packing.floor[column]:
        first -= 1
    while _height(packing, end) == packing.floor[column]:
        end += 1
    return first, end


@helper
def _tightest_in_a_valley(packing: Packing) -> int:
    tightest, most, first = 0, -1, 0
    while first < len(packing.floor):
        level, end = _height(packing, first), first + 1
        if level < _HIGH:
            end = _stretch_around(packing, first)[1]
            if _height(packing, first - 1) > level and _height(packing, end) > level:
                for column in range(first, end):
                    if level + packing.to_come[column] > most:
                        tightest, most = column, level + packing.to_come[column]
        first = end
    return tightest


@helper
def _next_choice(packing: Packing, column: int, slot: int) -> int:
    """Find, from that slot of the order on, the first vessel of the column that lies wholly in its valley."""
    first, end = _stretch_around(packing, column)
    while slot < len(packing.order):
        vessel = packing.order[slot]
        if (
            packing.position[vessel] == UNPLACED
            and first <= packing.first[vessel] <= column < packing.end[vessel] <= end
        ):
            break
        slot += 1
    return slot


@helper
def _make(packing: Packing, column: int, slot: int) -> bool:
    """Place a vessel; or raise the floor to the next that a vessel could rest on, if the slack allows."""
    level = packing.floor[column]
    if slot < len(packing.order):
        vessel = packing.order[slot]
        packing.position[vessel] = level
        _fill(packing, vessel, packing.length[vessel])
        return True
    first, end = _stretch_around(packing, column)
    raised = min(_height(packing, first - 1), _height(packing, end))
    for vessel in range(len(packing.order)):
        is_beside = (
            first <= packing.first[vessel]
            and packing.end[vessel] <= end
            and not packing.first[vessel] <= column < packing.end[vessel]
        )
        if is_beside and packing.position[vessel] == UNPLACED:
            raised = min(raised, level + packing.length[vessel])
    if raised + packing.to_come[column] > packing.quay:
        return False
    packing.floor[column] = raised
    return True


@helper
def _take_back(packing: Packing, depth: int) -> None:
    if packing.choice[depth] < len(packing.order):
        vessel = packing.order[packing.choice[depth]]
        packing.position[vessel] = UNPLACED
        _fill(packing, vessel, -packing.length[vessel])
    else:
        packing.floor[packing.column[depth]] = packing.level[depth]


@helper
def _fill(packing: Packing, vessel: int, length: int) -> None:
    for column in range(packing.first[vessel], packing.end[vessel]):
        packing.floor[column] += length
        packing.to_come[column] -= length
