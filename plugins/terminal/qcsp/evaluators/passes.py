"""Schedules made of passes: all the cranes sweep the ship one way, then back, then again.

A *layer* is one crane in one pass. Layers are numbered in the order in which they reach a bay: pass by
pass, and within a pass from the leading crane to the last. So a task's layer is no lower than that of
any predecessor in its bay, and an assignment of tasks to layers is a whole schedule.
"""

from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from evoquay.core import Genomes, Ints
from evoquay.plugins.terminal.qcsp.bound import lower_bound
from evoquay.plugins.terminal.qcsp.evaluators.base import CraneEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import Outcomes, Scenarios, ShipArrays
from evoquay.plugins.terminal.qcsp.kernels.listing import schedule_lists
from evoquay.representations import Choices, helper, kernel

_SEEDS = 16
_TASKS_LOOKED_BACK = 2000


class PassesEvaluator(CraneEvaluator):
    """A crane and a pass for each task, and a last gene for the first pass's direction. Cranes turn between passes.

    Its seeds share the work evenly in one pass. It offers a lower bound.
    """

    passes: Annotated[int, Field(ge=1, le=8)] = 3
    """How many passes a schedule may have."""

    def representation(self) -> Choices:
        return Choices([self.passes * self.instance.cranes] * self.instance.tasks + [2])

    def schedule_all(self, genomes: Genomes, scenarios: Scenarios, outcomes: Outcomes) -> None:
        genomes = self.canonical(genomes)
        orders, cranes = np.empty((2, len(genomes), self.instance.tasks), np.int64)
        _list_all(self.arrays, self.sweep, genomes, orders, cranes)
        schedule_lists(self.arrays, orders, cranes, scenarios, self.schedule, outcomes)

    def canonical(self, genomes: Genomes) -> Genomes:
        repaired = genomes.copy()
        _repair_all(self.arrays, self.sweep, repaired)
        return repaired

    def from_schedules(self, orders: Ints, cranes: Ints, directions: Ints) -> Genomes:
        """Without loss, where the passes suffice. Spare passes lie before and after the ones in use."""
        count, genomes = self.instance.cranes, []
        for order, crane in zip(orders, cranes, strict=True):
            options = np.zeros((2, len(order)), np.int64)
            for goes_left, layers in enumerate(options):
                _earliest_layers(self.arrays, order, crane, goes_left, layers)
            goes_left = int(options.sum(axis=1).argmin())
            spare = max(0, self.passes - 1 - options[goes_left].max() // count) // 2
            layers = options[goes_left] + spare * count
            last = self.passes - 1
            beyond = np.where((layers // count - last) % 2, count - 1 - layers % count, layers % count) + last * count
            genomes.append([*np.where(layers // count > last, beyond, layers), (goes_left + spare) % 2])
        return np.array(genomes, np.int64)

    def seeds(self, rng: np.random.Generator) -> Genomes:
        """Rightward and leftward in turn, in the middle pass. After the first two, the shares are a little uneven."""
        count, middle, goes_left = self.instance.cranes, (self.passes - 1) // 2, np.arange(_SEEDS) % 2
        unevenness = rng.uniform(-0.1, 0.1, _SEEDS) * (np.arange(_SEEDS) > 1)
        cranes = np.array(list(map(self.even_shares, (1 - 2 * goes_left).tolist(), unevenness)))
        return np.column_stack(
            [middle * count + np.where(goes_left[:, None], cranes, count - 1 - cranes), (middle + goes_left) % 2]
        )

    def lower_bound(self) -> float | None:
        return self._bound if [each.name for each in self.objectives] == ["makespan"] else None

    @cached_property
    def sweep(self) -> Ints:
        """The tasks by bay, and within a bay each after its predecessors."""
        return np.lexsort((self.arrays.sweep_rank, self.arrays.bay))

    @cached_property
    def _bound(self) -> int:
        return lower_bound(self.instance)


@helper
def heading_of(layer: int, cranes: int, first_goes_left: int) -> int:
    """1 if the layer moves right, and -1 if left."""
    return 1 - 2 * ((layer // cranes + first_goes_left) % 2)


@helper
def crane_of(layer: int, cranes: int, first_goes_left: int) -> int:
    """Whose layer it is."""
    return cranes - 1 - layer % cranes if heading_of(layer, cranes, first_goes_left) > 0 else layer % cranes


@helper
def list_passes(ship: ShipArrays, sweep: Ints, genome: Ints, keys: Ints, order: Ints, cranes: Ints) -> None:
    """The list that gives a genome's schedule: layer by layer, each along its way. `keys` is room for sorting."""
    count, tasks = len(ship.home), len(sweep)
    for place, task in enumerate(sweep):
        cranes[task] = crane_of(genome[task], count, genome[tasks])
        along = heading_of(genome[task], count, genome[tasks]) * ship.bay[task]
        keys[place] = (genome[task] << 40) + (along << 20) + place
    _heapsort(keys)
    for step in range(tasks):
        order[step] = sweep[keys[step] & 0xFFFFF]


@helper
def _heapsort(keys: Ints) -> None:
    """numba's own sort takes seconds to compile."""
    size, root = len(keys), len(keys) // 2
    while size > 1:
        if root:
            root -= 1
        else:
            size -= 1
            keys[0], keys[size] = keys[size], keys[0]
        parent = root
        while 2 * parent + 1 < size:
            child = 2 * parent + 1
            child += child + 1 < size and keys[child + 1] > keys[child]
            if keys[parent] >= keys[child]:
                break
            keys[parent], keys[child], parent = keys[child], keys[parent], child


@kernel
def _list_all(ship: ShipArrays, sweep: Ints, genomes: Ints, orders: Ints, cranes: Ints) -> None:
    keys = np.empty(len(sweep), np.int64)
    for row in range(len(genomes)):
        list_passes(ship, sweep, genomes[row], keys, orders[row], cranes[row])


@kernel
def _earliest_layers(ship: ShipArrays, order: Ints, cranes: Ints, first_goes_left: int, layers: Ints) -> None:
    """For each task of a schedule, the first layer of its crane that comes after all that were in its way."""
    count = len(ship.home)
    for step, task in enumerate(order):
        crane, this_pass = cranes[task], 0
        for earlier in order[max(0, step - _TASKS_LOOKED_BACK) : step]:
            its_pass, apart = layers[earlier] // count, cranes[earlier] - crane
            heading, ahead = (heading_of(layers[earlier], count, first_goes_left), ship.bay[task] - ship.bay[earlier])
            if apart == 0:
                this_pass = max(this_pass, its_pass + (heading * ahead < 0))
            elif apart * (ahead + ship.spacing * apart) > 0:
                this_pass = max(this_pass, its_pass + (heading * apart < 0))
        goes_right = heading_of(this_pass * count, count, first_goes_left) > 0
        layers[task] = this_pass * count + (count - 1 - crane if goes_right else crane)


@kernel
def _repair_all(ship: ShipArrays, sweep: Ints, genomes: Ints) -> None:
    for row in range(len(genomes)):
        for task in sweep:
            for link in range(ship.successor_starts[task], ship.successor_starts[task + 1]):
                successor = ship.successors[link]
                if ship.bay[successor] == ship.bay[task]:
                    genomes[row, successor] = max(genomes[row, successor], genomes[row, task])
