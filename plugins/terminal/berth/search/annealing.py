"""Large neighbourhood search under annealing: a few neighbours leave the quay, and come back with noise."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from evoquay.core import Context, Evaluator, Floats, Ints, Population, Probability
from evoquay.operators import Annealer
from evoquay.plugins.terminal.berth.evaluators.base import unless_cost_with
from evoquay.plugins.terminal.berth.evaluators.placement import PlacementEvaluator
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START, Layout, TerminalArrays
from evoquay.plugins.terminal.berth.kernels.events import (
    ARRIVES,
    MOORS,
    event_of,
    kind_of,
    vessel_of,
)
from evoquay.plugins.terminal.berth.kernels.layout import (
    NEVER,
    load,
    moor,
    save,
    total_cost,
    unmoor,
    vessel_cost,
)
from evoquay.plugins.terminal.berth.kernels.mooring import Aim, cheapest_place, own_aim
from evoquay.representations import Stream, below, helper, kernel, random_stream, uniform

_MOVES_PER_CALL = 1500
_MOST_EVENTS_WALKED = 200
# Among few vessels the usual moves are soon used up, and what is left needs several to give way at once.
_FEW_VESSELS, _BOLD_SHARE, _BOLD_NOISE, _BOLD_SCAN_RATE = 15, 0.75, 0.6, 0.25
_AT_RANDOM, _BY_OLD_START, _BY_DUE_TIME, _BY_SIZE = range(4)  # the orders in which vessels come back
_LATER, _AS_BEFORE = range(2)  # two of the four draws of a displaced vessel; with the others it aims aside


class BerthAnnealing(Annealer):
    """Takes a few neighbouring vessels away and puts them back, with noise in order, place and cranes.

    Temperatures are on a scale between a vessel's mean cost and that of a small delay or shift. With 15 vessels or
    fewer to move, most moves have far more noise than is set.
    """

    usual_names = {"greed": "full_scan_rate"}

    most_vessels: Annotated[int, Field(ge=2, le=60)] = 10
    """The most vessels that one move takes away and puts back."""
    noise: Probability = 0.15
    """The chance that a vessel aims beside its desired position or later than its arrival, to leave room."""
    greed: Probability = 0.4
    """The chance that a vessel that is put back tries all its numbers of cranes, rather than one."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_cost_with(evaluator, PlacementEvaluator, "berth-placement")

    def improve(self, population: Population, context: Context) -> Population:
        evaluator = context.evaluator
        assert isinstance(evaluator, PlacementEvaluator)
        found = population.copy()
        context.prove(0)
        if not len(evaluator.arrays.movable):
            context.prove(found.costs.min())
            return found
        for row, placement in enumerate(evaluator.placements(population.genomes)):
            self._anneal(found[row : row + 1], placement, evaluator, context)
        return found

    def _anneal(self, member: Population, placement: Ints, evaluator: PlacementEvaluator, context: Context) -> None:
        terminal, stream = evaluator.arrays, random_stream(context.rng)
        state = _Annealing.of(self, placement, member.costs[0])

        def make_moves(moves: int, temperature: float) -> Population | None:
            before = member.costs[0, 0]
            _anneal(terminal, evaluator.layout, state, temperature * _cost_scale(terminal, before), moves, stream)
            if member.costs[0, 0] < before:
                best = evaluator.as_member(state.best)
                member.genomes[:], member.costs[:] = best.genomes, best.costs
            return member if member.costs[0, 0] < before else None

        self.anneal(context, _MOVES_PER_CALL, make_moves)


def _cost_scale(terminal: TerminalArrays, cost: float) -> float:
    stays = terminal.hours[np.arange(len(terminal.most)), terminal.most]
    small_step = (
        (terminal.wait_cost + terminal.delay_cost) * stays + terminal.position_cost * terminal.length
    ).mean() / 8
    small_step = small_step or terminal.horizon_cost
    return math.sqrt(small_step * max(cost / len(stays), small_step / 4))


