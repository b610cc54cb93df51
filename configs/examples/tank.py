"""The function of own-function.yaml."""

import math
from collections.abc import Sequence


def tank(x: Sequence[float]) -> tuple[float, float]:
    """The steel for a closed cylinder, and by how much it falls short of holding 10 cubic metres."""
    radius, height = x
    return 2 * math.pi * radius * (radius + height), 10 - math.pi * radius**2 * height
