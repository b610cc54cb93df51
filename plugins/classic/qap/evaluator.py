"""The evaluator of quadratic assignment, with compiled moves that exchange two facilities' places.

`loads[f, p]` is what facility f would cost at place p, towards all facilities where they stand now. So an exchange
is priced from four loads, less what they count wrongly between the two themselves (Frieze and others, 1989).
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evoquay.core import Evaluator, Floats, Genomes, Ints, Moves, Plan
from evoquay.plugins.classic.qap.problem import Matrices
from evoquay.representations import Permutation, helper, kernel


class _Exchanges(NamedTuple):
    flows: Floats  # (directions, facilities, facilities), without the diagonal
    distances: Floats  # (directions, places, places), likewise
    own_flows: Floats
    own_distances: Floats
    both_flows: Floats
    both_distances: Floats
    loads: Floats
    present_loads: Floats  # by place
    holders: Ints  # by place


class AssignmentEvaluator(Evaluator[Matrices]):
    """Scores a permutation whose gene i is the place of facility i. A move exchanges two facilities' places."""

    problems = ("qap",)

    def representation(self) -> Permutation:
        return Permutation(len(self.instance.first))

    def evaluate(self, genomes: Genomes) -> Floats:
        return _costs(*self._matrices, genomes)

    def decode(self, genome: Any) -> Plan:
        return {"assignment": (genome + 1).tolist()}

    def encode(self, plan: Plan) -> Any:
        return np.array(plan["assignment"], np.int64) - 1

    def compiled_moves(self) -> Moves:
        size, own = len(self.instance.first), [each.diagonal().copy() for each in self._matrices]
        flows, distances = (each - np.diag(each.diagonal()) for each in self._matrices)
        # If either matrix is symmetric, the two directions fold into one.
        if (distances == distances.T).all():
            directions = [flows + flows.T], [distances]
        elif (flows == flows.T).all():
            directions = [flows], [distances + distances.T]
        else:
            directions = [flows, flows.T], [distances, distances.T]
        data = _Exchanges(
            flows=np.array(directions[0], float, order="C"),
            distances=np.array(directions[1], float, order="C"),
            own_flows=own[0],
            own_distances=own[1],
            both_flows=np.array(flows + flows.T, float, order="C"),
            both_distances=np.array(distances + distances.T, float, order="C"),
            loads=np.zeros((size, size)),
            present_loads=np.zeros(size),
            holders=np.zeros(size, np.int64),
        )
        return Moves(data, size, size, _change, _make, _begin, option_of=_place_of)

    @cached_property
    def _matrices(self) -> tuple[Floats, Floats]:
        return self.instance.first.astype(float), self.instance.second.astype(float)


@kernel
def _costs(flows: Floats, distances: Floats, genomes: Ints) -> Floats:
    costs = np.zeros(len(genomes))
    for row, places in enumerate(genomes):
        cost = 0.0
        for one, place in enumerate(places):
            for other in range(len(places)):
                cost += flows[one, other] * distances[place, places[other]]
        costs[row] = cost
    return costs


@helper
def _begin(data: _Exchanges, places: Ints) -> None:
    size = len(places)
    for facility in range(size):
        data.holders[places[facility]] = facility
        for place in range(size):
            data.loads[facility, place] = data.own_flows[facility] * data.own_distances[place]
        for way in range(len(data.flows)):
            for other in range(size):
                flow, there = data.flows[way, other, facility], places[other]
                if flow != 0:
                    for place in range(size):
                        data.loads[facility, place] += flow * data.distances[way, there, place]
    _note_present_loads(data)


@helper
def _change(data: _Exchanges, places: Ints, facility: int, place: int) -> float:
    other, here = data.holders[place], places[facility]
    if other == facility:
        return np.inf
    after = data.loads[facility, place] + data.loads[other, here]
    between = data.both_flows[facility, other] * data.both_distances[here, place]
    return after - data.present_loads[here] - data.present_loads[place] + between


@helper
def _make(data: _Exchanges, places: Ints, facility: int, place: int) -> None:
    other, here = data.holders[place], places[facility]
    for way in range(len(data.flows)):
        for third in range(len(places)):
            flow = data.flows[way, facility, third] - data.flows[way, other, third]
            if flow != 0:
                for each in range(len(places)):
                    data.loads[third, each] += flow * (
                        data.distances[way, place, each] - data.distances[way, here, each]
                    )
    places[facility], places[other] = place, here
    data.holders[place], data.holders[here] = facility, other
    _note_present_loads(data)


@helper
def _note_present_loads(data: _Exchanges) -> None:
    for place in range(len(data.holders)):
        data.present_loads[place] = data.loads[data.holders[place], place]


@helper
def _place_of(data: _Exchanges, places: Ints, facility: int) -> int:
    return places[facility]
