"""Crane scheduling as a CP-SAT model.

With the cranes' width taken out, a task's place is bay − spacing · crane. Two tasks that are in each
other's way, on one crane or on two, are then parted by the travel between their places. That is linear
in the crane numbers, so a pair needs three literals and not one for each pair of cranes.
"""

from itertools import combinations
from typing import Any

import numpy as np

from evoquay.core import ExactModel
from evoquay.plugins.terminal.qcsp.bound import lower_bound
from evoquay.plugins.terminal.qcsp.evaluators.base import CraneEvaluator
from evoquay.plugins.terminal.qcsp.precedence import Precedence

_MOST_TASKS = 200


class CraneModel(ExactModel):
    """The CP-SAT model of any valid plan, with redundant constraints on workload that tighten the bound."""

    def __init__(self, evaluator: CraneEvaluator) -> None:
        self._evaluator = evaluator
        self._ship = evaluator.instance

    def objection(self) -> str | None:
        if [objective.name for objective in self._evaluator.objectives] != ["makespan"]:
            return "the crane model minimises the makespan alone"
        if self._ship.tasks > _MOST_TASKS:
            return f"the crane model grows with the square of the tasks, and takes at most {_MOST_TASKS}"
        return None

    def build(self, round_number: int, hint: Any) -> Any:
        from ortools.sat.python.cp_model import CpModel

        ship, model = self._ship, CpModel()
        known = self._evaluator.outcomes(np.stack([hint]), with_schedules=True)
        horizon = int(known.makespan[0, 0])
        makespan = model.new_int_var(lower_bound(ship), horizon, "makespan")
        self._starts = [model.new_int_var(0, horizon - time, "") for time in ship.times]
        self._cranes = [model.new_int_var(0, ship.cranes - 1, "") for _ in ship.times]
        served_by = [[model.new_bool_var("") for _ in ship.ready_times] for _ in ship.times]
        for task, (start, options) in enumerate(zip(self._starts, served_by, strict=True)):
            model.add_map_domain(self._cranes[task], options)
            arrivals = np.add(ship.ready_times, ship.travel * abs(np.array(ship.starting_bays) - ship.bays[task]))
            model.add(start >= sum(int(time) * option for time, option in zip(arrivals, options, strict=True)))
            model.add(makespan >= start + ship.times[task])
            model.add_hint(start, int(known.start[0, task]))
            model.add_hint(self._cranes[task], int(known.crane[0, task]))
        self._add_pairs(model)
        self._add_neighbourhoods(model)
        for crane in range(ship.cranes):
            self._add_workload(model, crane, [options[crane] for options in served_by], makespan)
        model.minimize(makespan)
        return model

    def genome(self, solution: Any) -> Any:
        tasks = [
            {"task": task + 1, "crane": solution.value(crane) + 1, "start": solution.value(start)}
            for task, (crane, start) in enumerate(zip(self._cranes, self._starts, strict=True))
        ]
        return self._evaluator.encode({"tasks": tasks})

    def _add_pairs(self, model: Any) -> None:
        ship, starts, cranes = self._ship, self._starts, self._cranes
        spacing, precedence = ship.margin + 1, Precedence(ship)
        disjuncts = {frozenset(pair) for pair in ship.apart}
        for task, laters in enumerate(precedence.direct_successors):
            for later in laters:
                model.add(starts[later] >= starts[task] + ship.times[task])
        for low, high in combinations(sorted(range(ship.tasks), key=ship.bays.__getitem__), 2):
            distance, cranes_between = ship.bays[high] - ship.bays[low], cranes[high] - cranes[low]
            orders = [(one, other) for one, other in ((low, high), (high, low)) if not precedence.precedes(other, one)]
            ways = [model.new_bool_var("") for _ in orders]
            for way, (first, second) in zip(ways, orders, strict=True):
                for sign in (1, -1):
                    travel = sign * ship.travel * (distance - spacing * cranes_between)
                    model.add(starts[second] >= starts[first] + ship.times[first] + travel).only_enforce_if(way)
            if distance >= spacing and ship.cranes > 1:
                ways.append(side_by_side := model.new_bool_var(""))
                model.add_linear_constraint(cranes_between, 1, distance // spacing).only_enforce_if(side_by_side)
                self._forbid_otherwise(model, cranes_between, distance // spacing, side_by_side)
            model.add_exactly_one(ways)
            if frozenset((low, high)) in disjuncts:
                low_first = model.new_bool_var("")
                model.add(starts[high] >= starts[low] + ship.times[low]).only_enforce_if(low_first)
                model.add(starts[low] >= starts[high] + ship.times[high]).only_enforce_if(~low_first)

    def _forbid_otherwise(self, model: Any, cranes_between: Any, most: int, side_by_side: Any) -> None:
        """Require cranes with room between them to count as side by side, so that no plan has two encodings."""
        from ortools.sat.python.cp_model import Domain

        model.add_linear_expression_in_domain(cranes_between, Domain(1, most).complement()).only_enforce_if(
            ~side_by_side
        )

    def _add_neighbourhoods(self, model: Any) -> None:
        ship = self._ship
        for first in set(ship.bays):
            tasks = [
                task for task, bay in enumerate(ship.bays) if first <= bay <= first + ship.margin and ship.times[task]
            ]
            model.add_no_overlap(
                model.new_fixed_size_interval_var(self._starts[task], ship.times[task], "") for task in tasks
            )

    def _add_workload(self, model: Any, crane: int, serves: list[Any], makespan: Any) -> None:
        """Bound the makespan by a crane's work and travel: to its furthest task on each side, and one side twice."""
        ship, home = self._ship, self._ship.starting_bays[crane]
        furthest = max(abs(bay - home) for bay in ship.bays)
        left, right, twice = (model.new_int_var(0, furthest, "") for _ in range(3))
        model.add_min_equality(twice, [left, right])
        is_used = model.new_bool_var("")
        for bay, literal in zip(ship.bays, serves, strict=True):
            model.add((right if bay > home else left) >= abs(bay - home) * literal)
            model.add_implication(literal, is_used)
        work = sum(time * literal for time, literal in zip(ship.times, serves, strict=True))
        model.add(makespan >= ship.ready_times[crane] * is_used + work + ship.travel * (left + right + twice))
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(start, time, literal, "")
            for start, time, literal in zip(self._starts, ship.times, serves, strict=True)
            if time
        )
