"""A reference front from CP-SAT: the sweep of the weight λ (Rodriguez-Molins and others, 2014, algorithm 4)."""

import math
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from evoquay.core import ExactModel
from evoquay.plugins.terminal.common.cp_models import add_one_of
from evoquay.plugins.terminal.robust_berth.evaluators.base import RobustEvaluator
from evoquay.plugins.terminal.robust_berth.kernels.arrays import CRANES, FIRST_CRANE, START

_MOST_VESSELS = 120
_UNITS_PER_LENGTH = 1000
_FULL_SHARE = 1000
_LEAST_WEIGHT = 0.001  # at the ends of the sweep, the other objective still breaks ties


class _Berth(NamedTuple):
    start: Any
    end: Any
    held_until: Any
    position: Any
    top: Any
    first_crane: Any
    cranes: Any
    stay: Any
    share: Any


class WeightedModel(ExactModel):
    """Minimises λ · service time − (1 − λ) · robustness, for λ from 1 to 0. The spread is left out."""

    def __init__(self, evaluator: RobustEvaluator) -> None:
        self._evaluator = evaluator
        self._arrays = evaluator.arrays
        names = {objective.name for objective in evaluator.objectives}
        self._is_normalised = "normalised_service_time" in names
        wants_service, wants_buffers = (
            self._is_normalised or "service_time" in names,
            bool(names & {"robustness", "spread"}),
        )
        self._weights = np.linspace(1, 0, 11).tolist() if wants_service and wants_buffers else [float(wants_service)]
        self.rounds = len(self._weights)

    def objection(self) -> str | None:
        if len(self._arrays.most) > _MOST_VESSELS:
            return f"the robust model grows with the square of the vessels, and takes at most {_MOST_VESSELS}"
        return None

    def build(self, round_number: int, hint: Any) -> Any:
        from ortools.sat.python.cp_model import CpModel

        model, [known] = CpModel(), self._evaluator.outcomes(np.stack([hint])).placements
        self._berths = [self._berth(model, vessel) for vessel in range(len(self._arrays.most))]
        for vessel, berth in enumerate(self._berths):
            for variable, row in ((berth.start, START), (berth.first_crane, FIRST_CRANE), (berth.cranes, CRANES)):
                model.add_hint(variable, math.ceil(known[row, vessel]))
        arrays, gap = self._arrays, math.ceil(self._arrays.hull_gap * _UNITS_PER_LENGTH - 1e-4)
        settled = {
            each
            for each in arrays.pinned.tolist()
            if arrays.lowest[each] == arrays.highest[each] and arrays.fewest[each] == arrays.most[each]
        }
        for one, other in combinations(range(len(self._berths)), 2):
            if not {one, other} <= settled:  # those fit, and rounded they might not
                _keep_apart(model, self._berths[one], self._berths[other], gap)
        for vessel in set(range(len(self._berths))) - settled:
            self._keep_clear_of_outages(model, self._berths[vessel])
        held = [model.new_interval_var(each.start, self._time(model), each.held_until, "") for each in self._berths]
        if not settled:
            model.add_cumulative(held, [each.cranes for each in self._berths], arrays.cranes)
        weight = min(max(self._weights[round_number], _LEAST_WEIGHT), 1 - _LEAST_WEIGHT)
        robustness = sum(each.share for each in self._berths) * (1 / (_FULL_SHARE * len(self._berths)))
        model.minimize(weight * self._service() - (1 - weight) * robustness)
        return model

    def cost_bound(self, objective_bound: float) -> None:
        """Return None, since a weighted sum bounds no single objective."""

    def genome(self, solution: Any) -> Any:
        values = [
            [solution.value(each) for each in (b.start, b.position, b.first_crane, b.cranes)] for b in self._berths
        ]
        return self._evaluator.from_placement((np.array(values) / [1, _UNITS_PER_LENGTH, 1, 1]).T)

    def _berth(self, model: Any, vessel: int) -> _Berth:
        arrays, stays = self._arrays, self._arrays.stay[vessel].astype(int).tolist()
        earliest, counts = math.ceil(arrays.earliest[vessel]), range(arrays.fewest[vessel], arrays.most[vessel] + 1)
        start = model.new_int_var(
            earliest, earliest if vessel in arrays.pinned else self._evaluator.instance.latest_start, ""
        )
        cranes, stay = model.new_int_var(counts[0], counts[-1], ""), model.new_int_var(1, max(stays), "")
        model.add_allowed_assignments([cranes, stay], [(each, stays[each]) for each in counts])
        width, lowest = (math.ceil(each[vessel] * _UNITS_PER_LENGTH - 1e-4) for each in (arrays.width, arrays.lowest))
        position = model.new_int_var(
            lowest, max(lowest, math.floor(arrays.highest[vessel] * _UNITS_PER_LENGTH + 1e-4)), ""
        )
        first_crane, share = (model.new_int_var(0, arrays.cranes - 1, ""), model.new_int_var(0, _FULL_SHARE, ""))
        buffer, held_until = (model.new_int_var(0, math.ceil(arrays.full_buffer[vessel]), ""), self._time(model))
        model.add(first_crane + cranes <= arrays.cranes)
        if (fixed := self._evaluator.instance.vessels[vessel].limits.first_crane) is not None:
            model.add(first_crane == fixed - 1)
        model.add(held_until == start + stay + buffer)
        model.add(share * math.ceil(100 * arrays.full_buffer[vessel]) <= buffer * 100 * _FULL_SHARE)
        return _Berth(start, start + stay, held_until, position, position + width, first_crane, cranes, stay, share)

    def _keep_clear_of_outages(self, model: Any, berth: _Berth) -> None:
        last = 3 * self._evaluator.instance.latest_start
        kinds = (
            (self._arrays.closures, _UNITS_PER_LENGTH, berth.position, berth.top),
            (self._arrays.broken_cranes, 1, berth.first_crane, berth.first_crane + berth.cranes),
        )
        for outages, unit, lowest, highest in kinds:
            for start, end, bottom, top in outages.tolist():
                in_turn = [berth.end <= int(max(0, start)), berth.start >= int(min(last, end))]
                add_one_of(model, [*in_turn, highest <= math.floor(bottom * unit), lowest >= math.ceil(top * unit)])

    def _time(self, model: Any) -> Any:
        return model.new_int_var(0, 2 * self._evaluator.instance.latest_start, "")

    def _service(self) -> Any:
        """Return the service term: equations 12 to 14 without constants, or plain service time on a like scale."""
        arrays, berths = self._arrays, self._berths
        if not self._is_normalised:
            return sum(each.end for each in berths) * float(1 / (arrays.queue_wait + arrays.fastest.sum()))
        waiting = sum(each.start for each in berths) * (1 / arrays.queue_wait if arrays.queue_wait else 0.0)
        leeways = (arrays.slowest - arrays.fastest).tolist()
        slowness = sum(each.stay * (1 / leeway) for each, leeway in zip(berths, leeways, strict=True) if leeway)
        return (waiting + slowness * (1 / len(berths))) * 0.5


def _keep_apart(model: Any, one: _Berth, other: _Berth, hull_gap: int) -> None:
    """Keep two vessels apart, in time or in space.

    One's buffer ends before the other moors; or they share neither quay nor cranes, and do not cross.
    """
    buffered, in_turn, on_quay, on_cranes = ([model.new_bool_var(""), model.new_bool_var("")] for _ in range(4))
    for side, (first, second) in enumerate(((one, other), (other, one))):
        model.add(first.held_until <= second.start).only_enforce_if(buffered[side])
        model.add(first.end <= second.start).only_enforce_if(in_turn[side])
        model.add(first.top + hull_gap <= second.position).only_enforce_if(on_quay[side])
        model.add(first.first_crane + first.cranes <= second.first_crane).only_enforce_if(on_cranes[side])
        model.add_bool_or([~on_quay[side], ~on_cranes[1 - side], *in_turn])
    model.add_bool_or([*buffered, *on_quay])
    model.add_bool_or([*buffered, *on_cranes])
