"""Making room for a vessel by pushing others along the quay, compiled.

Say a quay of 30 holds A at 5 and B at 19, each 10 long, and V needs 8. No gap is that long:

    before  ....AAAAAAAAAA....BBBBBBBBBB..
    after   ..AAAAAAAAAAVVVVVVVVBBBBBBBBBB

V would like 15. There it pushes B to 23, which is 2 past the last position that B can have. So it tries again 2 lower,
and pushes A to 3 and B to 21. A vessel that is pushed pushes those beyond it in turn, throughout its own stay. Nobody
passes another, so times and cranes stay as they are.
"""

from typing import NamedTuple

from evoquay.plugins.terminal.berth.kernels.arrays import Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.costs import cost_at, vessel_cost
from evoquay.plugins.terminal.berth.kernels.gaps import Visit, has_cranes
from evoquay.plugins.terminal.berth.kernels.layout import NEVER, gather_around
from evoquay.plugins.terminal.berth.kernels.outages import nearest_open
from evoquay.representations import helper

_TRIES_IN_A_GAP = 2


class Squeeze(NamedTuple):
    """A squeeze's result: a position or -1, its cost with the pushes, and how many rows of `layout.pushes` it takes."""

    position: int
    cost: int
    pushes: int


class _Trial(NamedTuple):
    """A trial push's result: how many moved and at what cost; or, if quay ran out, how far the newcomer must yield."""

    pushed: int
    cost: int
    give_way: int


@helper
def squeeze_in(
    terminal: TerminalArrays, layout: Layout, visit: Visit, wish: int, shift_cost: int, to_spend: int
) -> Squeeze:
    """Fit a visit into the gap among the sorted others that is cheapest to widen, if that costs at most `to_spend`."""
    own = terminal.vessels[visit.vessel]
    length, lowest, highest = (own.length, own.lowest, own.highest)
    best, floor, below = Squeeze(-1, 0, 0), lowest, -NEVER
    for slot in range(visit.others + 1):
        above = layout.stays[layout.found[slot]].position if slot < visit.others else NEVER
        ceiling = min(highest, above - length)
        position, lack = min(max(min(max(wish, ceiling), floor), lowest), highest), floor - ceiling
        has_a_chance = above > below and 0 < lack <= length and shift_cost * (abs(position - wish) + lack) <= to_spend
        for _ in range(_TRIES_IN_A_GAP if has_a_chance and has_cranes(terminal, layout, visit, above) else 0):
            trial = _push(terminal, layout, visit, position, above)
            cost = trial.cost + shift_cost * abs(position - wish)
            is_best = not trial.give_way and cost <= to_spend and _is_all_open(terminal, layout, visit, position, trial)
            if is_best:
                best, to_spend = Squeeze(position, cost, trial.pushed), cost - 1
            _end_trial(layout, trial, is_best)
            position += trial.give_way
            if not (trial.give_way and lowest <= position <= highest):
                break
        if slot < visit.others:
            floor, below = max(floor, above + terminal.vessels[layout.found[slot]].length), above
    return best


@helper
def _push(terminal: TerminalArrays, layout: Layout, visit: Visit, position: int, divide: int) -> _Trial:
    """Give each vessel that must move its `shift`. The others below the position `divide` go down, and the rest up."""
    pushed = done = cost = 0
    vessel, others = visit.vessel, visit.others
    for slot in range(others):
        layout.near[slot] = layout.found[slot]
    goes_down = goes_up = True
    while True:
        for other in layout.near[:others]:
            its = layout.stays[other]
            if its.position < divide:
                shift = min(0, position - terminal.vessels[other].length - its.position) * goes_down
            else:
                shift = max(0, position + terminal.vessels[vessel].length - its.position) * goes_up
            if abs(shift) > abs(its.shift) and other != vessel:
                layout.pushed[pushed] = other
                pushed += its.shift == 0
                its.shift = shift
        if done == pushed:
            return _Trial(pushed, cost, 0)
        vessel, done = _bring_forward_innermost(layout, done, pushed), done + 1
        own, stay = terminal.vessels[vessel], layout.stays[vessel]
        divide, goes_up = stay.position, stay.shift > 0
        position, goes_down = divide + stay.shift, not goes_up
        give_way = min(max(position, own.lowest), own.highest) - position
        if give_way:
            return _Trial(pushed, cost, give_way)
        cost += cost_at(terminal, vessel, stay.start, position, stay.cranes)
        cost -= vessel_cost(terminal, layout, vessel)
        others = gather_around(layout, vessel, layout.near)


@helper
def _bring_forward_innermost(layout: Layout, first: int, end: int) -> int:
    """Bring to the front of those slots of `layout.pushed` the vessel that none of the rest can push further."""
    innermost, least = first, NEVER
    for slot in range(first, end):
        other = layout.pushed[slot]
        outward = layout.stays[other].position if layout.stays[other].shift > 0 else -layout.stays[other].position
        innermost, least = slot if outward < least else innermost, min(least, outward)
    layout.pushed[first], layout.pushed[innermost] = layout.pushed[innermost], layout.pushed[first]
    return int(layout.pushed[first])


@helper
def _is_all_open(terminal: TerminalArrays, layout: Layout, visit: Visit, position: int, trial: _Trial) -> bool:
    """Whether no hull has come onto closed quay."""
    if not len(terminal.closures):
        return True
    is_open = nearest_open(terminal, visit.vessel, visit.start, visit.end, position, position, position) >= 0
    for slot in range(trial.pushed):
        other = layout.pushed[slot]
        its = layout.stays[other]
        new = its.position + its.shift
        is_open &= nearest_open(terminal, other, its.start, its.end, new, new, new) >= 0
    return is_open


@helper
def _end_trial(layout: Layout, trial: _Trial, is_kept: bool) -> None:
    for slot in range(trial.pushed):
        other = layout.pushed[slot]
        if is_kept:
            layout.pushes[slot].vessel = other
            layout.pushes[slot].position = layout.stays[other].position + layout.stays[other].shift
        layout.stays[other].shift = 0
