"""A schedule of passes, held so that it is quick to change and to time.

The tasks of each bay form a *stack* in the order in which they are handled, and a layer's tasks in a bay
are one stretch of it: a *cell*. A move shifts the boundary between two cells, and timing looks at
cells alone, however many tasks they hold.

Take one pass to the right, by cranes at bays 1 and 3 that keep 2 bays apart and move one bay in a unit of time:

                       stack 0   stack 1   stack 2
                       bay 1     bay 3     bay 5     load  finish
    layer 0, crane 1             B (5)     D (6)     11    13
    layer 1, crane 0   A (4)     C (3)               7     10

A to D have the *places* 0 to 3. A cell's *track* is its bay less 2 for each crane below its own: 1 for A and B,
3 for C and D. A cell holds up lower cranes on higher tracks, until its end plus the way between the tracks: that
is its *shadow*. B ends at 5, so C starts at 5 + (3 − 1) = 7, though its crane could be there at 6.

`shift(stack=1, giver=0, taker=1, count=1)` makes B and C one cell. Crane 0 then ends at 14, and crane 1 at 8.
"""

from typing import NamedTuple

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.representations import helper

_LONG_AGO = -(2**60)
_ON_LOWER, _ON_HIGHER = range(2)  # the two sides of a shadow: the cranes that it falls on


