"""Dividing a ship at a gap in its work, so that the cranes on each side can be planned by themselves.

A beam over the whole ship must be lucky on both sides at once, and with one kind of schedule. `known` is always the
makespan to beat.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.instance import Pair, Ship
from evoquay.plugins.terminal.qcsp.search.beam_kinds import BeamSettings, ScheduleKinds, Trial

_DRAFTS_DECODED = 8


class Section:
    """Some tasks and the cranes that serve them, with schedules that end by `target_met`."""

    def __init__(self, ship: Ship, tasks: Ints, cranes: range, settings: BeamSettings) -> None:
        self.kinds = ScheduleKinds(_part_of(ship, tasks.tolist(), cranes), settings)
        self.tasks, self._first_crane = tasks, cranes.start
        self.target_met = np.inf
        self.schedules: list[tuple[Ints, Ints]] = []

    def keep(self, trial: Trial) -> None:
        """Take a trial's schedules in the ship's numbers: the tasks in order, and a crane for each of `tasks`."""
        drafts = trial.attempt.schedules(_DRAFTS_DECODED)
        self.schedules = [(self.tasks[order], self._first_crane + cranes) for order, cranes in drafts]
        self.target_met = trial.course.target


class Division:
    """Sections that make up a ship."""

    def __init__(self, *sections: Section) -> None:
        self._sections = sections

    @property
    def spent(self) -> int:
        """The evaluations that its beams have made."""
        return sum(each.kinds.spent for each in self._sections)

    @property
    def target_met(self) -> float:
        """The lowest target that all its sections have met."""
        return max(each.target_met for each in self._sections)

    def may_beat(self, known: int) -> bool:
        return all(each.target_met < known or each.kinds.may_beat(known) for each in self._sections)

    def next_section(self, known: int) -> Section:
        """Return the section that has had least effort, of those that have yet to beat the makespan."""
        return min((each for each in self._sections if each.target_met >= known), key=lambda each: each.kinds.spent)

    def schedules(self) -> tuple[Ints, Ints]:
        """Return two arrays of (schedules, tasks): the order of the tasks, and the crane of each."""
        count = max(len(each.schedules) for each in self._sections)
        orders, cranes = np.empty((2, count, sum(len(each.tasks) for each in self._sections)), np.int64)
        for row in range(count):
            chosen = [each.schedules[row % len(each.schedules)] for each in self._sections]
            orders[row] = np.concatenate([order for order, _ in chosen])
            for section, (_, own_cranes) in zip(self._sections, chosen, strict=True):
                cranes[row, section.tasks] = own_cranes
        return orders, cranes

    def forget(self) -> None:
        """Drop schedules that the decoder has found to be late."""
        for each in self._sections:
            each.target_met = np.inf


def whole(ship: Ship, settings: BeamSettings) -> Division:
    """Return the division that has the whole ship as one section."""
    return Division(Section(ship, np.arange(ship.tasks), range(ship.cranes), settings))


def halves(ship: Ship, settings: BeamSettings, known: int) -> Iterator[Division]:
    """Yield the ways to divide the ship in two.

    It is cut between bays more than the margin apart, if no pair joins the sides and each may have cranes enough.
    """
    bays, times = np.array(ship.bays), np.array(ship.times)
    pairs = np.array([*ship.before, *ship.apart], np.int64).reshape(-1, 2)
    for last, first in pairwise(sorted(set(ship.bays))):
        is_left = bays <= last
        if first - last <= ship.margin or (is_left[pairs[:, 0]] != is_left[pairs[:, 1]]).any():
            continue
        for cranes in range(1, ship.cranes):
            if max(times[is_left].sum() / cranes, times[~is_left].sum() / (ship.cranes - cranes)) < known:
                left = Section(ship, np.flatnonzero(is_left), range(cranes), settings)
                yield Division(left, Section(ship, np.flatnonzero(~is_left), range(cranes, ship.cranes), settings))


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
