"""Random ships with the parameters of Meisel and Bierwirth (2011)."""

from collections.abc import Iterable
from itertools import combinations
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from evoquay.core import Floats, InstanceGenerator, Ints, Probability
from evoquay.plugins.terminal.qcsp.instance import (
    MOST_BAYS,
    MOST_CRANES,
    MOST_MARGIN,
    MOST_PAIRS,
    MOST_TASKS,
    MOST_TRAVEL,
)


class ShipGenerator(InstanceGenerator):
    """Generates a ship by cutting its workload into tasks at random points, and stowing them in bays that have room."""

    tasks: Annotated[int, Field(ge=1, le=MOST_TASKS)] = 20
    """The number of tasks, each of which is a group of containers."""
    bays: Annotated[int, Field(ge=1, le=MOST_BAYS // 10)] = 10
    """The length of the ship, in bays."""
    cranes: Annotated[int, Field(ge=1, le=MOST_CRANES)] = 2
    """The number of cranes. They start at the left end, as close together as they may."""
    capacity: Annotated[int, Field(ge=1, le=10**6)] = 200
    """The number of containers in a full bay. Each takes one unit of time to handle."""
    handling_rate: Annotated[float, Field(gt=0, le=1)] = 0.5
    """The share of the ship's capacity that is handled."""
    distribution: Literal["uniform", "cl1", "cl2", "uni"] = "uniform"
    """Where the tasks lie along the ship: anywhere (`uniform` or `uni`), in one cluster (`cl1`) or in two (`cl2`)."""
    precedence_density: Probability = 1.0
    """The chance that two tasks of one bay have a fixed order."""
    apart_density: Probability = 0.0
    """The chance that two tasks in different bays must not overlap in time."""
    margin: Annotated[int, Field(ge=0, le=MOST_MARGIN // 100)] = 1
    """The number of bays that stay free between two cranes."""
    travel: Annotated[int, Field(ge=0, le=MOST_TRAVEL)] = 1
    """The time that a crane takes to move one bay."""

    @model_validator(mode="after")
    def _pairs_fit(self) -> Self:
        if self.tasks**2 * (1 / self.bays + self.apart_density) > MOST_PAIRS:
            raise ValueError(f"that could make more pairs than the limit of {MOST_PAIRS:,}; use more bays")
        return self

    def write(self, rng: np.random.Generator) -> str:
        times = self._times(rng)
        bays = self._stow(times, rng)
        order = np.lexsort((rng.random(self.tasks), bays))
        times, bays = times[order], bays[order]
        in_one_bay = [pair for bay in np.unique(bays) for pair in combinations(np.flatnonzero(bays == bay) + 1, 2)]
        before = [pair for pair in in_one_bay if rng.random() < self.precedence_density]
        apart = []
        if self.apart_density:
            drawn = (np.flatnonzero(rng.random(self.tasks) < self.apart_density) for _ in bays)
            apart = [
                (one + 1, other + 1) for one, others in enumerate(drawn) for other in others if bays[other] > bays[one]
            ]
        header = self.tasks, self.bays, len(before), len(apart), self.cranes, self.travel, self.margin
        starts = 1 + (self.margin + 1) * np.arange(self.cranes)
        rows: list[Iterable[object]] = [
            header,
            times,
            bays + 1,
            [0] * self.cranes,
            starts,
            ["Phi:"],
            *before,
            ["Psi:"],
            *apart,
            ["end."],
        ]
        return "".join(",".join(map(str, row)) + "\n" for row in rows)

    def _times(self, rng: np.random.Generator) -> Ints:
        """Draw the tasks' times: at least 1 each, and no more than a bay holds."""
        workload = max(
            self.tasks, min(round(self.handling_rate * self.bays * self.capacity), self.tasks * self.capacity)
        )
        cuts = np.sort(rng.choice(max(1, workload - 1), self.tasks - 1, replace=False)) + 1
        times: Ints = np.diff(np.concatenate([[0], cuts, [workload]])).astype(np.int64)
        while excess := int(np.maximum(times - self.capacity, 0).sum()):
            times = np.minimum(times, self.capacity)
            times += rng.multinomial(excess, (self.capacity - times) / (self.capacity - times).sum())
        return times

    def _stow(self, times: Ints, rng: np.random.Generator) -> Ints:
        """Choose a bay for each task, largest first. A task that fits nowhere goes to the emptiest bay."""
        appeal, load = self._appeal(rng), np.zeros(self.bays, np.int64)
        bays = np.zeros(self.tasks, np.int64)
        for task in np.argsort(-times, kind="stable"):
            weights = np.where(load + times[task] <= self.capacity, appeal, 0.0)
            bays[task] = rng.choice(self.bays, p=weights / weights.sum()) if weights.any() else load.argmin()
            load[bays[task]] += times[task]
        return bays

    def _appeal(self, rng: np.random.Generator) -> Floats:
        if self.distribution in ("uniform", "uni"):
            return np.ones(self.bays)
        centre = rng.uniform(0, self.bays)
        centres = [centre] if self.distribution == "cl1" else [centre, (centre + self.bays / 2) % self.bays]
        deviation = self.bays / 4 / len(centres)
        appeal: Floats = np.exp(-0.5 * ((np.arange(self.bays)[:, None] + 0.5 - centres) / deviation) ** 2).sum(axis=1)
        return appeal
