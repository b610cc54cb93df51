"""Converting between a genome of passes and a list of tasks with their cranes, compiled.

A *layer* is one crane in one pass. Layers are numbered in the order in which they reach a bay: pass by
pass, and within a pass from the leading crane to the last. So a task's layer is no lower than that of
any predecessor in its bay, and an assignment of tasks to layers is a whole schedule.

    layer    0      1      2     3       with two cranes, if the first pass goes right
    crane    1      0      0     1
    heading  right  right  left  left
"""

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.kernels.arrays import ShipArrays
from evoquay.representations import helper, kernel

_TASKS_LOOKED_BACK = 2000
_KEY_BASE = 2**20  # more than a ship has tasks, and than twice its bays


@helper
def heading_of(layer: int, cranes: int, first_goes_left: int) -> int:
    """Return 1 if the layer moves right, and -1 if left."""
    goes_left = (layer // cranes + first_goes_left) % 2
    return 1 - 2 * goes_left


@helper
def crane_of(layer: int, cranes: int, first_goes_left: int) -> int:
    """Return the crane that a layer belongs to."""
    return cranes - 1 - layer % cranes if heading_of(layer, cranes, first_goes_left) > 0 else layer % cranes


@helper
def list_passes(ship: ShipArrays, sweep: Ints, genome: Ints, keys: Ints, order: Ints, cranes: Ints) -> None:
    """Write the list that gives a genome's schedule: layer by layer, each along its way.

    `keys` is space for sorting.
    """
    count, tasks = len(ship.home), len(sweep)
    first_goes_left = genome[tasks]
    for place, task in enumerate(sweep):
        cranes[task] = crane_of(genome[task], count, first_goes_left)
        along = heading_of(genome[task], count, first_goes_left) * ship.bay[task]
        keys[place] = _sort_key(genome[task], along, place)
    _heapsort(keys)
    for step in range(tasks):
        order[step] = sweep[_place_of(keys[step])]


@helper
def _sort_key(layer: int, along: int, place: int) -> int:
    """Return one number that sorts as the tuple of these three would: they are its digits."""
    return (layer * _KEY_BASE + along) * _KEY_BASE + place


@helper
def _place_of(sort_key: int) -> int:
    return sort_key % _KEY_BASE


@helper
def _heapsort(keys: Ints) -> None:
    """Sort the keys in place. numba's own sort takes seconds to compile."""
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
def list_all(ship: ShipArrays, sweep: Ints, genomes: Ints, orders: Ints, cranes: Ints) -> None:
    """Write, for each genome, the list that gives its schedule."""
    keys = np.empty(len(sweep), np.int64)
    for row in range(len(genomes)):
        list_passes(ship, sweep, genomes[row], keys, orders[row], cranes[row])


@kernel
def earliest_layers(ship: ShipArrays, order: Ints, cranes: Ints, first_goes_left: int, layers: Ints) -> None:
    """Find for each task of a schedule the first layer of its crane that comes after all that were in its way."""
    count = len(ship.home)
    for step, task in enumerate(order):
        crane, this_pass = cranes[task], 0
        for earlier in order[max(0, step - _TASKS_LOOKED_BACK) : step]:
            its_pass, cranes_apart = layers[earlier] // count, cranes[earlier] - crane
            heading, ahead = heading_of(layers[earlier], count, first_goes_left), ship.bay[task] - ship.bay[earlier]
            if cranes_apart == 0:
                must_turn = heading * ahead < 0
                this_pass = max(this_pass, its_pass + must_turn)
            elif cranes_apart * (ahead + ship.spacing * cranes_apart) > 0:  # in each other's way
                leads_it = heading * cranes_apart < 0  # so in the same pass this task would come first
                this_pass = max(this_pass, its_pass + leads_it)
        goes_right = heading_of(this_pass * count, count, first_goes_left) > 0
        layers[task] = this_pass * count + (count - 1 - crane if goes_right else crane)


@kernel
def repair_all(ship: ShipArrays, sweep: Ints, genomes: Ints) -> None:
    """Within a bay, raise each task's layer to that of its predecessors."""
    for row in range(len(genomes)):
        for task in sweep:
            for link in range(ship.successor_starts[task], ship.successor_starts[task + 1]):
                successor = ship.successors[link]
                if ship.bay[successor] == ship.bay[task]:
                    genomes[row, successor] = max(genomes[row, successor], genomes[row, task])