class _Annealing(NamedTuple):
    """One annealing: its settings, where it stands, the best that it has seen, and room for a move."""

    most_vessels: int
    noise: float
    full_scan_rate: float
    current: Ints
    best: Ints
    best_cost: Floats
    taken: Ints  # the vessels that a move takes away
    sort_keys: Floats  # by slot of `taken`, as is the next
    is_displaced: NDArray[np.bool_]
    previous: Ints  # the placement of the taken vessels before the move

    @staticmethod
    def of(settings: BerthAnnealing, placement: Ints, best_cost: Floats) -> "_Annealing":
        most = min(settings.most_vessels, placement.shape[1])
        return _Annealing(
            most_vessels=most,
            noise=float(settings.noise),
            full_scan_rate=float(settings.greed),
            current=placement.copy(),
            best=placement.copy(),
            best_cost=best_cost,
            taken=np.zeros(most, np.int64),
            sort_keys=np.zeros(most),
            is_displaced=np.zeros(most, np.bool_),
            previous=placement.copy(),
        )


@kernel
def _anneal(
    terminal: TerminalArrays, layout: Layout, state: _Annealing, temperature: float, moves: int, stream: Stream
) -> None:
    load(terminal, layout, state.current)
    cost = total_cost(terminal, layout)
    for _ in range(moves):
        taken = state.taken[: _choose_neighbours(terminal, layout, state, stream)]
        before = 0
        for vessel in taken:
            before += vessel_cost(terminal, layout, vessel)
            state.previous[START, vessel], state.previous[POSITION, vessel] = (
                layout.start[vessel],
                layout.position[vessel],
            )
            state.previous[CRANES, vessel] = layout.cranes[vessel]
            unmoor(terminal, layout, vessel)
        _order_with_noise(terminal, state, taken, stream)
        limit = before + 1 + int(-temperature * math.log(1 - uniform(stream)))
        after = _put_back(terminal, layout, state, taken, limit, stream)
        if after == NEVER:
            _restore(terminal, layout, state, taken)
            continue
        cost += after - before
        if cost < state.best_cost[0]:
            state.best_cost[0] = cost
            save(layout, state.best)
    save(layout, state.current)


@helper
def _choose_neighbours(terminal: TerminalArrays, layout: Layout, state: _Annealing, stream: Stream) -> int:
    """A random vessel, and some that moor about when it arrives or moors; often only those near it on the quay."""
    centre = terminal.movable[below(stream, len(terminal.movable))]
    wanted = min(state.most_vessels, 2 + below(stream, state.most_vessels - 1))
    is_at_wish = uniform(stream) < 0.5
    middle = (terminal.desired[centre] if is_at_wish else layout.position[centre]) + terminal.length[centre] / 2
    reach = terminal.length[centre] * (1 + 2 * uniform(stream)) if uniform(stream) < 0.5 else np.inf
    earlier = later = event_of(centre, ARRIVES if is_at_wish else MOORS)
    state.taken[0], count, chance = centre, 1, 0.5 + uniform(stream)
    for _ in range(_MOST_EVENTS_WALKED):
        has_earlier, has_later = layout.moment[earlier] > -NEVER, layout.moment[later] < NEVER
        if count == wanted or not (has_earlier or has_later):
            break
        if has_later and (not has_earlier or uniform(stream) < 0.5):
            event = later = layout.later[later]
        else:
            event = earlier = layout.earlier[earlier]
        vessel = vessel_of(event)
        if kind_of(event) != MOORS or vessel == centre or _is_settled(terminal, vessel):
            continue
        half = terminal.length[vessel] / 2
        if abs(layout.position[vessel] + half - middle) <= reach + half and uniform(stream) < chance:
            state.taken[count], count = vessel, count + 1
    return count


@helper
def _is_settled(terminal: TerminalArrays, vessel: int) -> bool:
    """Whether its start, position and cranes are all fixed."""
    if not len(terminal.anchors):
        return False
    has_one_place = (
        terminal.earliest[vessel] == terminal.latest[vessel] and terminal.lowest[vessel] == terminal.highest[vessel]
    )
    return bool(has_one_place and terminal.fewest[vessel] == terminal.most[vessel])


@helper
def _order_with_noise(terminal: TerminalArrays, state: _Annealing, taken: Ints, stream: Stream) -> None:
    """At random, or roughly by the old start, the due time or the size."""
    way = below(stream, 4)
    for slot in range(len(taken)):
        vessel, luck = taken[slot], uniform(stream)
        stay = terminal.hours[vessel, state.previous[CRANES, vessel]]
        if way == _AT_RANDOM:
            key = luck
        elif way == _BY_SIZE:
            key = -terminal.length[vessel] * stay * (0.5 + luck)
        else:
            time = state.previous[START, vessel] if way == _BY_OLD_START else terminal.due[vessel]
            key = time + 2 * stay * (luck - 0.5)
        place = slot
        while place and state.sort_keys[place - 1] > key:
            state.sort_keys[place], taken[place] = state.sort_keys[place - 1], taken[place - 1]
            place -= 1
        state.sort_keys[place], taken[place] = key, vessel


