"""The move of `berth-annealing`, compiled: a few neighbours leave the quay, and squeeze in again one by one."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.costs import cost_at, vessel_cost
from evoquay.plugins.terminal.berth.kernels.gaps import nearest_in_own_gap
from evoquay.plugins.terminal.berth.kernels.layout import moor, restore, save_vessel, unmoor
from evoquay.plugins.terminal.berth.kernels.mooring import Aim, Leeway, cheapest_place, own_aim
from evoquay.plugins.terminal.berth.kernels.neighbours import choose_neighbours, order_with_noise
from evoquay.representations import Stream, below, helper, uniform

# Among few vessels the usual moves are soon used up, and what is left needs several to give way at once.
_FEW_VESSELS, _BOLD_SHARE, _BOLD_NOISE, _BOLD_SCAN_RATE = 15, 0.6, 0.6, 0.25
_HOPED_SAVING = 0.35  # a move is given up unless it would pay if the vessels still to come saved so much
_SAME_POSITION_AGAIN = 0.5
_LATER, _AS_BEFORE = range(2)  # two of the four draws of a displaced vessel; with the others it aims aside
_UNTOUCHED = -1


class Walk(NamedTuple):
    """The state of an annealing: the settings of its moves, its current placement, and working space for one move."""

    most_vessels: int
    noise: float
    full_scan_rate: float
    placement: Ints
    touched: Ints  # the vessels that a move takes away, and after them those that it only pushes
    old_cost: Ints  # by vessel, for the touched ones
    sort_keys: Floats
    displaced: Ints  # those that aimed beside their places

    @staticmethod
    def of(placement: Ints, most_vessels: int, noise: float, full_scan_rate: float) -> "Walk":
        count = placement.shape[1]
        touched, displaced = np.zeros((2, count), np.int64)
        settings = min(most_vessels, count), float(noise), float(full_scan_rate)
        return Walk(*settings, placement.copy(), touched, np.full(count, _UNTOUCHED), np.zeros(count), displaced)


@helper
def try_move(terminal: TerminalArrays, layout: Layout, walk: Walk, allowance: int, stream: Stream) -> int:
    """Make one move and return the change in cost. A move that would add more than the allowance is undone."""
    taken = walk.touched[: choose_neighbours(terminal, layout, walk.touched, walk.most_vessels, stream)]
    order_with_noise(terminal, layout, taken, walk.sort_keys, stream)
    before = change = 0
    for vessel in taken:
        walk.old_cost[vessel] = vessel_cost(terminal, layout, vessel)
        before += walk.old_cost[vessel]
        unmoor(terminal, layout, vessel)
    are_all_back, count = _put_back(terminal, layout, walk, len(taken), before, allowance, stream)
    for vessel in walk.touched[:count]:
        if are_all_back:
            change += _cost_after_sliding_back(terminal, layout, walk, vessel) - walk.old_cost[vessel]
        walk.old_cost[vessel] = _UNTOUCHED
    if are_all_back and change <= allowance:
        for vessel in walk.touched[:count]:
            save_vessel(layout, walk.placement, vessel)
        return change
    for vessel in walk.touched[len(taken) : count]:
        layout.stays[vessel].position = walk.placement[POSITION, vessel]
    restore(terminal, layout, walk.placement, taken)
    return 0


@helper
def _put_back(
    terminal: TerminalArrays, layout: Layout, walk: Walk, taken: int, before: int, allowance: int, stream: Stream
) -> tuple[bool, int]:
    """Moor the taken vessels again. Returns whether all found an affordable place, and how many vessels are touched.

    A *displaced* vessel aims beside its place, to leave room for the others, and has a second turn when they are in.
    """
    is_bold = len(terminal.movable) <= _FEW_VESSELS and uniform(stream) < _BOLD_SHARE
    noise, full_scan_rate = (_BOLD_NOISE, _BOLD_SCAN_RATE) if is_bold else (walk.noise, walk.full_scan_rate)
    limit, still_to_come, touched, displaced, turn = before + allowance + 1, before, taken, 0, 0
    while turn < taken + displaced:
        vessel = walk.touched[turn] if turn < taken else walk.displaced[turn - taken]
        aim, is_displaced = _usual_aim(terminal, walk, vessel, stream), False
        fewest, most, turn = terminal.vessels[vessel].fewest, terminal.vessels[vessel].most, turn + 1
        if turn > taken:
            unmoor(terminal, layout, vessel)
        else:
            still_to_come -= walk.old_cost[vessel]
        if turn < taken and uniform(stream) >= full_scan_rate:
            fewest = most = (
                walk.placement[CRANES, vessel] if uniform(stream) < 0.5 else fewest + below(stream, most - fewest + 1)
            )
        if turn < taken and noise and uniform(stream) < noise:
            aim, is_displaced = _aim_aside(terminal, walk, vessel, is_bold, stream), True
            walk.displaced[displaced], displaced = vessel, displaced + 1
        leeway = Leeway(fewest, most, uniform(stream) < 0.5, not is_displaced)
        reserve = 0 if is_bold else int((1 - _HOPED_SAVING) * still_to_come)
        place = cheapest_place(terminal, layout, vessel, leeway, aim, limit - reserve)
        if place.start < 0:
            return False, touched
        touched = _carry_out_pushes(terminal, layout, walk, place.pushes, touched)
        moor(terminal, layout, vessel, place.start, place.position, place.cranes)
        limit -= 0 if is_displaced else place.cost
    return True, touched


@helper
def _usual_aim(terminal: TerminalArrays, walk: Walk, vessel: int, stream: Stream) -> Aim:
    """Return a vessel's aim. One with no preferred position keeps its own, or an end of the quay, to split no gap."""
    aim = own_aim(terminal, vessel)
    if aim.shift_cost:
        return aim
    position = walk.placement[POSITION, vessel]
    if uniform(stream) >= _SAME_POSITION_AGAIN:
        position = _either_end(terminal, vessel, stream)
    return Aim(aim.earliest, position, aim.shift_cost, aim.change_cost)


