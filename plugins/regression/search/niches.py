"""The population of the search for formulas, which keeps the best few of each length."""

import bisect
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evoquay.plugins.regression.normal_form import Node
from evoquay.plugins.regression.writing import WEIGHT
from evoquay.representations import Program

_GLUE = {"+", "-", "*", "/", WEIGHT}
_SAME = 1e-4  # formulas whose errors are so near are most likely one, written in two ways
_EXPECTED_GAIN = 0.05  # of the error, for each step in length


class Member(NamedTuple):
    """A formula with its error."""

    error: float
    program: Program


def length_of(nodes: Sequence[Node]) -> int:
    """Count a formula's columns, functions and powers. Constants do not count, as a fit may yet drop them."""
    return sum([isinstance(node, str) and node not in _GLUE for node in nodes])


class Niches:
    """Keeps the best few formulas of each length, so that long ones cannot crowd out the short ones."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._members: dict[int, list[Member]] = {}

    def __bool__(self) -> bool:
        return bool(self._members)

    def wants(self, length: int, error: float) -> bool:
        """Whether a formula of this length and error would be kept: it is good enough, and no duplicate."""
        members = self._members.get(length, [])
        has_room = error < (members[-1].error if len(members) == self._room else math.inf)
        return has_room and not any(abs(error / each.error - 1) < _SAME for each in members)

    def add(self, length: int, member: Member) -> None:
        """Add a formula to the niche for its length, dropping the worst if that is full."""
        members = self._members.setdefault(length, [])
        bisect.insort(members, member, key=lambda each: each.error)
        del members[self._room :]

    def least_error(self, longest: float = math.inf) -> float:
        """Return the least error among the formulas whose length is at most `longest`."""
        return min((each[0].error for length, each in self._members.items() if length <= longest), default=math.inf)

    def parents(self, count: int, rng: np.random.Generator) -> list[Program]:
        """Select parents by tournaments of two, on how far each error lags behind what its length should achieve."""
        programs, lags, least = [], [], math.inf
        for length, members in sorted(self._members.items()):
            scaled = [math.log(each.error) + _EXPECTED_GAIN * length for each in members]
            least = min(least, scaled[0])
            programs += [each.program for each in members]
            lags += [each - least for each in scaled]
        return [programs[min(pair, key=lags.__getitem__)] for pair in rng.integers(len(lags), size=(count, 2)).tolist()]