class Stacks(NamedTuple):
    """A schedule of passes, held by stack.

    Stacks are numbered along the ship, and places run on from one to the next.
    """

    bay: Ints  # by stack
    stack_start: Ints  # by stack: its first place
    task: Ints  # by place, from here on
    stack: Ints
    layer: Ints
    work_before: Ints  # the time of the tasks in all earlier places
    first: Ints  # (layers, stacks): a cell's first place
    size: Ints  # (layers, stacks)
    task_count: Ints  # by layer, from here on
    crane: Ints
    heading: Ints  # 1 to the right, -1 to the left
    load: Ints  # by crane
    track: Ints  # (cranes, stacks): the rank of bay − spacing · crane among all such values

    @staticmethod
    def of(ship: ShipArrays, passes: int, genome: Ints) -> "Stacks":
        cranes, layer_by_task, first_goes_left = len(ship.home), genome[:-1], genome[-1]
        task = np.lexsort((ship.sweep_rank, layer_by_task, ship.bay))
        bay, stack = np.unique(ship.bay[task], return_inverse=True)
        stack_start = np.searchsorted(stack, np.arange(len(bay) + 1))
        layer, layers = layer_by_task[task], np.arange(passes * cranes)
        size = np.zeros((len(layers), len(bay)), np.int64)
        np.add.at(size, (layer, stack), 1)
        goes_left = (layers // cranes + first_goes_left) % 2
        crane = np.where(goes_left, layers % cranes, cranes - 1 - layers % cranes)
        times = ship.time[task].astype(np.int64)
        _, track = np.unique(bay - ship.spacing * np.arange(cranes)[:, None], return_inverse=True)
        return Stacks(
            bay=bay,
            stack_start=stack_start,
            task=task,
            stack=stack,
            layer=layer,
            work_before=np.cumsum([0, *times.tolist()]),
            first=stack_start[:-1] + np.cumsum(size, axis=0) - size,
            size=size,
            task_count=size.sum(axis=1),
            crane=crane,
            heading=np.where(goes_left, -1, 1),
            load=np.bincount(crane[layer], times, cranes).astype(np.int64),
            track=track.reshape(cranes, -1),
        )


class Timing(NamedTuple):
    """Working space for `time_cells`, and its results by crane."""

    finish: Ints  # -1 for a crane without tasks
    travel: Ints  # the time that it spends moving or not yet ready
    position: Ints
    ends: Ints  # (sides, tracks): when the current layer is done there, less the way from one end or the other
    shadows: Ints  # (sides, cranes, tracks): until when a crane holds up lower ones, and higher ones

    @staticmethod
    def blank(stacks: Stacks) -> "Timing":
        cranes, tracks = len(stacks.load), stacks.track.max() + 1
        finish, travel, position = np.zeros((3, cranes), np.int64)
        ends, shadows = np.full((2, tracks), _LONG_AGO), np.zeros((2, cranes, tracks), np.int64)
        return Timing(finish, travel, position, ends, shadows)


@helper
def shift(stacks: Stacks, stack: int, giver: int, taker: int, count: int) -> None:
    """Move `count` tasks between two layers with no cell between them in this stack."""
    first = stacks.first[giver, stack] + (stacks.size[giver, stack] - count if taker > giver else 0)
    if taker > giver or stacks.size[taker, stack] == 0:
        stacks.first[taker, stack] = first
    if taker < giver:
        stacks.first[giver, stack] += count
    for place in range(first, first + count):
        stacks.layer[place] = taker
    work = stacks.work_before[first + count] - stacks.work_before[first]
    for layer, sign in ((giver, -1), (taker, 1)):
        stacks.size[layer, stack] += sign * count
        stacks.task_count[layer] += sign * count
        stacks.load[stacks.crane[layer]] += sign * work


@helper
def can_shift(stacks: Stacks, stack: int, giver: int, taker: int) -> bool:
    """Whether the giver has tasks in this stack, and no other cell lies on the way to the taker."""
    if stacks.size[giver, stack] == 0:
        return False
    first, end = stacks.first[giver, stack], stacks.first[giver, stack] + stacks.size[giver, stack]
    if taker > giver:
        return bool(end == stacks.stack_start[stack + 1] or stacks.layer[end] >= taker)
    return bool(first == stacks.stack_start[stack] or stacks.layer[first - 1] <= taker)


@helper
def can_swap(ship: ShipArrays, stacks: Stacks, place: int) -> bool:
    """Whether the task at this place and the next may be handled in the other order."""
    task = stacks.task[place]
    if place + 1 == stacks.stack_start[stacks.stack[place] + 1]:
        return False
    is_free = True
    for link in range(ship.successor_starts[task], ship.successor_starts[task + 1]):
        is_free &= ship.successors[link] != stacks.task[place + 1]
    return is_free


@helper
def swap(stacks: Stacks, place: int) -> None:
    """Swap the task at this place with the next, which also swaps their layers."""
    own_time = stacks.work_before[place + 1] - stacks.work_before[place]
    next_time = stacks.work_before[place + 2] - stacks.work_before[place + 1]
    gain = next_time - own_time
    stacks.task[place], stacks.task[place + 1] = stacks.task[place + 1], stacks.task[place]
    stacks.work_before[place + 1] += gain
    stacks.load[stacks.crane[stacks.layer[place]]] += gain
    stacks.load[stacks.crane[stacks.layer[place + 1]]] -= gain


@helper
def time_cells(ship: ShipArrays, stacks: Stacks, timing: Timing, latest: int) -> bool:
    """Compute each crane's finish, and return False once one passes `latest`.

    It is exact but for pairs apart and precedence across bays.
    """
    cranes, pace, tracks = len(ship.home), int(ship.travel), timing.ends.shape[1]
    for crane in range(cranes):
        timing.finish[crane] = timing.travel[crane] = -1
        timing.position[crane] = ship.home[crane]
    last_pass_start = 0
    for layer in range(len(stacks.crane)):
        last_pass_start = layer if stacks.task_count[layer] else last_pass_start
    last_pass_start -= last_pass_start % cranes
    for layer in range(last_pass_start + cranes):
        if stacks.task_count[layer] == 0:
            continue
        crane, heading = stacks.crane[layer], stacks.heading[layer]
        # In the last pass, only the cranes that follow can still be held up.
        holds_up_lower = layer < last_pass_start or heading > 0
        holds_up_higher = layer < last_pass_start or heading < 0
        is_first_layer = timing.finish[crane] < 0
        clock = int(ship.ready[crane]) if is_first_layer else timing.finish[crane]
        travel, here = clock if is_first_layer else timing.travel[crane], timing.position[crane]
        for step in range(len(stacks.bay)):
            # Indices are unsigned, so that numba need not test each for wrapping around.
            stack = np.uint64(step if heading > 0 else len(stacks.bay) - 1 - step)
            size = stacks.size[layer, stack]
            if size == 0:
                continue
            bay, track, first = stacks.bay[stack], np.uint64(stacks.track[crane, stack]), stacks.first[layer, stack]
            way, offset = pace * abs(bay - here), pace * (bay - ship.spacing * crane)
            clock, travel, here = clock + way, travel + way, bay
            for other in range(cranes):
                if timing.finish[other] >= 0 and other > crane:
                    clock = max(clock, timing.shadows[_ON_LOWER, other, track] + offset)
                elif timing.finish[other] >= 0 and other < crane:
                    clock = max(clock, timing.shadows[_ON_HIGHER, other, track] - offset)
            clock += stacks.work_before[first + size] - stacks.work_before[first]
            timing.ends[_ON_LOWER, track] = clock - offset if holds_up_lower else _LONG_AGO
            timing.ends[_ON_HIGHER, track] = clock + offset if holds_up_higher else _LONG_AGO
        timing.finish[crane], timing.travel[crane], timing.position[crane] = clock, travel, here
        if holds_up_lower:
            _cast_shadow(timing, _ON_LOWER, crane, tracks, is_first_layer)
        if holds_up_higher:
            _cast_shadow(timing, _ON_HIGHER, crane, tracks, is_first_layer)
        if clock > latest:
            return False
    return True


@helper
def _cast_shadow(timing: Timing, side: int, crane: int, tracks: int, is_first_layer: bool) -> None:
    """Record how cells hold up other cranes: lower ones on every track above, and higher ones on every track below."""
    ends, shadow, latest = timing.ends[side], timing.shadows[side, crane], _LONG_AGO
    for step in range(tracks):
        track = np.uint64(tracks - 1 - step if side == _ON_HIGHER else step)
        shadow[track] = latest if is_first_layer else max(shadow[track], latest)
        latest = max(latest, ends[track])
        ends[track] = _LONG_AGO
