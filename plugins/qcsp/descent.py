"""The variable neighbourhood descent of Rouky and others (2019, algorithm 2)."""

from typing import Any, NamedTuple

import numpy as np

from evoquay.core import Context, Evaluator, Floats, Improver, Ints, Population
from evoquay.plugins.qcsp.arrays import Schedule, ShipArrays
from evoquay.plugins.qcsp.evaluator import unless_makespan_with
from evoquay.plugins.qcsp.listing import schedule_list, sort_by_start
from evoquay.plugins.qcsp.sequence import SequenceEvaluator
from evoquay.representations import helper, kernel

_SWAP_WITHIN, _SWAP_BETWEEN, _RELOCATE = range(3)
_TASKS_PER_CALL = 100_000


class NeighbourhoodDescent(Improver):
    """Swaps on one crane, swaps between two, and relocation on one: each while it helps, in random order."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_makespan_with(evaluator, SequenceEvaluator, "qcsp-sequence")

    def improve(self, population: Population, context: Context) -> Population:
        found = population[np.arange(len(population))]
        for row in range(len(found)):
            for neighbourhood in context.rng.permutation(3).tolist():
                while self._scan(found[row : row + 1], neighbourhood, context):
                    pass
        return found

    def _scan(self, member: Population, neighbourhood: int, context: Context) -> bool:
        """Try each move on randomly chosen cranes, in place. Whether the makespan fell."""
        evaluator = context.evaluator
        assert isinstance(evaluator, SequenceEvaluator)
        crane, other = context.rng.permutation(evaluator.instance.cranes)[[0, -1]].tolist()
        order, cranes = member.genomes["order"][0], member.genomes["crane"][0]
        partners = np.flatnonzero(cranes == (other if neighbourhood == _SWAP_BETWEEN else crane))
        moves = _Moves(neighbourhood, np.flatnonzero(cranes == crane), partners)
        before, move = member.costs[0, 0], 0
        while move < len(moves.tasks) * len(partners):
            allowed, trial = context.allow(1 + _TASKS_PER_CALL // len(order)), np.empty_like(order)
            move, spent, member.costs[0, 0] = _try_moves(
                evaluator.arrays, evaluator.nominal.pace[0], evaluator.schedule, order, cranes, trial,
                member.costs[0, 0], moves, move, allowed,
            )
            context.record(member if member.costs[0, 0] < before else None, spent)
        return bool(member.costs[0, 0] < before)


class _Moves(NamedTuple):
    """Each task with each partner: they swap, or the task goes to the partner's place."""

    neighbourhood: int
    tasks: Ints
    partners: Ints


@kernel
def _try_moves(
    ship: ShipArrays, pace: Floats, schedule: Schedule, order: Ints, cranes: Ints, trial: Ints, best: float,
    moves: _Moves, move: int, allowed: int,
) -> tuple[int, int, float]:
    """Goes on from `move`, and keeps what helps. Returns the next move, the evaluations and the makespan."""
    spent = 0
    while move < len(moves.tasks) * len(moves.partners) and spent < allowed:
        task, partner = moves.tasks[move // len(moves.partners)], moves.partners[move % len(moves.partners)]
        move += 1
        if task == partner or (moves.neighbourhood == _SWAP_WITHIN and task > partner):
            continue
        _rearrange(order, trial, task, partner, moves.neighbourhood == _RELOCATE)
        cranes[task], cranes[partner] = cranes[partner], cranes[task]
        length = schedule_list(ship, trial, cranes, ship.time, pace, schedule, best)
        spent += 1
        if length < best:
            best = length
            sort_by_start(schedule, order)
        else:
            cranes[task], cranes[partner] = cranes[partner], cranes[task]
    return move, spent, best


@helper
def _rearrange(order: Ints, trial: Ints, task: int, partner: int, relocate: bool) -> None:
    origin = target = 0
    for position in range(len(order)):
        trial[position] = order[position]
        origin = position if order[position] == task else origin
        target = position if order[position] == partner else target
    trial[origin] = partner
    if relocate:
        step = 1 if target > origin else -1
        for position in range(origin, target, step):
            trial[position] = order[position + step]
    trial[target] = task
