"""The preset `nsga2` for robust berths as a user of pymoo would write it, with decoder and operators in plain Python.

A genome is an order of the vessels, then each one's cranes, then each one's buffer. pymoo has no contest
within families, so that step of the preset is left out.
"""

import random
from bisect import bisect_left, bisect_right
from math import ceil, inf, sqrt
from typing import Any, NamedTuple

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.termination import NoTermination
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.optimize import minimize

from benchmarks.speed.tally import Tally
from evoquay.core import Plan
from evoquay.plugins.terminal.robust_berth.instance import TOLERANCE, Queue

POPULATION = 100
FIRST_COME = 20
CROSSOVER_RATE = 0.9
MUTATION_RATE = 0.1
_SLACK = TOLERANCE / 10


class Stay(NamedTuple):
    """Tuples sort along the quay. Cranes count from 0."""

    position: float
    top: float
    start: float
    end: float
    held_until: float
    first_crane: int
    cranes: int
    vessel: int


class Quay:
    """The vessels moored so far, and as bits the cranes that are taken from each moment on."""

    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        self.stays: list[Stay] = []
        self.moments, self.taken = [-inf, inf], [0, 0]

    def moor_earliest(self, number: int, cranes: int, buffer: int) -> None:
        """At the first time when quay and cranes are free for the stay and its buffer."""
        vessel, moments, taken = self.queue.vessels[number], self.moments, self.taken
        start, duration = vessel.arrival, vessel.stays[cranes - 1]
        slot, block, every_crane = bisect_right(moments, start) - 1, (1 << cranes) - 1, (1 << self.queue.cranes) - 1
        while True:
            end = start + duration
            held_until, free, probe = end + buffer, every_crane, slot
            while free.bit_count() >= cranes and moments[probe] < held_until:
                free &= ~taken[probe]
                probe += 1
            if free.bit_count() >= cranes:
                firsts = [first for first in range(self.queue.cranes) if free >> first & block == block]
                if firsts and (place := self._outermost_place(vessel.width, firsts, start, end, held_until)):
                    break
            slot += 1
            start = moments[slot]
        position, first = place
        self.stays.append(Stay(position, position + vessel.width, start, end, held_until, first, cranes, number))
        for slot in range(self._split(start), self._split(held_until)):
            taken[slot] |= block << first

    def _outermost_place(
        self, width: float, firsts: list[int], start: float, end: float, held_until: float
    ) -> tuple[float, int] | None:
        """The position nearest an end of the quay, with the first crane nearest that end."""
        present = sorted([stay for stay in self.stays if stay.start < held_until and stay.held_until > start])
        quay, best, nearest, floor = self.queue.quay, None, inf, 0.0
        for gap in range(len(present) + 1):
            highest = (present[gap].position if gap < len(present) else quay) - width
            from_top = quay - width - highest
            if highest + _SLACK >= floor and min(floor, from_top) < nearest:
                allowed = firsts
                for place, other in enumerate(present):
                    if other.start < end and other.end > start:  # cranes at work cannot be crossed
                        allowed = [first for first in allowed if (first > other.first_crane) == (place < gap)]
                if allowed:
                    nearest = min(floor, from_top)
                    best = (floor, allowed[0]) if floor <= from_top else (highest, allowed[-1])
            if gap < len(present):
                floor = max(floor, present[gap].top)
        return best

    def _split(self, time: float) -> int:
        slot = bisect_left(self.moments, time)
        if self.moments[slot] != time:
            self.moments.insert(slot, time)
            self.taken.insert(slot, self.taken[slot - 1])
        return slot


def decode(queue: Queue, genome: list[int]) -> list[Stay]:
    quay, count = Quay(queue), len(queue.vessels)
    for number in genome[:count]:
        quay.moor_earliest(number, genome[count + number], genome[2 * count + number])
    return quay.stays


def objectives(queue: Queue, stays: list[Stay]) -> tuple[float, float, float]:
    """Service time, robustness and spread."""
    in_time, shares = sorted(stays, key=lambda stay: stay.start), []
    for place, stay in enumerate(in_time):
        buffer = full = queue.vessels[stay.vessel].full_buffer
        for other in in_time[place + 1 :]:
            gap = other.start - stay.end
            if gap >= full:
                break
            if gap >= -TOLERANCE and (
                (stay.position + TOLERANCE < other.top and other.position + TOLERANCE < stay.top)
                or -other.cranes < other.first_crane - stay.first_crane < stay.cranes
            ):
                buffer = max(0, gap)
                break
        shares.append(buffer / full)
    service_time = sum(stay.end - queue.vessels[stay.vessel].arrival for stay in stays)
    robustness = sum(shares) / len(shares)
    return service_time, robustness, sqrt(sum((share - robustness) ** 2 for share in shares) / len(shares))


