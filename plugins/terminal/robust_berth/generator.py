"""Random queues by the recipe of Rodriguez-Molins, Salido and Barber (2014, section 7)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from evoquay.core import InstanceGenerator
from evoquay.plugins.terminal.common.call_list import MOST_VESSELS


class QueueGenerator(InstanceGenerator):
    """Generates vessels of 100 to 1000 moves and 70 to 400 in length, with exponential times between arrivals."""

    ending = ".csv"

    vessels: Annotated[int, Field(ge=1, le=MOST_VESSELS)] = 50
    """The number of vessels that call."""
    interarrival: Annotated[float, Field(gt=0, le=10_000)] = 20
    """The mean time between two arrivals."""

    def write(self, rng: np.random.Generator) -> str:
        arrivals = np.cumsum(rng.exponential(self.interarrival, self.vessels)).astype(int)
        moves, lengths = rng.integers(100, 1001, self.vessels), rng.integers(70, 401, self.vessels)
        rows = zip(range(1, self.vessels + 1), arrivals, moves, lengths, strict=True)
        return "vessel,arrival,moves,length\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