@helper
def _put_back(
    terminal: TerminalArrays, layout: Layout, state: _Annealing, taken: Ints, limit: int, stream: Stream
) -> int:
    """The vessels' new cost, or `NEVER` as soon as it reaches the limit.

    A vessel that aimed beside its place has left room for the others, and settles when they are in.
    """
    cost, is_bold = 0, len(terminal.movable) <= _FEW_VESSELS and uniform(stream) < _BOLD_SHARE
    noise, full_scan_rate = (_BOLD_NOISE, _BOLD_SCAN_RATE) if is_bold else (state.noise, state.full_scan_rate)
    for slot in range(len(taken)):
        vessel = taken[slot]
        is_displaced = uniform(stream) < noise and slot + 1 < len(taken)
        state.is_displaced[slot] = is_displaced
        aim = _aim_aside(terminal, state, vessel, is_bold, stream) if is_displaced else own_aim(terminal, vessel)
        fewest, most = _cranes_to_try(terminal, state, vessel, full_scan_rate, stream)
        spent = _moor_best(terminal, layout, vessel, fewest, most, aim, limit - cost)
        if spent == NEVER:
            return NEVER
        cost += 0 if is_displaced else spent
    for slot in range(len(taken)):
        if state.is_displaced[slot]:
            vessel, cranes = taken[slot], layout.cranes[taken[slot]]
            unmoor(terminal, layout, vessel)
            spent = _moor_best(terminal, layout, vessel, cranes, cranes, own_aim(terminal, vessel), limit - cost)
            if spent == NEVER:
                return NEVER
            cost += spent
    return cost


@helper
def _aim_aside(terminal: TerminalArrays, state: _Annealing, vessel: int, is_bold: bool, stream: Stream) -> Aim:
    """Later than it could moor, as before, or beside its desired position; boldly, as far aside as it may."""
    earliest, position = terminal.earliest[vessel], terminal.desired[vessel]
    way = below(stream, 4)
    if way == _LATER:
        earliest = min(
            terminal.latest[vessel], earliest + 1 + below(stream, terminal.hours[vessel, terminal.most[vessel]])
        )
    elif way == _AS_BEFORE:
        earliest, position = state.previous[START, vessel], state.previous[POSITION, vessel]
    elif is_bold and uniform(stream) < 0.5:
        position = terminal.lowest[vessel] if uniform(stream) < 0.5 else terminal.highest[vessel]
    else:
        position += int((2 * uniform(stream) - 1) * 1.5 * terminal.length[vessel])
    return Aim(earliest, position, terminal.position_cost[vessel], terminal.change_cost)


@helper
def _cranes_to_try(
    terminal: TerminalArrays, state: _Annealing, vessel: int, full_scan_rate: float, stream: Stream
) -> tuple[int, int]:
    """All its numbers of cranes, the one that it had, or a random one."""
    fewest, most = terminal.fewest[vessel], terminal.most[vessel]
    if uniform(stream) < full_scan_rate:
        return fewest, most
    cranes = state.previous[CRANES, vessel] if uniform(stream) < 0.5 else fewest + below(stream, most - fewest + 1)
    return cranes, cranes


@helper
def _moor_best(
    terminal: TerminalArrays, layout: Layout, vessel: int, fewest: int, most: int, aim: Aim, limit: int
) -> int:
    """With the number of cranes that costs least, the fewer the better. `NEVER` if none is below the limit."""
    best_start, best_position, best_cranes = -1, 0, 0
    for cranes in range(fewest, most + 1):
        limit, start, position = cheapest_place(terminal, layout, vessel, cranes, aim, limit)
        if start >= 0:
            best_start, best_position, best_cranes = start, position, cranes
    if best_start < 0:
        return NEVER
    moor(terminal, layout, vessel, best_start, best_position, best_cranes)
    return limit


@helper
def _restore(terminal: TerminalArrays, layout: Layout, state: _Annealing, taken: Ints) -> None:
    for vessel in taken:
        if layout.cranes[vessel]:
            unmoor(terminal, layout, vessel)
    for vessel in taken:
        moor(
            terminal,
            layout,
            vessel,
            state.previous[START, vessel],
            state.previous[POSITION, vessel],
            state.previous[CRANES, vessel],
        )
