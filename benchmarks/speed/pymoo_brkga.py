"""The preset `brkga` as a user of pymoo would write it, with a decoder in plain Python.

pymoo's BRKGA has one population and no local search. So this evolves one of the preset's populations, and
hands out no idle cranes. On both sides an evaluation is one plan built by the same rule.
"""

import random
from math import inf
from typing import Any, NamedTuple

from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.termination import NoTermination
from pymoo.optimize import minimize

from benchmarks.speed.tally import Tally
from evoquay.core import Plan
from evoquay.plugins.terminal.berth.instance import Terminal, Vessel

ELITE = 0.15
IMMIGRANTS = 0.15
BIAS = 0.7


class Stay(NamedTuple):
    """Tuples sort along the quay."""

    position: int
    top: int
    start: int
    end: int
    cranes: int
    vessel: int


def decode(terminal: Terminal, keys: list[float]) -> tuple[float, list[Stay]]:
    """In order of their keys, vessels take their cheapest places. The second half of the keys gives their cranes."""
    count, total = len(terminal.vessels), 0.0
    stays: list[Stay] = []
    at_work = [0] * (2 * terminal.latest_start)  # cranes, by hour
    for number in sorted(range(count), key=keys.__getitem__):
        vessel = terminal.vessels[number]
        extra = min(int(keys[count + number] * len(vessel.hours)), len(vessel.hours) - 1)
        cranes, hours = vessel.fewest + extra, vessel.hours[extra]
        cost, start, position = _cheapest_place(terminal, stays, at_work, vessel, cranes, hours)
        stays.append(Stay(position, position + vessel.length, start, start + hours, cranes, number))
        for hour in range(start, start + hours):
            at_work[hour] += cranes
        total += cost
    return total, stays


def _cheapest_place(
    terminal: Terminal, stays: list[Stay], at_work: list[int], vessel: Vessel, cranes: int, hours: int
) -> tuple[float, int, int]:
    """Cost, start and position. Waiting never gets cheaper, so only the arrival and departures are tried."""
    arrival = vessel.arrival
    others = [stay for stay in stays if stay.end > arrival]
    best: tuple[float, int, int] = inf, -1, -1
    for start in [arrival, *sorted({stay.end for stay in others})]:
        end = start + hours
        time_cost = (
            vessel.wait_cost * (start - arrival)
            + vessel.delay_cost * max(0, end - vessel.due - 1)
            + terminal.horizon_cost * max(0, start - terminal.horizon)
        )
        if time_cost >= best[0]:
            break
        if max(at_work[start:end]) + cranes > terminal.cranes:
            continue
        present = sorted([stay[:2] for stay in others if stay.start < end and stay.end > start])
        floor = 1
        for ceiling, top in [*present, (terminal.quay + 1, 0)]:
            if ceiling - floor >= vessel.length:
                position = min(max(vessel.desired, floor), ceiling - vessel.length)
                cost = time_cost + vessel.position_cost * abs(position - vessel.desired)
                if cost < best[0]:
                    best = cost, start, position
            if top > floor:
                floor = top
    return best


class Berths(ElementwiseProblem):  # type: ignore[misc]
    def __init__(self, terminal: Terminal, tally: Tally) -> None:
        super().__init__(n_var=2 * len(terminal.vessels), n_obj=1, xl=0.0, xu=1.0)
        self.terminal, self.tally = terminal, tally

    def _evaluate(self, keys: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = decode(self.terminal, keys.tolist())[0]
        self.tally.count()


def random_plan(terminal: Terminal, rng: random.Random) -> Plan:
    """The plan of random keys, with the cost that the search would give it."""
    cost, stays = decode(terminal, [rng.random() for _ in range(2 * len(terminal.vessels))])
    vessels = [
        {"vessel": stay.vessel + 1, "start": stay.start, "position": stay.position, "cranes": stay.cranes}
        for stay in stays
    ]
    return {"objectives": {"cost": cost}, "vessels": vessels}


def search(terminal: Terminal, tally: Tally) -> None:
    """Evolve until the tally's time is up."""
    size = len(terminal.vessels)
    elite, immigrants = round(ELITE * size), round(IMMIGRANTS * size)
    algorithm = BRKGA(n_elites=elite, n_offsprings=size - elite - immigrants, n_mutants=immigrants, bias=BIAS)
    minimize(Berths(terminal, tally), algorithm, NoTermination(), seed=1)
