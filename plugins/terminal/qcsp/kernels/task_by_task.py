"""Building schedules that must end by a target, task after task in the order of their starts. Compiled.

Cranes may turn as often as they like. Of all that a crane has done, only its last task can still hold another up, so a
draft is little more than where each crane is and until when. Take a target of 13, and cranes at bays 1 and 3 that keep
2 bays apart and move one bay in a unit of time. Crane 1 has begun B, until 5:

                   bay 1   bay 3   bay 5
    next task      A (4)   C (3)   D (6)
    crane 0 at     0       7       9
    crane 1 at     7       5       7

Crane 0 can be done with A at 4, and no crane need set off for anything else before 5. So the only child is crane 0 on
A: whatever else comes next, it loses nothing by A being done first.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.drafts import (
    CHOICE,
    PARENT,
    REST,
    SPARE,
    TIMES,
    Course,
    furthest_unserved,
    hash_of,
)
from evoquay.representations import helper, kernel

_BAY, _FREE, _HAS_WORKED = range(3)
_NEVER = 2**60


class TaskByTask(NamedTuple):
    """`Drafts` in which one crane begins the next task of one stack. The course must head right."""

    course: Course
    pace: int
    spacing: int
    next_place: Ints  # (drafts, stacks)
    cranes: Ints  # (drafts, 3, cranes): the bay of each, when it is free, and whether it has had a task
    last_start: Ints

    @staticmethod
    def blank(course: Course, ship: ShipArrays) -> "TaskByTask":
        cranes = np.array([[ship.home, ship.ready, 0 * ship.home]], np.int64)
        places = course.stack_start[None, :-1].copy()
        return TaskByTask(course, int(ship.travel), ship.spacing, places, cranes, np.zeros(1, np.int64))

    @property
    def size(self) -> int:
        return len(self.cranes)

    @property
    def steps(self) -> int:
        return len(self.course.task)

    @property
    def most_children(self) -> int:
        return self.course.track.size

    def branch(self, parent: int, rows: Ints) -> tuple[int, int, int]:
        return _branch(self, parent, rows)

    def children(self, rows: Ints) -> "TaskByTask":
        next_place, cranes = self.next_place[rows[:, PARENT]], self.cranes[rows[:, PARENT]]
        each, (crane, stack, start, end) = np.arange(len(rows)), rows[:, CHOICE:SPARE].T
        next_place[each, stack] += 1
        cranes[each, _BAY, crane], cranes[each, _FREE, crane] = self.course.bay[stack], end
        cranes[each, _HAS_WORKED, crane] = True
        return self._replace(next_place=next_place, cranes=cranes, last_start=start.copy())

    def schedule(self, choices: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
        next_place, (order, cranes) = self.course.stack_start.copy(), np.empty((2, self.steps), np.int64)
        for step, (crane, stack) in enumerate(choices):
            order[step] = self.course.task[next_place[stack]]
            cranes[order[step]] = crane
            next_place[stack] += 1
        return order, cranes


@kernel
def _branch(drafts: TaskByTask, parent: int, children: Ints) -> tuple[int, int, int]:
    course, count, tried = drafts.course, 0, 0
    left, unserved = np.empty(len(course.bay), np.int64), np.empty(len(course.bay), np.int64)
    starts, departures = np.empty(course.track.shape, np.int64), np.empty(course.track.shape, np.int64)
    while parent < len(drafts.cranes) and not (tried and tried + starts.size > len(children)):
        places, cranes = drafts.next_place[parent], drafts.cranes[parent]
        for stack in range(len(left)):
            left[stack] = course.work_before[course.stack_start[stack + 1]] - course.work_before[places[stack]]
        soonest_end = _find_starts(drafts, parent, starts, departures)
        for crane in range(len(starts)):
            bay, free, has_worked = cranes[_BAY, crane], cranes[_FREE, crane], cranes[_HAS_WORKED, crane]
            for stack in range(len(left)):
                start = starts[crane, stack]
                if departures[crane, stack] >= soonest_end or tried == len(children):
                    continue
                work, tried = course.work_before[places[stack] + 1] - course.work_before[places[stack]], tried + 1
                cranes[_BAY, crane], cranes[_FREE, crane], cranes[_HAS_WORKED, crane] = (
                    course.bay[stack],
                    start + work,
                    1,
                )
                left[stack] -= work
                spare = _spare_time(course, drafts.pace, cranes, start, left, unserved)
                if spare >= 0 and _has_time_for_neighbours(course, drafts.spacing, cranes, start, left):
                    row, count = children[count], count + 1
                    row[PARENT], row[CHOICE], row[CHOICE + 1], row[SPARE] = parent, crane, stack, spare
                    row[TIMES], row[TIMES + 1], row[REST] = start, start + work, hash_of(left)
                left[stack] += work
            cranes[_BAY, crane], cranes[_FREE, crane], cranes[_HAS_WORKED, crane] = bay, free, has_worked
        parent += 1
    return parent, count, tried


@helper
def _find_starts(drafts: TaskByTask, parent: int, starts: Ints, departures: Ints) -> int:
    """Find for each crane and stack the start, and when cranes must set off for it, if it is in order and in time.

    Returns the soonest that a crane can have done one of those and be back where it is. Nobody need set off later.
    """
    course, cranes, soonest_end = drafts.course, drafts.cranes[parent], _NEVER
    for stack in range(len(course.bay)):
        place, bay = drafts.next_place[parent, stack], course.bay[stack]
        for crane in range(len(starts)):
            departures[crane, stack] = _NEVER
            if place == course.stack_start[stack + 1] or cranes[_FREE, crane] >= soonest_end:
                continue
            longest_way = way = drafts.pace * abs(cranes[_BAY, crane] - bay)
            start = cranes[_FREE, crane] + way
            for other in range(len(starts)):
                push = (bay - cranes[_BAY, other] + drafts.spacing * (other - crane)) * (1 if other > crane else -1)
                if push > 0 and cranes[_HAS_WORKED, other]:
                    start = max(start, cranes[_FREE, other] + push * drafts.pace)
                    longest_way = max(longest_way, push * drafts.pace)
            end = start + course.work_before[place + 1] - course.work_before[place]
            if start >= drafts.last_start[parent] and end <= course.target:
                starts[crane, stack], departures[crane, stack] = start, start - longest_way
                soonest_end = min(soonest_end, max(end + way, start + 1))
    return soonest_end


@helper
def _spare_time(course: Course, pace: int, cranes: Ints, now: int, left: Ints, unserved: Ints) -> int:
    """Return the lowest cranes' time to spare if tasks could be split and cranes never met; or -1."""
    furthest, spare = len(left) - 1, 0
    for stack in range(len(left)):
        unserved[stack] = left[stack]
    for crane in range(cranes.shape[1] - 1, -1, -1):
        furthest = furthest_unserved(unserved, furthest)
        bay, free, worked = cranes[_BAY, crane], cranes[_FREE, crane], 0
        if furthest < 0:
            spare += course.target - max(free, now)
        for stack in range(furthest, -1, -1):
            if unserved[stack]:
                begins = max(now, free + pace * min(abs(bay - course.bay[stack]), abs(bay - course.bay[furthest])))
                spare = max(0, course.target - begins - worked - course.way[furthest] + course.way[stack])
                work = min(unserved[stack], spare)
                unserved[stack], worked, spare = unserved[stack] - work, worked + work, spare - work
                if not spare:
                    break
    return spare if furthest_unserved(unserved, furthest) < 0 else -1


@helper
def _has_time_for_neighbours(course: Course, spacing: int, cranes: Ints, now: int, left: Ints) -> bool:
    """Whether stacks that can only be served one at a time can still be done, after whoever is there now."""
    for first in range(len(left)):
        work, begins = 0, now
        for stack in range(first, course.last_too_near[first] + 1):
            work += left[stack]
        for crane in range(cranes.shape[1] if work else 0):
            if cranes[_HAS_WORKED, crane] and 0 <= cranes[_BAY, crane] - course.bay[first] < spacing:
                begins = max(begins, cranes[_FREE, crane])
        if begins + work > course.target:
            return False
    return True
