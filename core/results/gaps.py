"""The gap between a result and a baseline, in per cent. Reports, exports and plugins all compute it here."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evoquay.core.contracts.population import Floats

ROUNDING = 1e-13  # numbers that differ by less than this share of their size are tied
_SMALLEST_UNIT = 1e-100  # of the largest value, so that no gap overflows


class GapScale(NamedTuple):
    """The scale on which results are turned into gaps.

    Attributes:
        baseline: The value whose gap is 0.
        unit: The amount that counts as 100%.
        sign: 1 if less is better, and −1 if more is.

    Example:
        >>> GapScale.of(200, [200, 210]).gaps([200, 210])
        array([0., 5.])
    """

    baseline: float
    unit: float
    sign: int = 1

    @staticmethod
    def of(baseline: float, values: ArrayLike, sign: int = 1) -> "GapScale":
        """Make the scale whose unit is the baseline's size or, if that is 0, the size of the largest value."""
        largest = float(np.abs(values).max())
        unit = max(abs(baseline), _SMALLEST_UNIT * largest) if baseline else largest or 1.0
        return GapScale(baseline, unit, sign)

    def gaps(self, values: ArrayLike) -> Floats:
        """Return by how many per cent of the unit each value is worse than the baseline."""
        excess = np.asarray(values, float) - self.baseline
        is_tied = abs(excess) <= 2 * ROUNDING * abs(self.baseline)
        return 100 * self.sign * (np.where(is_tied, 0, excess) / self.unit) + 0.0
