"""A schedule of passes, held so that it is quick to change and to time.

The tasks of each bay form a stack in the order in which they are handled, and a layer's tasks in a bay
are one stretch of it: a *cell*. A move shifts the boundary between two cells, and timing looks at
cells alone, however many tasks they hold.
"""

from typing import NamedTuple

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.evaluators.passes import PassesEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.representations import helper

_LONG_AGO = -(1 << 60)


class Stacks(NamedTuple):
    """Stacks are numbered along the ship, and their places run on from one to the next."""

    bay: Ints  # by stack
    bottom: Ints  # by stack: its first place
    task: Ints  # by place, from here on
    stack: Ints
    layer: Ints
    work_before: Ints
    first: Ints  # (layers, stacks): a cell's first place
    size: Ints  # (layers, stacks)
    population: Ints  # by layer, from here on: how many tasks it has
    crane: Ints
    heading: Ints
    load: Ints  # by crane
    track: Ints  # (cranes, stacks): the rank of bay − spacing · crane among all such values

    @staticmethod
    def of(evaluator: PassesEvaluator, genome: Ints) -> "Stacks":
        ship, count = evaluator.arrays, evaluator.instance.cranes
        task = np.lexsort((ship.sweep_rank, genome[:-1], ship.bay))
        bay, stack = np.unique(ship.bay[task], return_inverse=True)
        layer, layers = genome[task], np.arange(evaluator.passes * count)
        size = np.bincount(layer * len(bay) + stack, minlength=len(layers) * len(bay)).reshape(len(layers), -1)
        bottom = np.searchsorted(stack, np.arange(len(bay) + 1))
        heading = 1 - 2 * ((layers // count + genome[-1]) % 2)
        crane = np.where(heading > 0, count - 1 - layers % count, layers % count)
        times = ship.time[task].astype(np.int64)
        load = np.bincount(crane[layer], times, count).astype(np.int64)
        track = np.unique(bay - ship.spacing * np.arange(count)[:, None], return_inverse=True)[1].reshape(count, -1)
        cells = bottom[:-1] + np.cumsum(size, axis=0) - size, size, size.sum(axis=1)
        return Stacks(
            bay, bottom, task, stack, layer, np.cumsum([0, *times.tolist()]), *cells, crane, heading, load, track
        )


class Timing(NamedTuple):
    """Room for `time_cells`, and its results by crane."""

    finish: Ints
    travel: Ints  # the time that it spends moving or not yet ready
    position: Ints
    ends: Ints  # (2, tracks): when the current layer is done there, less the way from one end or the other
    shadows: Ints  # (2, cranes, tracks): until when a crane holds up lower ones, and higher ones

    @staticmethod
    def blank(stacks: Stacks) -> "Timing":
        cranes, tracks = len(stacks.load), stacks.track.max() + 1
        finish, travel, position = np.zeros((3, cranes), np.int64)
        return Timing(
            finish, travel, position, np.full((2, tracks), _LONG_AGO), np.zeros((2, cranes, tracks), np.int64)
        )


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
        stacks.population[layer] += sign * count
        stacks.load[stacks.crane[layer]] += sign * work


@helper
def can_shift(stacks: Stacks, stack: int, giver: int, taker: int) -> bool:
    """Whether the giver has tasks in this stack, and no other cell lies on the way to the taker."""
    if stacks.size[giver, stack] == 0:
        return False
    first, end = stacks.first[giver, stack], stacks.first[giver, stack] + stacks.size[giver, stack]
    if taker > giver:
        return bool(end == stacks.bottom[stack + 1] or stacks.layer[end] >= taker)
    return bool(first == stacks.bottom[stack] or stacks.layer[first - 1] <= taker)


@helper
def can_swap(ship: ShipArrays, stacks: Stacks, place: int) -> bool:
    """Whether the task at this place and the next may be handled in the other order."""
    task = stacks.task[place]
    if place + 1 == stacks.bottom[stacks.stack[place] + 1]:
        return False
    is_free = True
    for link in range(ship.successor_starts[task], ship.successor_starts[task + 1]):
        is_free &= ship.successors[link] != stacks.task[place + 1]
    return is_free


@helper
def swap(stacks: Stacks, place: int) -> None:
    """The task at this place and the next trade places, and so layers."""
    gain = stacks.work_before[place + 2] - 2 * stacks.work_before[place + 1] + stacks.work_before[place]
    stacks.task[place], stacks.task[place + 1] = stacks.task[place + 1], stacks.task[place]
    stacks.work_before[place + 1] += gain
    stacks.load[stacks.crane[stacks.layer[place]]] += gain
    stacks.load[stacks.crane[stacks.layer[place + 1]]] -= gain


@helper
def time_cells(ship: ShipArrays, stacks: Stacks, timing: Timing, latest: int) -> bool:
    """Each crane's finish, exact but for pairs apart and precedence across bays. False once one passes `latest`."""
    cranes, pace, tracks = len(ship.home), int(ship.travel), timing.ends.shape[1]
    for crane in range(cranes):
        timing.finish[crane] = timing.travel[crane] = -1
        timing.position[crane] = ship.home[crane]
    last_pass = 0
    for layer in range(len(stacks.crane)):
        last_pass = layer if stacks.population[layer] else last_pass
    last_pass -= last_pass % cranes
    for layer in range(last_pass + cranes):
        if stacks.population[layer] == 0:
            continue
        crane, heading = stacks.crane[layer], stacks.heading[layer]
        # In the last pass, only the cranes that follow can still be held up.
        holds_up_lower, holds_up_higher = layer < last_pass or heading > 0, layer < last_pass or heading < 0
        is_new = timing.finish[crane] < 0
        clock = int(ship.ready[crane]) if is_new else timing.finish[crane]
        travel, here = clock if is_new else timing.travel[crane], timing.position[crane]
        for step in range(len(stacks.bay)):
            stack = np.uint64(step if heading > 0 else len(stacks.bay) - 1 - step)
            size = stacks.size[layer, stack]
            if size == 0:
                continue
            bay, track, first = (stacks.bay[stack], np.uint64(stacks.track[crane, stack]), stacks.first[layer, stack])
            way, offset = pace * abs(bay - here), pace * (bay - ship.spacing * crane)
            clock, travel, here = clock + way, travel + way, bay
            for other in range(cranes):
                if timing.finish[other] >= 0 and other > crane:
                    clock = max(clock, timing.shadows[0, other, track] + offset)
                elif timing.finish[other] >= 0 and other < crane:
                    clock = max(clock, timing.shadows[1, other, track] - offset)
            clock += stacks.work_before[first + size] - stacks.work_before[first]
            timing.ends[0, track] = clock - offset if holds_up_lower else _LONG_AGO
            timing.ends[1, track] = clock + offset if holds_up_higher else _LONG_AGO
        timing.finish[crane], timing.travel[crane], timing.position[crane] = clock, travel, here
        if holds_up_lower:
            _cast_shadow(timing, 0, crane, tracks, is_new)
        if holds_up_higher:
            _cast_shadow(timing, 1, crane, tracks, is_new)
        if clock > latest:
            return False
    return True


@helper
def _cast_shadow(timing: Timing, side: int, crane: int, tracks: int, is_new: bool) -> None:
    """A cell holds up lower cranes on every track above its own, and higher cranes on every track below."""
    ends, shadow, latest = timing.ends[side], timing.shadows[side, crane], _LONG_AGO
    for step in range(tracks):
        track = np.uint64(tracks - 1 - step if side else step)
        shadow[track] = latest if is_new else max(shadow[track], latest)
        latest = max(latest, ends[track])
        ends[track] = _LONG_AGO
