"""The transitive closure of a ship's precedence pairs: which are implied by others, and all that waits for a task."""

import numpy as np

from evoquay.core import Ints
from evoquay.plugins.terminal.qcsp.instance import Ship


class Precedence:
    """A ship's precedence graph. Of A before B, B before C and A before C, `direct_successors` leaves out the last."""

    def __init__(self, ship: Ship) -> None:
        order = ship.sweep_order(1)
        place = {task: position for position, task in enumerate(order)}
        self.direct_successors: list[list[int]] = [[] for _ in order]
        # One integer a task, with bit t set if task t comes after it. Python's sets would take gigabytes.
        self._after = [0] * ship.tasks
        for task in reversed(order):
            for later in sorted(ship.successors[task], key=place.__getitem__):
                if not self.precedes(task, later):
                    self.direct_successors[task].append(later)
                    self._after[task] |= self._after[later] | _only(later)

    def precedes(self, task: int, later: int) -> bool:
        """Whether `later` waits for the task, directly or through others."""
        return bool(self._after[task] & _only(later))

    def all_after(self, task: int) -> Ints:
        """Return the tasks that wait for this one, directly or through others."""
        octets = self._after[task].to_bytes(len(self._after) // 8 + 1, "little")
        return np.flatnonzero(np.unpackbits(np.frombuffer(octets, np.uint8), bitorder="little"))


def _only(task: int) -> int:
    """Return the bit set that holds this one task."""
    return 1 << task
