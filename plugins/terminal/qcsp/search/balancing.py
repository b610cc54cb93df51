"""Annealing over schedules of passes, with moves that keep the cranes' loads in balance."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from evoquay.core import Context, Evaluator, Floats, Ints, Population, Probability
from evoquay.operators import Annealer
from evoquay.plugins.terminal.qcsp.evaluators.base import unless_makespan_with
from evoquay.plugins.terminal.qcsp.evaluators.passes import PassesEvaluator, list_passes
from evoquay.plugins.terminal.qcsp.kernels.arrays import Schedule, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.listing import schedule_list
from evoquay.plugins.terminal.qcsp.kernels.rebalancing import MOST_SHIFTS, random_move, rebalance, undo
from evoquay.plugins.terminal.qcsp.kernels.stacks import Stacks, Timing, time_cells
from evoquay.representations import Stream, below, helper, kernel, random_stream, uniform

_CELLS_PER_CALL = 400_000
_Temperature = Annotated[float, Field(gt=0, le=100)]


class Balancing(Annealer):
    """Anneals towards a makespan one below the best so far, by how far all the cranes overshoot that.

    Each move hands tasks to a neighbouring crane or another pass, and then hands on as nearly as it can
    what that has unbalanced. The run ends as soon as a plan meets the evaluator's lower bound.
    """

    hottest: _Temperature = 0.05
    """The first temperature, as a share of the mean task time."""
    coldest: _Temperature = 0.007
    """The last temperature."""
    turning: Probability = 0.15
    """The share of the moves that go to another pass."""
    thrift: Annotated[float, Field(ge=0, le=10)] = 0.03
    """The weight of all the cranes' time beside that of their overshoot."""

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        return unless_makespan_with(evaluator, PassesEvaluator, "qcsp-passes")

    def improve(self, population: Population, context: Context) -> Population:
        evaluator = context.evaluator
        assert isinstance(evaluator, PassesEvaluator)
        context.prove(evaluator.lower_bound() or 0)
        found = Population(evaluator.canonical(population.genomes), population.costs.copy(), population.violation)
        for row in range(len(found)):
            self._anneal(found[row : row + 1], evaluator, context)
        return found

    def _anneal(self, member: Population, evaluator: PassesEvaluator, context: Context) -> None:
        ship, stacks = evaluator.arrays, Stacks.of(evaluator, member.genomes[0])
        walk, timing = _Walk.of(evaluator, member, self), Timing.blank(stacks)
        stream, scale = random_stream(context.rng), max(1, ship.time.mean())

        def make_moves(moves: int, temperature: float) -> Population | None:
            before = member.costs[0, 0]
            _anneal(ship, stacks, timing, evaluator.schedule, walk, temperature * scale, moves, stream)
            return member if member.costs[0, 0] < before else None

        self.anneal(context, 1 + _CELLS_PER_CALL // walk.cells(stacks), make_moves)


class _Walk(NamedTuple):
    """One annealing: its settings, where it stands, and the best that it has seen."""

    turning: float
    thrift: float
    has_ties: bool  # pairs apart or precedence across bays, which only the full decoder sees
    best: Ints
    best_makespan: Floats
    finish: Ints  # by crane, of the current schedule
    travel: Ints
    idle: Ints  # finish less load
    shifts: Ints
    sweep: Ints
    pace: Floats
    scratch: Ints  # (4, tasks + 1), for the full decoder

    @staticmethod
    def of(evaluator: PassesEvaluator, member: Population, settings: Balancing) -> "_Walk":
        ship = evaluator.instance
        has_ties = bool(ship.apart) or any(ship.bays[one] != ship.bays[other] for one, other in ship.before)
        finish, travel, idle = np.zeros((3, ship.cranes), np.int64)
        room = np.zeros((MOST_SHIFTS, 4), np.int64), evaluator.sweep, evaluator.nominal.pace[0]
        scratch = np.tile(member.genomes[0], (4, 1))
        return _Walk(
            float(settings.turning),
            float(settings.thrift),
            has_ties,
            member.genomes[0],
            member.costs[0],
            finish,
            travel,
            idle,
            *room,
            scratch,
        )

    def cells(self, stacks: Stacks) -> int:
        """About the work of one move."""
        return stacks.track.size + 5 * len(self.sweep) * self.has_ties


@kernel
def _anneal(
    ship: ShipArrays,
    stacks: Stacks,
    timing: Timing,
    schedule: Schedule,
    walk: _Walk,
    temperature: float,
    moves: int,
    stream: Stream,
) -> None:
    for move in range(-1, moves):  # the first only times where the walk stands
        target, shifts, limit = int(walk.best_makespan[0]) - 1, 0, 1e18
        if move >= 0:
            limit = _energy(walk.finish, target, walk.thrift) - temperature * math.log(1 - uniform(stream))
            shifts = random_move(ship, stacks, walk.shifts, walk.turning, stream)
            # Where cranes wait for each other, loads mislead; so a third of the moves stand alone.
            for _ in range(below(stream, MOST_SHIFTS + 1) - 1):
                if _predicted(stacks, walk.idle, target, walk.thrift) <= limit:
                    break
                shifts = rebalance(stacks, walk.idle, walk.shifts, shifts, stream)
        has_a_chance = _predicted(
            stacks, walk.travel, target + int(ship.travel), 0.0
        ) <= limit - walk.thrift * _least_time(stacks, walk)
        if not (has_a_chance and _is_within(ship, stacks, timing, schedule, walk, target, limit)):
            undo(stacks, walk.shifts, shifts)
            continue
        longest = 0
        for crane in range(len(walk.finish)):
            walk.finish[crane], walk.travel[crane] = (max(0, timing.finish[crane]), max(0, timing.travel[crane]))
            walk.idle[crane] = walk.finish[crane] - stacks.load[crane]
            longest = max(longest, walk.finish[crane])
        if longest <= walk.best_makespan[0]:
            walk.best_makespan[0] = longest
            _write_genome(stacks, walk.best)


@helper
def _least_time(stacks: Stacks, walk: _Walk) -> float:
    total = 0.0
    for crane in range(len(stacks.load)):
        total += stacks.load[crane] + walk.travel[crane] / 2
    return total


@helper
def _is_within(
    ship: ShipArrays, stacks: Stacks, timing: Timing, schedule: Schedule, walk: _Walk, target: int, limit: float
) -> bool:
    """Time the schedule, and say whether its energy stays within the limit."""
    latest = target + int(limit - walk.thrift * stacks.work_before[-1])
    if not time_cells(ship, stacks, timing, latest) or _energy(timing.finish, target, walk.thrift) > limit:
        return False
    if walk.has_ties:
        genome, tasks = walk.scratch[0], len(walk.sweep)
        order, cranes = walk.scratch[1, :tasks], walk.scratch[2, :tasks]
        _write_genome(stacks, genome)
        list_passes(ship, walk.sweep, genome, walk.scratch[3, :tasks], order, cranes)
        schedule_list(ship, order, cranes, ship.time, walk.pace, schedule, np.inf)
        for crane in range(len(ship.home)):
            timing.finish[crane] = schedule.free[crane] if schedule.last[crane] >= 0 else 0
    return _energy(timing.finish, target, walk.thrift) <= limit


@helper
def _energy(finish: Ints, target: int, thrift: float) -> float:
    energy = 0.0
    for end in finish:
        energy += max(0, end - target) + thrift * max(0, end)
    return energy


@helper
def _predicted(stacks: Stacks, extra: Ints, target: int, thrift: float) -> float:
    """The energy if each crane took `extra` beyond its load."""
    energy = 0.0
    for crane in range(len(extra)):
        end = stacks.load[crane] + extra[crane]
        energy += max(0, end - target) + thrift * end
    return energy


@helper
def _write_genome(stacks: Stacks, genome: Ints) -> None:
    for place in range(len(stacks.task)):
        genome[stacks.task[place]] = stacks.layer[place]
