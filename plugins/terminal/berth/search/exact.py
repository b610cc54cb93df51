"""Berth allocation as a CP-SAT model: whole, or for some vessels while the others stay where they are."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from evoquay.core import ExactModel, Ints
from evoquay.plugins.terminal.berth.evaluators.base import BerthEvaluator
from evoquay.plugins.terminal.berth.kernels.arrays import CRANES, POSITION, START
from evoquay.plugins.terminal.berth.kernels.costs import vessel_costs
from evoquay.plugins.terminal.common.cp_models import add_one_of

_MOST_VESSELS = 250


class _Berth(NamedTuple):
    """A vessel in the model. For one that stays, all but `first_crane` are plain numbers."""

    vessel: int
    is_free: bool
    opens: int  # it is at the quay only between these two times
    closes: int
    start: Any
    end: Any
    stay: Any
    position: Any
    cranes: Any
    first_crane: Any


class BerthModel(ExactModel):
    """The CP-SAT model of a plan. Of two vessels, one leaves before the other moors or lies below it.

    Named cranes follow that order.
    """

    def __init__(self, evaluator: BerthEvaluator, free: Ints | None = None) -> None:
        self._evaluator = evaluator
        self._arrays = evaluator.arrays
        self._free = np.arange(len(self._arrays.length)) if free is None else free

    def objection(self) -> str | None:
        if [objective.name for objective in self._evaluator.objectives] != ["cost"]:
            return "the berth model minimises the whole cost alone"
        if len(self._free) > _MOST_VESSELS:
            return f"the berth model grows with the square of the vessels, and takes at most {_MOST_VESSELS}"
        return None

    def build(self, round_number: int, hint: Any) -> Any:
        """Build the model. Its objective is the cost of the free vessels, which may not exceed the hint's."""
        from ortools.sat.python.cp_model import CpModel

        model, arrays = CpModel(), self._arrays
        [self._known] = self._evaluator.placements(np.stack([hint]))
        ceiling = int(vessel_costs(self._arrays, self._known)[self._free].sum())
        self._berths = [self._free_berth(model, vessel, ceiling) for vessel in self._free.tolist()]
        berths = self._berths + self._fixed_berths(model)
        for one, other in combinations(berths, 2):
            if one.opens < other.closes and other.opens < one.closes:
                self._keep_apart(model, one, other)
        for each in berths:
            self._keep_clear_of_outages(model, each)
        stays = [model.new_interval_var(each.start, each.stay, each.end, "") for each in berths]
        last = max(each.closes for each in berths)
        shortages = [(max(0, start), min(last, end), lost) for start, end, lost in arrays.shortages.tolist()]
        shortages = [(start, end - start, lost) for start, end, lost in shortages if start < end]
        lacks = [model.new_fixed_size_interval_var(start, length, "") for start, length, _ in shortages]
        model.add_cumulative(
            stays + lacks, [each.cranes for each in berths] + [each[2] for each in shortages], arrays.cranes
        )
        model.add_cumulative(stays, [int(arrays.length[each.vessel]) for each in berths], arrays.quay + arrays.hull_gap)
        cost = sum(self._cost(model, each) for each in self._berths)
        model.add(cost <= ceiling)
        model.minimize(cost)
        return model

    def genome(self, solution: Any) -> Any:
        placement = self._known.copy()
        for each in self._berths:
            placement[:, each.vessel] = [solution.value(value) for value in (each.start, each.position, each.cranes)]
        return self._evaluator.from_placements(placement[None])[0]

    def _free_berth(self, model: Any, vessel: int, ceiling: int) -> _Berth:
        arrays, options = self._arrays, range(self._arrays.fewest[vessel], self._arrays.most[vessel] + 1)
        hours, arrival = arrays.hours[vessel, options].tolist(), int(arrays.earliest[vessel])
        latest = max(self._latest_start(vessel, min(hours), ceiling), int(self._known[START, vessel]))
        start = model.new_int_var(arrival, latest, "")
        end, stay = (
            model.new_int_var(arrival + min(hours), latest + max(hours), ""),
            model.new_int_var(min(hours), max(hours), ""),
        )
        position = model.new_int_var(int(arrays.lowest[vessel]), int(arrays.highest[vessel]), "")
        cranes = model.new_int_var(options[0], options[-1], "")
        model.add_allowed_assignments([cranes, stay], list(zip(options, hours, strict=True)))
        for variable, row in ((start, START), (position, POSITION), (cranes, CRANES)):
            model.add_hint(variable, int(self._known[row, vessel]))
        first_crane = self._first_crane(model, vessel, cranes)
        return _Berth(vessel, True, arrival, latest + max(hours), start, end, stay, position, cranes, first_crane)

    def _latest_start(self, vessel: int, shortest_stay: int, ceiling: int) -> int:
        """Return the latest start worth trying: any later, and one kind of cost alone would pass the ceiling."""
        arrays = self._arrays
        rates = arrays.wait_cost[vessel], arrays.delay_cost[vessel], arrays.horizon_cost
        free_until = arrays.arrival[vessel], arrays.due[vessel] + 1 - shortest_stay, arrays.horizon
        limits = [int(time + ceiling // rate) for rate, time in zip(rates, free_until, strict=True) if rate]
        return min([self._evaluator.instance.latest_start, int(arrays.latest[vessel]), *limits])

    def _fixed_berths(self, model: Any) -> list[_Berth]:
        """Return the fixed vessels that a free one could meet.

        With named cranes that is all of them, since sequences run through them.
        """
        opens, closes = min(each.opens for each in self._berths), max(each.closes for each in self._berths)
        ends = self._arrays.ends(self._known)
        matters = ((ends > opens) & (self._known[START] < closes)) | self._arrays.named_cranes
        matters[self._free] = False
        berths = []
        for vessel in np.flatnonzero(matters).tolist():
            (start, position, cranes), end = self._known[:, vessel].tolist(), int(ends[vessel])
            first_crane = self._first_crane(model, vessel, cranes)
            berths.append(_Berth(vessel, False, start, end, start, end, end - start, position, cranes, first_crane))
        return berths

    def _first_crane(self, model: Any, vessel: int, cranes: Any) -> Any:
        if not self._arrays.named_cranes:
            return None
        first_crane = model.new_int_var(0, self._arrays.cranes - 1, "")
        model.add(first_crane + cranes <= self._arrays.cranes)
        if (fixed := int(self._arrays.first_crane[vessel])) >= 0:
            model.add(first_crane == fixed)
        return first_crane

    def _keep_clear_of_outages(self, model: Any, berth: _Berth) -> None:
        arrays = self._arrays
        hull = int(arrays.length[berth.vessel]) - arrays.hull_gap
        blocks = [(*each, berth.position, hull) for each in arrays.closures.tolist() if berth.is_free]
        blocks += [(*each, each[-1] + 1, berth.first_crane, berth.cranes) for each in arrays.broken_cranes.tolist()]
        for start, end, bottom, top, lowest, size in blocks:
            if start < berth.closes and berth.opens < end:
                before, after = berth.end <= max(start, berth.opens), berth.start >= min(end, berth.closes)
                add_one_of(model, [before, after, lowest + size <= bottom, lowest >= top])

    def _keep_apart(self, model: Any, one: _Berth, other: _Berth) -> None:
        if not (one.is_free or other.is_free):
            low, high = (one, other) if one.position < other.position else (other, one)
            if self._arrays.named_cranes:
                model.add(low.first_crane + low.cranes <= high.first_crane)
            return
        ways: list[Any] = []
        for first, second in ((one, other), (other, one)):
            ways += (before := model.new_bool_var("")), (below := model.new_bool_var(""))
            model.add(first.end <= second.start).only_enforce_if(before)
            model.add(first.position + int(self._arrays.length[first.vessel]) <= second.position).only_enforce_if(below)
            if self._arrays.named_cranes:
                model.add(first.first_crane + first.cranes <= second.first_crane).only_enforce_if(below)
        model.add_bool_or(ways)

    def _cost(self, model: Any, berth: _Berth) -> Any:
        arrays, vessel = self._arrays, berth.vessel
        desired, due = int(arrays.desired[vessel]), int(arrays.due[vessel])
        late, beyond = (model.new_int_var(0, berth.closes + max(0, -due), "") for _ in range(2))
        shift = model.new_int_var(0, arrays.quay + desired, "")
        model.add_max_equality(late, [berth.end - due - 1, 0])
        model.add_max_equality(beyond, [berth.start - arrays.horizon, 0])
        model.add_abs_equality(shift, berth.position - desired)
        cost = (
            int(arrays.wait_cost[vessel]) * (berth.start - int(arrays.arrival[vessel]))
            + int(arrays.delay_cost[vessel]) * late
        )
        if arrays.change_cost and arrays.in_force[CRANES, vessel]:
            has_moved = model.new_bool_var("")
            for variable, row in ((berth.start, START), (berth.position, POSITION), (berth.cranes, CRANES)):
                model.add(variable == int(arrays.in_force[row, vessel])).only_enforce_if(~has_moved)
            cost += arrays.change_cost * has_moved
        return cost + int(arrays.position_cost[vessel]) * shift + arrays.horizon_cost * beyond
