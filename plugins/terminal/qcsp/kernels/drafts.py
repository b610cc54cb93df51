"""The types and helpers that both beam builders share. A *draft* is a partial schedule."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.representations import helper

OUT, BACK = range(2)
# The columns of a child's row: two say what was chosen, and two are times. `REST` is a hash of the work that is left.
PARENT, CHOICE, TIMES, SPARE, REST, CHILD_COLUMNS = 0, 1, 3, 5, 6, 7
_HASH_BASE = 1_000_003


class Course(NamedTuple):
    """A ship as seen from the end at which the way out begins. Stacks and cranes count from there."""

    target: int
    heading: int  # of the way out: 1 to the right, -1 to the left
    works_out: bool  # whether cranes handle tasks on the way out
    works_back: bool
    task: Ints  # by place, as is the next
    work_before: Ints
    stack_start: Ints  # by stack, as are the next three
    bay: Ints
    way: Ints  # the travel from bay 0
    last_too_near: Ints  # the last stack that no second crane can work at meanwhile
    width: Ints  # by crane: the travel across the room that those below it need
    track: Ints  # (cranes, stacks), as are the next two
    arrival: Ints  # from its starting bay
    soonest: Ints  # of this crane or a lower one, at this stack or one that is too near

    @staticmethod
    def of(ship: ShipArrays, stack_order: Floats, heading: int, ways: tuple[int, ...], target: int) -> "Course":
        """Build a ship's course. Within a bay, tasks are handled in the order of their keys in `stack_order`."""
        pace, offsets = int(ship.travel), ship.spacing * np.arange(len(ship.home))
        task = np.lexsort((stack_order, heading * ship.bay))
        bay, stack_start = np.unique(heading * ship.bay[task], return_index=True)
        last_too_near = np.searchsorted(bay, bay + ship.spacing) - 1
        arrival = (ship.ready.astype(np.int64)[:, None] + pace * abs(heading * ship.home[:, None] - bay))[::heading]
        nearby = np.column_stack([arrival[:, first : last + 1].min(axis=1) for first, last in enumerate(last_too_near)])
        return Course(
            target=target,
            heading=heading,
            works_out=OUT in ways,
            works_back=BACK in ways,
            task=task,
            work_before=np.cumsum([0, *ship.time[task].astype(np.int64)]),
            stack_start=np.append(stack_start, len(task)),
            bay=bay,
            way=pace * bay,
            last_too_near=last_too_near,
            width=pace * offsets,
            track=np.unique(bay - offsets[:, None], return_inverse=True)[1].reshape(len(offsets), -1),
            arrival=arrival.copy(),
            soonest=np.minimum.accumulate(nearby).copy(),
        )


class Drafts(Protocol):
    """The partial schedules in the beam at one step."""

    @property
    def size(self) -> int:
        """The number of drafts."""

    @property
    def steps(self) -> int:
        """The number of steps in a whole schedule."""

    @property
    def most_children(self) -> int:
        """The most children that one draft can have."""

    def branch(self, parent: int, rows: Ints) -> tuple[int, int, int]:
        """Fill a row for each child that may still meet the target, from that parent on.

        It tries as many as there are rows.

        Returns the next parent, the rows filled and the children tried.
        """

    def children(self, rows: Ints) -> Self:
        """Return the drafts of the next step that these rows describe."""

    def schedule(self, choices: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
        """Return the order of the tasks and the crane of each, from the two numbers that were chosen in each step."""


@helper
def hash_of(left: Ints) -> int:
    """Return a hash of the work that is left in each stack."""
    value = 0
    for work in left:
        value = value * _HASH_BASE + work
    return value


@helper
def furthest_unserved(unserved: Ints, stack: int) -> int:
    """Return the last stack up to this one that still has work; or -1."""
    while stack >= 0 and not unserved[stack]:
        stack -= 1
    return stack
