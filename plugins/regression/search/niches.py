"""The best formulas of each length."""

import bisect
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from evoquay.plugins.regression.normal_form import Node
from evoquay.plugins.regression.writing import WEIGHT
from evoquay.representations import Program

_GLUE = {"+", "-", "*", "/", WEIGHT}
_SAME = 1e-4  # formulas whose errors are so near are most likely one, written in two ways


class Member(NamedTuple):
    """A formula with its error."""

    error: float
    program: Program


def length(nodes: Sequence[Node]) -> int:
    """Its columns, functions and powers. Constants do not count, as a fit may yet drop them."""
    return sum([isinstance(node, str) and node not in _GLUE for node in nodes])


class Niches:
    """So that long formulas cannot crowd out the short ones from which better ones grow."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._members: dict[int, list[Member]] = {}

    def wants(self, length: int, error: float) -> bool:
        """Whether such a formula would join."""
        members = self._members.get(length, [])
        has_room = len(members) < self._room or error < members[-1].error
        return has_room and not any(abs(error / each.error - 1) < _SAME for each in members)

    def add(self, length: int, member: Member) -> None:
        """In place of the worst, if there is no room."""
        members = self._members.setdefault(length, [])
        bisect.insort(members, member, key=lambda each: each.error)
        del members[self._room :]

    def least_error(self, length: int) -> float:
        """Of the formulas that are no longer."""
        return min(
            (members[0].error for each, members in self._members.items() if each <= length), default=float("inf")
        )

    def __iter__(self) -> Iterator[tuple[int, Member]]:
        return ((length, member) for length, members in self._members.items() for member in members)
