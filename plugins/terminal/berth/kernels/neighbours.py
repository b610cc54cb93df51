"""Choosing the vessels that a move takes from the quay, and the order in which they come back, compiled."""

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.berth.kernels.arrays import Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.costs import vessel_cost
from evoquay.plugins.terminal.berth.kernels.events import ARRIVES, MOORS, event_of, kind_of, vessel_of
from evoquay.plugins.terminal.berth.kernels.layout import NEVER
from evoquay.representations import Stream, below, helper, uniform

_MOST_EVENTS_WALKED = 200
_AROUND_ITS_WISH, _ONLY_NEAR_ONES, _LEAST_CHANCE_TO_GO = 0.35, 0.5, 0.8
_AT_RANDOM, _BY_OLD_START = 0.1, 0.38  # and else by when each should have left
_CENTRE_FIRST = 0.3
_NOISE, _CENTRE_NOISE = 0.6, 2.0  # in stays, either way


@helper
def choose_neighbours(terminal: TerminalArrays, layout: Layout, taken: Ints, most: int, stream: Stream) -> int:
    """Choose the costlier of two random vessels as the *centre*, and some that moor about when it arrives or moors."""
    centre = terminal.movable[below(stream, len(terminal.movable))]
    rival = terminal.movable[below(stream, len(terminal.movable))]
    centre = rival if vessel_cost(terminal, layout, rival) > vessel_cost(terminal, layout, centre) else centre
    own = terminal.vessels[centre]
    wanted, is_at_wish = min(most, 2 + below(stream, most - 1)), uniform(stream) < _AROUND_ITS_WISH
    middle = (own.desired if is_at_wish else layout.stays[centre].position) + terminal.vessels[centre].length / 2
    if is_at_wish and not own.position_cost:
        middle = uniform(stream) * terminal.quay
    reach = own.length * (1 + 2 * uniform(stream)) if uniform(stream) < _ONLY_NEAR_ONES else np.inf
    earlier = later = event_of(centre, ARRIVES if is_at_wish else MOORS)
    taken[0], count, chance = centre, 1, _LEAST_CHANCE_TO_GO + uniform(stream)
    for _ in range(_MOST_EVENTS_WALKED):
        has_earlier, has_later = layout.events[earlier].moment > -NEVER, layout.events[later].moment < NEVER
        if count == wanted or not (has_earlier or has_later):
            break
        if has_later and (not has_earlier or uniform(stream) < 0.5):
            event = later = layout.events[later].later
        else:
            event = earlier = layout.events[earlier].earlier
        vessel = vessel_of(event)
        if kind_of(event) != MOORS or vessel == centre or _is_settled(terminal, vessel):
            continue
        half = terminal.vessels[vessel].length / 2
        is_near = abs(layout.stays[vessel].position + half - middle) <= reach + half
        if is_near and (chance >= 1 or uniform(stream) < chance):
            taken[count], count = vessel, count + 1
    return count


@helper
def order_with_noise(terminal: TerminalArrays, layout: Layout, taken: Ints, sort_keys: Floats, stream: Stream) -> None:
    """Sort the taken vessels, mostly by time with noise, and with the centre jumping the queue or falling back."""
    way = uniform(stream)
    for slot in range(len(taken)):
        vessel, key = taken[slot], 2 * uniform(stream) - 1
        own, stay = terminal.vessels[vessel], layout.stays[vessel]
        if way >= _AT_RANDOM:
            urgent = min(own.due, own.earliest + 2 * own.shortest)
            key *= (stay.end - stay.start) * (_NOISE if slot else _CENTRE_NOISE)
            key += stay.start if way < _AT_RANDOM + _BY_OLD_START else urgent
        if slot == 0 and uniform(stream) < _CENTRE_FIRST:
            key = -np.inf
        place = slot
        while place and sort_keys[place - 1] > key:
            sort_keys[place], taken[place] = sort_keys[place - 1], taken[place - 1]
            place -= 1
        sort_keys[place], taken[place] = key, vessel


@helper
def _is_settled(terminal: TerminalArrays, vessel: int) -> bool:
    """Whether its start, position and cranes are all fixed."""
    if not len(terminal.anchors):
        return False
    own = terminal.vessels[vessel]
    has_one_place = own.earliest == own.latest and own.lowest == own.highest
    return bool(has_one_place and own.fewest == own.most)