@helper
def _aim_aside(terminal: TerminalArrays, walk: Walk, vessel: int, is_bold: bool, stream: Stream) -> Aim:
    """Return a perturbed aim: later than possible, as before, or beside its desired position (if bold, far beside)."""
    own = terminal.vessels[vessel]
    earliest, position = own.earliest, own.desired
    way = below(stream, 4)
    if way == _LATER:
        earliest = min(own.latest, earliest + 1 + below(stream, terminal.hours[vessel, own.most]))
    elif way == _AS_BEFORE:
        earliest, position = walk.placement[START, vessel], walk.placement[POSITION, vessel]
    elif is_bold and uniform(stream) < 0.5:
        position = _either_end(terminal, vessel, stream)
    else:
        position += int((2 * uniform(stream) - 1) * 1.5 * own.length)
    return Aim(earliest, position, own.position_cost, terminal.change_cost)


@helper
def _either_end(terminal: TerminalArrays, vessel: int, stream: Stream) -> int:
    return int(terminal.vessels[vessel].lowest if uniform(stream) < 0.5 else terminal.vessels[vessel].highest)


@helper
def _carry_out_pushes(terminal: TerminalArrays, layout: Layout, walk: Walk, pushes: int, touched: int) -> int:
    """Push vessels along the quay as planned, and return how many vessels are touched by then."""
    for row in range(pushes):
        vessel = layout.pushes[row].vessel
        if walk.old_cost[vessel] == _UNTOUCHED:
            walk.touched[touched], touched = vessel, touched + 1
            walk.old_cost[vessel] = vessel_cost(terminal, layout, vessel)
        layout.stays[vessel].position = layout.pushes[row].position
    return touched


@helper
def _cost_after_sliding_back(terminal: TerminalArrays, layout: Layout, walk: Walk, vessel: int) -> int:
    """Slide a pushed vessel back towards its desired position if there is room now, and return its cost."""
    own, stay = terminal.vessels[vessel], layout.stays[vessel]
    cost, position = vessel_cost(terminal, layout, vessel), stay.position
    if own.position_cost and position != own.desired and position != walk.placement[POSITION, vessel]:
        nearest = nearest_in_own_gap(terminal, layout, vessel)
        lower = cost_at(terminal, vessel, stay.start, nearest, stay.cranes)
        if lower < cost:
            cost, stay.position = lower, nearest
    return cost