class RobustBerths(ElementwiseProblem):  # type: ignore[misc]
    def __init__(self, queue: Queue, tally: Tally) -> None:
        super().__init__(n_var=3 * len(queue.vessels), n_obj=3, vtype=int)
        self.queue, self.tally = queue, tally

    def _evaluate(self, genome: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        service_time, robustness, spread = objectives(self.queue, decode(self.queue, genome.tolist()))
        out["F"] = [service_time, -robustness, spread]
        self.tally.count()


class WholeGenes(Crossover):  # type: ignore[misc]
    """A stretch of one parent stays in place, and the other gives the rest in its order, with cranes and buffers."""

    def __init__(self, rng: random.Random) -> None:
        super().__init__(2, 2, prob=CROSSOVER_RATE)
        self.rng = rng

    def _do(self, problem: RobustBerths, parents: Any, *_: Any, **__: Any) -> Any:
        count, children = len(problem.queue.vessels), np.empty_like(parents)
        for pair, (mother, father) in enumerate(zip(*parents.tolist(), strict=True)):
            first, last = sorted(self.rng.sample(range(count), 2))
            for side, (keeper, giver) in enumerate([(mother, father), (father, mother)]):
                kept = set(keeper[first:last])
                given = [number for number in giver[:count] if number not in kept]
                child = given[:first] + keeper[first:last] + given[first:] + giver[count:]
                for number in kept:
                    for gene in (count + number, 2 * count + number):
                        child[gene] = keeper[gene]
                children[side, pair] = child
        return children


class ShuffleRedraw(Mutation):  # type: ignore[misc]
    """Shuffles a stretch of the order, and draws new cranes and buffers for the vessels in it."""

    def __init__(self, rng: random.Random) -> None:
        super().__init__()  # the rate is applied here, since pymoo would mutate all and keep a tenth
        self.rng = rng

    def _do(self, problem: RobustBerths, genomes: Any, *_: Any, **__: Any) -> Any:
        count, mutants = len(problem.queue.vessels), genomes.tolist()
        for genome in mutants:
            if self.rng.random() < MUTATION_RATE:
                first, last = sorted(self.rng.sample(range(count + 1), 2))
                genome[first:last] = self.rng.sample(genome[first:last], last - first)
                _redraw(problem.queue, genome, genome[first:last], self.rng)
        return np.array(mutants)


def _redraw(queue: Queue, genome: list[int], numbers: list[int], rng: random.Random) -> None:
    count = len(queue.vessels)
    for number in numbers:
        vessel = queue.vessels[number]
        genome[count + number] = rng.randint(1, min(queue.cranes, len(vessel.stays)))
        genome[2 * count + number] = rng.randint(0, ceil(vessel.full_buffer))


def random_genome(queue: Queue, rng: random.Random) -> list[int]:
    count = len(queue.vessels)
    genome = rng.sample(range(count), count) + [0] * (2 * count)
    _redraw(queue, genome, genome[:count], rng)
    return genome


def random_plan(queue: Queue, rng: random.Random) -> Plan:
    """The plan of a random genome, with the objectives that the search would give it."""
    stays = decode(queue, random_genome(queue, rng))
    vessels = [
        {"vessel": stay.vessel + 1, "start": stay.start, "position": stay.position}
        | {"cranes": stay.cranes, "first_crane": stay.first_crane + 1}
        for stay in stays
    ]
    names = "service_time", "robustness", "spread"
    return {"objectives": dict(zip(names, objectives(queue, stays), strict=True)), "vessels": vessels}


def search(queue: Queue, tally: Tally) -> None:
    """Evolve until the tally's time is up, from the paper's first population: no buffers, and some first come."""
    rng, count = random.Random(1), len(queue.vessels)
    genomes = np.array([random_genome(queue, rng) for _ in range(POPULATION)])
    genomes[:, 2 * count :] = 0
    genomes[:FIRST_COME, :count] = sorted(range(count), key=lambda number: queue.vessels[number].arrival)
    algorithm = NSGA2(POPULATION, genomes, RandomSelection(), WholeGenes(rng), ShuffleRedraw(rng))
    minimize(RobustBerths(queue, tally), algorithm, NoTermination(), seed=1)
