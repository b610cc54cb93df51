"""The kinds of schedule that a beam can build for a ship: which to try next, for what target, and how wide."""

from dataclasses import dataclass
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

_NOISES = (0.05, 0.2, 0.5)  # in mean task times
_ORDERS_TRIED = 300
_AT_THE_FLOOR = 0.1


class Policy(NamedTuple):
    """The parameters of `qcsp-beam` that have these names."""

    width: int
    widening: float
    returning: float
    turning: float


@dataclass
class _Kind:
    """A kind of schedule, and how the search for it stands. No target below `floor` is worth trying.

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
    refutations: int = 0

    def covers(self, other: "_Kind") -> bool:
        """Whether it can make all the other's schedules."""
        return other is self or not self.ways or (len(other.ways) == 1 and self._sweeps >= other._sweeps)

    @property
    def _sweeps(self) -> set[int]:
        return {self.heading if way == OUT else -self.heading for way in self.ways}


class Trial(NamedTuple):
    """An attempt, and what it is for."""

    kind: _Kind
    course: Course
    attempt: Attempt


class Kinds:
    """All those of one ship. `known` is always the makespan to beat."""

    def __init__(self, ship: Ship, policy: Policy) -> None:
        self._ship, self._widening, bound = ShipArrays.of(ship), policy.widening, lower_bound(ship)
        efforts = {(OUT,): 1, (BACK,): 1, (OUT, BACK): policy.returning}
        kinds = [(heading, ways, effort) for ways, effort in efforts.items() for heading in (1, -1)]
        self._kinds = [_Kind(*each, policy.width, bound) for each in (*kinds, (1, (), policy.turning)) if each[2]]

    @property
    def spent(self) -> int:
        """In evaluations."""
        return sum(each.spent for each in self._kinds)

    def may_beat(self, known: int) -> bool:
        return any(each.floor < known for each in self._kinds)

    def next_trial(self, known: int, rng: np.random.Generator) -> Trial:
        """A few aim as low as can be, since a tight target drops hopeless drafts soonest."""
        ship = self._ship
        kind = min((each for each in self._kinds if each.floor < known), key=lambda each: each.spent / each.effort)
        kind.stride = min(kind.stride, (known - kind.floor + 1) // 2)
        target = kind.floor if rng.random() < _AT_THE_FLOOR else known - kind.stride
        course = Course.of(ship, _random_turns(ship, rng), kind.heading, kind.ways, target)
        drafts: Drafts = CraneByCrane.blank(course) if kind.ways else TaskByTask.blank(course, ship)
        return Trial(kind, course, Attempt(drafts, kind.width, ship.time.mean() * rng.choice(_NOISES)))

    def learn_from(self, trial: Trial, known: int, *, is_met: bool) -> None:
        kind, course, attempt = trial
        if is_met:
            kind.stride *= 2
            return
        kind.stride = max(1, kind.stride // 2)
        if attempt.has_kept_all and attempt.has_failed:
            kind.refutations += 1
            if kind.refutations >= _ORDERS_TRIED or not _has_free_order(self._ship, course):
                for each in filter(kind.covers, self._kinds):
                    each.floor = max(each.floor, course.target + 1)
        elif course.target == known - 1:
            kind.width = attempt.width * self._widening


def _random_turns(ship: ShipArrays, rng: np.random.Generator) -> Floats:
    """Keys by which each task comes after its predecessors."""
    turns = rng.random(len(ship.bay))
    for task in np.argsort(ship.sweep_rank).tolist():
        later = ship.successors[ship.successor_starts[task] : ship.successor_starts[task + 1]]
        turns[later] = np.maximum(turns[later], turns[task] + 1e-9)
    return turns


def _has_free_order(ship: ShipArrays, course: Course) -> bool:
    """Whether some stack could be handled in another order."""
    earlier = np.repeat(np.arange(len(ship.bay)), np.diff(ship.successor_starts))
    place = np.argsort(course.task)
    is_tied = np.zeros(len(ship.bay) + 1, bool)
    is_tied[place[ship.successors][place[ship.successors] == place[earlier] + 1]] = is_tied[course.stack_start] = True
    return not is_tied.all()
