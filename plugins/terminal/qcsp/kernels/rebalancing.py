"""The moves of `qcsp-balance`. Each shift is a row of a log, so that it can be undone.

`rebalance` hands work from the crane that would end last towards the one that would end first. Take one pass
to the right, drawn as in `stacks.py`:

                       bay 1   bay 3               bay 5   load  idle  would end
    layer 0, crane 1                               E (6)   6     2     8
    layer 1, crane 0   A (7)   B (3) C (2) D (5)           17    2     19

It wants to move (19 − 8) // 2 = 5. Crane 1 reaches a bay first, so it can take only the first tasks of a cell:
A (7), B (3), or B and C (5). The last is nearest, unless its cell is skipped by chance. The log's row is then
stack 1, giver 1, taker 0, count 2, and the cranes end at 14 and 13.
"""

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.stacks import Stacks, can_shift, can_swap, shift, swap
from evoquay.representations import Stream, below, helper, uniform

MOST_SHIFTS = 6
_LOG_COLUMNS = _STACK, _GIVER, _TAKER, _COUNT, _SWAPPED_PLACE = range(5)
_SWAP = -1  # in the column `_STACK`: the tasks at `_SWAPPED_PLACE` and the next were swapped
_CRANE_STEPS_ON_TURNING = (-1, 0, 0, 1)  # in another pass, a task keeps its crane half the time
_SWAP_CHANCE = 0.5
_SKIP_CHANCE = 0.25
_MOST_TASKS_SPLIT_OFF = 8
_MOST_DRAWS = 20
_HUGE = 2**60


def blank_log() -> Ints:
    """Return an empty log for the shifts of one move."""
    return np.zeros((MOST_SHIFTS, len(_LOG_COLUMNS)), np.int64)


@helper
def random_move(ship: ShipArrays, stacks: Stacks, log: Ints, turning: float, stream: Stream) -> int:
    """Move a random task to another layer, with those in its way. Returns 1, or 0 if none seems able to move."""
    for _ in range(_MOST_DRAWS):
        if _try_move(ship, stacks, log, turning, stream):
            return 1
    return 0


@helper
def _try_move(ship: ShipArrays, stacks: Stacks, log: Ints, turning: float, stream: Stream) -> int:
    place, cranes = below(stream, len(stacks.task)), len(stacks.load)
    stack, giver = stacks.stack[place], stacks.layer[place]
    if can_swap(ship, stacks, place) and uniform(stream) < _SWAP_CHANCE:
        swap(stacks, place)
        log[0, _STACK], log[0, _SWAPPED_PLACE] = _SWAP, place
        if giver != stacks.layer[place + 1]:  # only a swap between cells changes a time
            return 1
    crane, passes = stacks.crane[giver], len(stacks.crane) // cranes
    if uniform(stream) < turning:
        crane += _CRANE_STEPS_ON_TURNING[below(stream, len(_CRANE_STEPS_ON_TURNING))]
        pass_start = below(stream, passes) * cranes
    else:
        crane += 2 * below(stream, 2) - 1  # -1 or 1, without a branch
        pass_start = giver - giver % cranes
    taker = pass_start + (cranes - 1 - crane if stacks.heading[pass_start] > 0 else crane)
    if not 0 <= crane < cranes or taker == giver or not can_shift(stacks, stack, giver, taker):
        return 0
    first, size = stacks.first[giver, stack], stacks.size[giver, stack]
    count = first + size - place if taker > giver else place - first + 1
    if count > _MOST_TASKS_SPLIT_OFF and count < size:
        count = 1 + count % _MOST_TASKS_SPLIT_OFF
    return _log_and_shift(stacks, log, 0, stack, giver, taker, count)


@helper
def rebalance(stacks: Stacks, idle: Ints, log: Ints, logged: int, stream: Stream) -> int:
    """Hand about half the difference in work from the crane that would end last towards the one that would end first.

    Returns how many rows the log then has.
    """
    cranes, latest, soonest = len(idle), 0, 0
    for crane in range(1, cranes):
        latest = crane if stacks.load[crane] + idle[crane] > stacks.load[latest] + idle[latest] else latest
        soonest = crane if stacks.load[crane] + idle[crane] < stacks.load[soonest] + idle[soonest] else soonest
    wanted = (stacks.load[latest] + idle[latest] - stacks.load[soonest] - idle[soonest]) // 2
    best_miss, best_stack, best_giver, best_taker, best_count = _HUGE, -1, 0, 0, 0
    for giver in range(len(stacks.crane)):
        if stacks.crane[giver] != latest or stacks.task_count[giver] == 0 or latest == soonest:
            continue
        taker = giver + (-1 if soonest > latest else 1) * stacks.heading[giver]
        for stack in range(len(stacks.bay)):
            size = stacks.size[giver, stack]
            is_undoing = (
                logged > 0
                and stack == log[logged - 1, _STACK]
                and giver == log[logged - 1, _TAKER]
                and taker == log[logged - 1, _GIVER]
            )
            if size == 0 or is_undoing or uniform(stream) < _SKIP_CHANCE:
                continue
            edge, inward = (stacks.first[giver, stack] + size, -1) if taker > giver else (stacks.first[giver, stack], 1)
            for count in range(1, size + 1):
                work = abs(stacks.work_before[edge + inward * count] - stacks.work_before[edge])
                if abs(work - wanted) < best_miss:
                    best_miss = abs(work - wanted)
                    best_stack, best_giver, best_taker, best_count = stack, giver, taker, count
                if work >= wanted:
                    break
    if best_stack < 0:
        return logged
    return _log_and_shift(stacks, log, logged, best_stack, best_giver, best_taker, best_count)


@helper
def undo(stacks: Stacks, log: Ints, logged: int) -> None:
    """Take back the shifts, last first."""
    for number in range(logged - 1, -1, -1):
        if log[number, _STACK] == _SWAP:
            swap(stacks, log[number, _SWAPPED_PLACE])
        else:
            giver, taker = log[number, _GIVER], log[number, _TAKER]
            shift(stacks, log[number, _STACK], taker, giver, log[number, _COUNT])


@helper
def _log_and_shift(stacks: Stacks, log: Ints, logged: int, stack: int, giver: int, taker: int, count: int) -> int:
    log[logged, _STACK], log[logged, _GIVER], log[logged, _TAKER], log[logged, _COUNT] = stack, giver, taker, count
    shift(stacks, stack, giver, taker, count)
    return logged + 1
