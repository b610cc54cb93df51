"""Dividing a ship at empty bays, so that the cranes on each side can be planned by themselves.

A beam over the whole ship must be lucky on both sides at once, and with one kind of schedule.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.instance import Pair, Ship
from evoquay.plugins.terminal.qcsp.search.beam_kinds import Kinds, Policy, Trial

_DRAFTS_DECODED = 8


class Section:
    """Some tasks and the cranes that serve them, with schedules that end by `makespan`."""

    def __init__(self, ship: Ship, tasks: Ints, cranes: range, policy: Policy) -> None:
        self.kinds = Kinds(_part_of(ship, tasks.tolist(), cranes), policy)
        self.tasks, self._first_crane = tasks, cranes.start
        self.makespan = np.inf
        self.schedules: list[tuple[Ints, Ints]] = []

    def keep(self, trial: Trial) -> None:
        """Its schedules, with the whole ship's numbers: the tasks in order, and the crane of each of `tasks`."""
        drafts = trial.attempt.schedules(_DRAFTS_DECODED)
        self.schedules = [(self.tasks[order], self._first_crane + cranes) for order, cranes in drafts]
        self.makespan = trial.course.target


class Division:
    """Sections that make up a ship. The whole ship is a division with one."""

    def __init__(self, *sections: Section) -> None:
        self._sections = sections

    @property
    def spent(self) -> int:
        return sum(each.kinds.spent for each in self._sections)

    @property
    def makespan(self) -> float:
        """That which its sections promise together."""
        return max(each.makespan for each in self._sections)

    def may_beat(self, known: int) -> bool:
        return all(each.makespan < known or each.kinds.may_beat(known) for each in self._sections)

    def next_section(self, known: int) -> Section:
        """Of those that are in the way."""
        return min((each for each in self._sections if each.makespan >= known), key=lambda each: each.kinds.spent)

    def schedules(self) -> tuple[Ints, Ints]:
        """(schedules, tasks): the order of the tasks, and the crane of each."""
        count = max(len(each.schedules) for each in self._sections)
        rows = [[each.schedules[row % len(each.schedules)] for each in self._sections] for row in range(count)]
        orders, cranes = np.array([np.concatenate(row, axis=1) for row in rows]).swapaxes(0, 1)
        return orders, cranes[:, np.argsort(np.concatenate([each.tasks for each in self._sections]))]

    def forget(self) -> None:
        """The promise was not kept."""
        for each in self._sections:
            each.makespan = np.inf


def whole(ship: Ship, policy: Policy) -> Division:
    """Not divided."""
    return Division(Section(ship, np.arange(ship.tasks), range(ship.cranes), policy))


def halves(ship: Ship, policy: Policy, known: int) -> Iterator[Division]:
    """Wherever a crane on each side can work undisturbed, and both sides may have cranes enough."""
    bays, times = np.array(ship.bays), np.array(ship.times)
    for last, first in pairwise(sorted(set(ship.bays))):
        left, right = np.flatnonzero(bays <= last), np.flatnonzero(bays >= first)
        for cranes in range(1, ship.cranes if first - last > ship.margin else 0):
            if max(times[left].sum() / cranes, times[right].sum() / (ship.cranes - cranes)) < known:
                yield Division(
                    Section(ship, left, range(cranes), policy), Section(ship, right, range(cranes, ship.cranes), policy)
                )


def _part_of(ship: Ship, tasks: list[int], cranes: range) -> Ship:
    number = {task: place for place, task in enumerate(tasks)}

    def within(pairs: list[Pair]) -> list[Pair]:
        return [(number[one], number[other]) for one, other in pairs if one in number and other in number]

    return replace(
        ship,
        times=[ship.times[task] for task in tasks],
        bays=[ship.bays[task] for task in tasks],
        ready_times=[ship.ready_times[crane] for crane in cranes],
        starting_bays=[ship.starting_bays[crane] for crane in cranes],
        before=within(ship.before),
        apart=within(ship.apart),
        names=None,
        own_bays=None,
    )
