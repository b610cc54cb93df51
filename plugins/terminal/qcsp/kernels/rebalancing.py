"""The moves of `qcsp-balance`. Each shift is noted as (stack, giver, taker, count), so that it can be undone."""

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.stacks import Stacks, can_shift, can_swap, shift, swap
from evoquay.representations import Stream, below, helper, uniform

MOST_SHIFTS = 6
_SWAP = -1  # in place of the stack: the tasks at a place and the next were swapped
_SWAP_CHANCE = 0.5
_SKIP_CHANCE = 0.25
_DEEPEST_CUT = 8
_MOST_DRAWS = 20


@helper
def random_move(ship: ShipArrays, stacks: Stacks, shifts: Ints, turning: float, stream: Stream) -> int:
    """A random task goes to another layer, with those in its way. Returns 1, or 0 if none seems able to."""
    for _ in range(_MOST_DRAWS):
        if _try_move(ship, stacks, shifts, turning, stream):
            return 1
    return 0


@helper
def _try_move(ship: ShipArrays, stacks: Stacks, shifts: Ints, turning: float, stream: Stream) -> int:
    place, cranes = below(stream, len(stacks.task)), len(stacks.load)
    stack, giver = stacks.stack[place], stacks.layer[place]
    if can_swap(ship, stacks, place) and uniform(stream) < _SWAP_CHANCE:
        swap(stacks, place)
        shifts[0, 0], shifts[0, 1] = _SWAP, place
        if giver != stacks.layer[place + 1]:
            return 1
    crane, passes = stacks.crane[giver], len(stacks.crane) // cranes
    if uniform(stream) < turning:
        crane += (-1, 0, 0, 1)[below(stream, 4)]
        taker = below(stream, passes) * cranes
    else:
        crane += 2 * below(stream, 2) - 1
        taker = giver - giver % cranes
    taker += cranes - 1 - crane if stacks.heading[taker] > 0 else crane
    if not 0 <= crane < cranes or taker == giver or not can_shift(stacks, stack, giver, taker):
        return 0
    first, size = stacks.first[giver, stack], stacks.size[giver, stack]
    count = first + size - place if taker > giver else place - first + 1
    if count > _DEEPEST_CUT and count < size:
        count = 1 + count % _DEEPEST_CUT
    return _note_and_shift(stacks, shifts, 0, stack, giver, taker, count)


@helper
def rebalance(stacks: Stacks, idle: Ints, shifts: Ints, made: int, stream: Stream) -> int:
    """The crane that would end last hands about half the difference towards the one that would end first."""
    cranes, latest, soonest = len(idle), 0, 0
    for crane in range(1, cranes):
        latest = crane if stacks.load[crane] + idle[crane] > stacks.load[latest] + idle[latest] else latest
        soonest = crane if stacks.load[crane] + idle[crane] < stacks.load[soonest] + idle[soonest] else soonest
    wanted = (stacks.load[latest] + idle[latest] - stacks.load[soonest] - idle[soonest]) // 2
    best_miss, best_stack, best_giver, best_taker, best_count = 1 << 60, -1, 0, 0, 0
    for giver in range(len(stacks.crane)):
        if stacks.crane[giver] != latest or stacks.population[giver] == 0 or latest == soonest:
            continue
        taker = giver + (-1 if soonest > latest else 1) * stacks.heading[giver]
        for stack in range(len(stacks.bay)):
            size = stacks.size[giver, stack]
            is_undoing = (
                made > 0
                and stack == shifts[made - 1, 0]
                and giver == shifts[made - 1, 2]
                and taker == shifts[made - 1, 1]
            )
            if size == 0 or is_undoing or uniform(stream) < _SKIP_CHANCE:
                continue
            edge, inward = (stacks.first[giver, stack] + size, -1) if taker > giver else (stacks.first[giver, stack], 1)
            for count in range(1, size + 1):
                work = abs(stacks.work_before[edge + inward * count] - stacks.work_before[edge])
                if abs(work - wanted) < best_miss:
                    best_miss, best_stack, best_giver, best_taker, best_count = (
                        abs(work - wanted),
                        stack,
                        giver,
                        taker,
                        count,
                    )
                if work >= wanted:
                    break
    return (
        made
        if best_stack < 0
        else _note_and_shift(stacks, shifts, made, best_stack, best_giver, best_taker, best_count)
    )


@helper
def undo(stacks: Stacks, shifts: Ints, made: int) -> None:
    """Take back the shifts, last first."""
    for number in range(made - 1, -1, -1):
        if shifts[number, 0] == _SWAP:
            swap(stacks, shifts[number, 1])
        else:
            shift(stacks, shifts[number, 0], shifts[number, 2], shifts[number, 1], shifts[number, 3])


@helper
def _note_and_shift(stacks: Stacks, shifts: Ints, made: int, stack: int, giver: int, taker: int, count: int) -> int:
    shifts[made, 0], shifts[made, 1], shifts[made, 2], shifts[made, 3] = stack, giver, taker, count
    shift(stacks, stack, giver, taker, count)
    return made + 1
