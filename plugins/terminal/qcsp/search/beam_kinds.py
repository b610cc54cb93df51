"""The kinds of schedule that a beam can build for a ship: which to try next, for what target, and how wide.

Say the best makespan is 120, and a kind's floor is 100. Its stride is half the way, so it aims at 110. If it fails, it
aims at 115, then 118, then 119; and each failure there widens it. If it succeeds, the stride doubles. If it fails at
110 although it kept every draft, that is a refutation, and its floor becomes 111.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from evoquay.core import Floats
from evoquay.plugins.terminal.qcsp.bound import lower_bound
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.crane_by_crane import CraneByCrane
from evoquay.plugins.terminal.qcsp.kernels.drafts import BACK, OUT, Course, Drafts
from evoquay.plugins.terminal.qcsp.kernels.task_by_task import TaskByTask
from evoquay.plugins.terminal.qcsp.search.beam_attempt import Attempt

_FREE_TURNS = 1, ()  # as a heading and its ways
_NOISES = (0.05, 0.2, 0.5)  # in mean task times
_ORDERS_TRIED = 300  # refutations of one target, where tasks could be stacked in other orders
_AT_THE_FLOOR = 0.1  # the share of the trials that aim as low as can be


class BeamSettings(NamedTuple):
    """The parameters of `qcsp-beam` that have these names."""

    width: int
    widening: float
    returning: float
    turning: float


@dataclass
class _Kind:
    """A kind of schedule, and the state of the search for it. No target below `floor` is worth trying.

    Without `ways`, cranes turn freely. A sweep to the right is the way out of one kind, and the way back of another,
    which builds it from the other end.
    """

    heading: int
    ways: tuple[int, ...]
    effort: float
    width: float
    floor: int
    stride: int = 2**30  # how far below the best makespan it aims
    spent: int = 0
    refutations: Counter[int] = field(default_factory=Counter)  # by target

    def covers(self, other: "_Kind") -> bool:
        """Whether it can make all the other's schedules."""
        return other is self or not self.ways or (len(other.ways) == 1 and self._sweeps >= other._sweeps)

    @property
    def _sweeps(self) -> set[int]:
        return {self.heading if way == OUT else -self.heading for way in self.ways}


class Trial(NamedTuple):
    """An attempt, with the kind of schedule and the course that it builds."""

    kind: _Kind
    course: Course
    attempt: Attempt


class ScheduleKinds:
    """The kinds of schedule for one ship. `known` is always the makespan to beat."""

    def __init__(self, ship: Ship, settings: BeamSettings) -> None:
        self._ship, self._widening, bound = ShipArrays.of(ship), settings.widening, lower_bound(ship)
        sweeps = {(OUT,): 1, (BACK,): 1, (OUT, BACK): settings.returning}
        efforts = {(heading, ways): effort for ways, effort in sweeps.items() for heading in (1, -1)}
        efforts[_FREE_TURNS] = settings.turning
        self._kinds = [
            _Kind(heading, ways, effort, settings.width, bound) for (heading, ways), effort in efforts.items() if effort
        ]

    @property
    def spent(self) -> int:
        """The evaluations that all its beams have made."""
        return sum(each.spent for each in self._kinds)

    def may_beat(self, known: int) -> bool:
        return any(each.floor < known for each in self._kinds)

    def next_trial(self, known: int, rng: np.random.Generator) -> Trial:
        """Start a trial of the kind that is furthest behind its effort.

        A tight target drops hopeless drafts soonest.
        """
        ship = self._ship
        kind = min((each for each in self._kinds if each.floor < known), key=lambda each: each.spent / each.effort)
        kind.stride = min(kind.stride, (known - kind.floor + 1) // 2)
        target = kind.floor if rng.random() < _AT_THE_FLOOR else known - kind.stride
        course = Course.of(ship, _random_stack_order(ship, rng), kind.heading, kind.ways, target)
        drafts: Drafts = CraneByCrane.blank(course) if kind.ways else TaskByTask.blank(course, ship)
        return Trial(kind, course, Attempt(drafts, kind.width, ship.time.mean() * rng.choice(_NOISES)))

    def learn_from(self, trial: Trial, known: int, *, is_met: bool) -> None:
        kind, course, attempt = trial
        if is_met:
            kind.stride *= 2
            return
        kind.stride = max(1, kind.stride // 2)
        if attempt.has_kept_all and attempt.has_failed:
            kind.refutations[course.target] += 1
            if kind.refutations[course.target] >= _ORDERS_TRIED or not _has_free_order(self._ship, course):
                for each in filter(kind.covers, self._kinds):
                    each.floor = max(each.floor, course.target + 1)
        elif course.target == known - 1:
            kind.width = attempt.width * self._widening


def _random_stack_order(ship: ShipArrays, rng: np.random.Generator) -> Floats:
    """Draw sort keys by which each task comes after its predecessors."""
    keys = rng.random(len(ship.bay))
    for task in np.argsort(ship.sweep_rank).tolist():
        later = ship.successors[ship.successor_starts[task] : ship.successor_starts[task + 1]]
        keys[later] = np.maximum(keys[later], keys[task] + 1e-9)
    return keys


def _has_free_order(ship: ShipArrays, course: Course) -> bool:
    """Whether some stack could be handled in another order."""
    earlier = np.repeat(np.arange(len(ship.bay)), np.diff(ship.successor_starts))
    place = np.argsort(course.task)
    follows_directly = place[ship.successors] == place[earlier] + 1
    fixed_places = {*place[ship.successors][follows_directly].tolist(), *course.stack_start[:-1].tolist()}
    return len(fixed_places) < len(ship.bay)
