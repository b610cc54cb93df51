"""Building schedules that must end by a target, crane after crane from the far end of the ship. Compiled.

All cranes go *out* along the ship and may come *back*. The furthest crane leads on the way out and follows on the way
back, so it takes the first tasks of a stack going out and the last ones coming back, and no lower crane holds it up.
Its way out is timed forward from 0, and its way back backward from the target. That leaves the next crane the middle
of each stack, and on each track (see `stacks.py`) a *shadow* at both ends of the time. Take a target of 13, and cranes
at bays 1 and 3 that keep 2 bays apart and move one bay in a unit of time:

                bay 1   bay 3          bay 5
    stack       A (4)   B (5)  C (3)   D (6)
    crane 1             B 0 to 5       D 7 to 13
    shadow      0       7              15          when crane 0 can be there at the soonest

Had crane 1 taken C too, D would end at 16. Had it left B, crane 0 would need 12 and the way, 14 in all.

Clocks are kept less the travel from bay 0, and shadows less that from track 0. So they stand still while a crane moves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.kernels.drafts import (
    BACK,
    CHOICE,
    OUT,
    PARENT,
    REST,
    SPARE,
    TIMES,
    Course,
    furthest_unserved,
    hash_of,
)
from evoquay.representations import helper, kernel

_NOT_BEGUN = -(2**60)
_LIGHT = 4  # neighbours with less than this fraction of the target to do are seldom what fails


class CraneByCrane(NamedTuple):
    """`Drafts` in which one crane decides its share of one stack on each way. Arrays are (drafts, ways, …)."""

    course: Course
    crane: int
    stack: int
    edges: Ints  # by stack: the first place that is left, and the one beyond the last
    shadows: Ints  # by track
    clocks: Ints  # of that crane

    @staticmethod
    def blank(course: Course) -> "CraneByCrane":
        edges = np.array([[course.stack_start[:-1], course.stack_start[1:]]])
        shadows, clocks = np.full((1, 2, course.track.max() + 1), _NOT_BEGUN), np.full((1, 2), _NOT_BEGUN)
        return CraneByCrane(course, len(course.width) - 1, 0, edges, shadows, clocks)

    @property
    def size(self) -> int:
        return len(self.edges)

    @property
    def steps(self) -> int:
        return self.course.track.size

    @property
    def most_children(self) -> int:
        starts = self.course.stack_start
        return int(_shares_of(self.course, starts[self.stack + 1] - starts[self.stack]))

    def branch(self, parent: int, rows: Ints) -> tuple[int, int, int]:
        return _branch(self, parent, rows)

    def children(self, rows: Ints) -> "CraneByCrane":
        course, crane, stack = self.course, self.crane, self.stack
        edges, shadows, clocks = self.edges[rows[:, PARENT]], self.shadows[rows[:, PARENT]], rows[:, TIMES:SPARE].copy()
        edges[:, :, stack] += rows[:, CHOICE:TIMES] * np.array([1, -1])
        beyond = shadows[:, :, course.track[crane, stack] + 1 :]
        np.maximum(beyond, clocks[:, :, None] + course.width[crane], out=beyond)
        if stack + 1 < len(course.way):
            return CraneByCrane(course, crane, stack + 1, edges, shadows, clocks)
        return CraneByCrane(course, crane - 1, 0, edges, shadows, np.full_like(clocks, _NOT_BEGUN))

    def schedule(self, choices: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
        course, cranes = self.course, np.empty_like(self.course.task)
        first, end, outward, homeward = course.stack_start[:-1].copy(), course.stack_start[1:].copy(), [], []
        for step, (out, back) in enumerate(choices):
            from_far_end, stack = divmod(step, len(course.way))
            outward.append(course.task[first[stack] : first[stack] + out])
            homeward.append(course.task[end[stack] - back : end[stack]])
            first[stack], end[stack] = first[stack] + out, end[stack] - back
            crane = len(course.width) - 1 - from_far_end if course.heading > 0 else from_far_end
            cranes[outward[-1]] = cranes[homeward[-1]] = crane
        return np.concatenate(outward + homeward[::-1]), cranes


class _View(NamedTuple):
    """A draft whose crane has come as far as this stack, with clocks that its shadows need not hold yet."""

    shadows: Ints
    crane: int
    stack: int
    clock_out: int
    clock_back: int


@kernel
def _branch(drafts: CraneByCrane, parent: int, children: Ints) -> tuple[int, int, int]:
    course, crane, stack = drafts.course, drafts.crane, drafts.stack
    left, unserved = np.empty(len(course.way), np.int64), np.empty(len(course.way), np.int64)
    count = tried = 0
    while parent < len(drafts.edges):
        edges, clocks = drafts.edges[parent], drafts.clocks[parent]
        first, end = edges[OUT, stack], edges[BACK, stack]
        if tried and tried + _shares_of(course, end - first) > len(children):
            break
        for each in range(len(left)):
            left[each] = course.work_before[edges[BACK, each]] - course.work_before[edges[OUT, each]]
        view, whole = _View(drafts.shadows[parent], crane, stack, clocks[OUT], clocks[BACK]), left[stack]
        begins, ends = _free_from(course, view, crane, stack), _shadow(course, view, BACK, crane, stack)
        for out in range(end - first + 1 if course.works_out else 1):
            fewest_back = end - first - out if crane == 0 else 0
            for back in range(fewest_back, end - first - out + 1 if course.works_back else 1):
                work_out = course.work_before[first + out] - course.work_before[first]
                work_back = course.work_before[end] - course.work_before[end - back]
                if tried == len(children) or (out + back and begins + work_out + work_back + ends > course.target):
                    break
                clock_out = begins + work_out - course.way[stack] if out else view.clock_out
                clock_back = ends + work_back - course.way[stack] if back else view.clock_back
                child = _View(view.shadows, crane, stack, clock_out, clock_back)
                left[stack], tried = whole - work_out - work_back, tried + 1
                spare = _spare_time(course, child, left, unserved)
                if spare >= 0 and _has_time_for_neighbours(course, child, left):
                    row, count = children[count], count + 1
                    row[PARENT], row[CHOICE + OUT], row[CHOICE + BACK], row[SPARE] = parent, out, back, spare
                    row[TIMES + OUT], row[TIMES + BACK], row[REST] = clock_out, clock_back, hash_of(left)
        parent += 1
    return parent, count, tried


@helper
def _shares_of(course: Course, tasks: int) -> int:
    """Return in how many ways a crane can take its share of a stack."""
    return (tasks + 1) * (tasks + 2) // 2 if course.works_out and course.works_back else tasks + 1


@helper
def _shadow(course: Course, view: _View, side: int, crane: int, stack: int) -> int:
    """Return how long after 0, or before the target, a crane can be at a stack, given all that the draft holds."""
    track = course.track[crane, stack]
    shadow = view.shadows[side, track]
    if track > course.track[view.crane, view.stack]:
        shadow = max(shadow, (view.clock_out if side == OUT else view.clock_back) + course.width[view.crane])
    return int(max(0, shadow - course.width[crane] + course.way[stack]))


@helper
def _free_from(course: Course, view: _View, crane: int, stack: int) -> int:
    """Return when a crane can be at a stack on its way out."""
    return int(max(_shadow(course, view, OUT, crane, stack), course.arrival[crane, stack]))


@helper
def _spare_time(course: Course, view: _View, left: Ints, unserved: Ints) -> int:
    """Return the time that the last cranes would have to spare if tasks could be split and cranes never met; or -1.

    Each in turn fills its time at the furthest stacks that still need it.
    """
    furthest, spare = len(left) - 1, 0
    for stack in range(len(left)):
        unserved[stack] = left[stack]
    for crane in range(view.crane, -1, -1):
        furthest = furthest_unserved(unserved, furthest)
        if furthest < 0:
            spare += course.target
            continue
        nearest = view.stack + 1 if crane == view.crane else 0
        out_to_furthest = _free_from(course, view, crane, furthest)
        back_from_furthest, worked = _shadow(course, view, BACK, crane, furthest), 0
        for stack in range(furthest, nearest - 1, -1):
            if unserved[stack]:
                begins, ends = _free_from(course, view, crane, stack), _shadow(course, view, BACK, crane, stack)
                span = course.way[furthest] - course.way[stack]
                # It is at this stack on the way out, on the way back, or on both.
                lost = begins + back_from_furthest if course.works_out else out_to_furthest + ends
                if course.works_out and course.works_back:
                    lost = min(lost, out_to_furthest + ends, begins + ends + span)
                time = course.target - worked - span
                spare = max(0, time - lost)
                work = min(unserved[stack], spare)
                unserved[stack], worked, spare = unserved[stack] - work, worked + work, spare - work
                if time - work <= min(course.arrival[crane, stack], course.arrival[crane, furthest]):
                    break
    return spare if furthest_unserved(unserved, furthest) < 0 else -1


@helper
def _has_time_for_neighbours(course: Course, view: _View, left: Ints) -> bool:
    """Whether stacks that can only be served one at a time still fit between their shadows."""
    for first in range(len(left)):
        work, last = left[first], first
        for stack in range(first + 1, course.last_too_near[first] + 1 if work else 0):
            work, last = work + left[stack], stack if left[stack] else last
        crane = view.crane - (last <= view.stack)
        if _LIGHT * work > course.target and crane >= 0:
            begins = max(course.soonest[crane, first], _shadow(course, view, OUT, crane, first))
            ends = _shadow(course, view, BACK, crane, first)
            if begins + work + course.way[last] - course.way[first] + ends > course.target:
                return False
    return True
