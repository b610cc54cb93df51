"""The base class of the robust berth evaluators."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evoquay.core import Evaluator, Floats, Genomes, Plan, int_if_whole
from evoquay.plugins.terminal.common.plan_reading import stays_of
from evoquay.plugins.terminal.robust_berth.instance import TOLERANCE, Queue
from evoquay.plugins.terminal.robust_berth.kernels.arrays import (
    CRANES,
    FIRST_CRANE,
    POSITION,
    START,
    Layout,
    QueueArrays,
)
from evoquay.representations import Product, helper

_OBJECTIVES = ("service_time", "robustness", "spread", "normalised_service_time")
_SERVICE_TIME, _ROBUSTNESS, _SPREAD, _NORMALISED_SERVICE_TIME = range(len(_OBJECTIVES))


class Outcomes(NamedTuple):
    """The results of a batch: each genome's four objectives, its placement and each vessel's robustness."""

    values: Floats
    placements: Floats
    shares: Floats


class RobustEvaluator(Evaluator[Queue]):
    """A decoder from genomes to placements, which are (4, vessels): start, position, first crane and cranes."""

    problems = ("robust-bap",)

    @property
    def is_divisible(self) -> bool:
        return True

    @abstractmethod
    def lay_out(self, genomes: Genomes, outcomes: Outcomes) -> None:
        """Decode each genome."""

    @abstractmethod
    def from_placement(self, placement: Floats) -> Any:
        """Return the genome that comes nearest to a valid placement."""

    def outcomes(self, genomes: Genomes) -> Outcomes:
        """Run `lay_out` and return its results."""
        count, vessels = len(genomes), len(self.instance.vessels)
        outcomes = Outcomes(
            np.empty((count, len(_OBJECTIVES))), np.empty((count, 4, vessels)), np.empty((count, vessels))
        )
        self.lay_out(genomes, outcomes)
        return outcomes

    def evaluate(self, genomes: Genomes) -> Floats:
        return self.chosen_columns(_OBJECTIVES, self.outcomes(genomes).values)

    def decode(self, genome: Any) -> Plan:
        rows = enumerate(self.outcomes(np.stack([genome])).placements[0].T.tolist(), start=1)
        return {
            "vessels": [
                {
                    "vessel": vessel,
                    "start": int_if_whole(start),
                    "position": int_if_whole(round(position, 9)),
                    "cranes": int(cranes),
                    "first_crane": int(first) + 1,
                }
                for vessel, (start, position, first, cranes) in rows
            ]
        }

    def encode(self, plan: Plan) -> Any:
        columns = [
            [each.start, each.position, each.first_crane - 1, each.cranes] for each in stays_of(self.instance, plan)
        ]
        return self.from_placement(np.array(columns, np.float64).T)

    @property
    def product(self) -> Product:
        assert isinstance(self.space, Product)
        return self.space

    @cached_property
    def arrays(self) -> QueueArrays:
        return QueueArrays.of(self.instance)

    @cached_property
    def layout(self) -> Layout:
        return Layout.blank(self.instance)


@helper
def write_outcome(queue: QueueArrays, layout: Layout, outcomes: Outcomes, row: int) -> None:
    """Score a full layout."""
    count, placement, shares = len(layout.placed), outcomes.placements[row], outcomes.shares[row]
    waiting = handling = slowness = robustness = variance = 0.0
    for place, vessel in enumerate(layout.placed):
        placement[START, vessel], placement[POSITION, vessel] = layout.start[vessel], layout.position[vessel]
        placement[FIRST_CRANE, vessel], placement[CRANES, vessel] = (layout.first_crane[vessel], layout.cranes[vessel])
        stay, leeway = (queue.stay[vessel, layout.cranes[vessel]], queue.slowest[vessel] - queue.fastest[vessel])
        waiting += layout.start[vessel] - queue.arrival[vessel]
        handling += stay
        slowness += (stay - queue.fastest[vessel]) / leeway if leeway > 0 else 0.0
        shares[vessel] = _buffer(queue, layout, place) / queue.full_buffer[vessel]
        robustness += shares[vessel]
    for share in shares:
        variance += (share - robustness / count) ** 2
    values = outcomes.values[row]
    values[_SERVICE_TIME] = waiting + handling
    values[_ROBUSTNESS] = robustness / count
    values[_SPREAD] = np.sqrt(variance / count)
    relative_waiting = waiting / queue.queue_wait if queue.queue_wait else 0.0
    values[_NORMALISED_SERVICE_TIME] = (relative_waiting + slowness / count) / 2


@helper
def _buffer(queue: QueueArrays, layout: Layout, place: int) -> float:
    """Return the buffer of the vessel that moors as number `place`, as far as it counts."""
    vessel = layout.placed[place]
    bottom, first = layout.position[vessel], layout.first_crane[vessel]
    for other in layout.placed[place + 1 :]:
        gap: float = layout.start[other] - layout.end[vessel]
        if gap >= queue.full_buffer[vessel]:
            break
        overlap = min(
            bottom + queue.width[vessel] - layout.position[other], layout.position[other] + queue.width[other] - bottom
        )
        shares_cranes = (
            first < layout.first_crane[other] + layout.cranes[other]
            and layout.first_crane[other] < first + layout.cranes[vessel]
        )
        if gap >= -TOLERANCE and (overlap > TOLERANCE or shares_cranes):
            return max(0.0, gap)
    return float(queue.full_buffer[vessel])
