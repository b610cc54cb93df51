"""The gap between a result and a baseline, in per cent. Reports, exports and plugins all compute it here."""

import numpy as np
from numpy.typing import ArrayLike

from evoquay.core.contracts.population import Floats

ROUNDING = 1e-13  # numbers that differ by less than this share of their size are tied
_SMALLEST_UNIT = 1e-100  # of the largest value, so that no gap overflows


def gap_unit(baseline: float, values: ArrayLike) -> float:
    """Return the amount that counts as 100%: the baseline's size or, if that is 0, the size of the largest value."""
    largest = float(np.abs(values).max())
    return max(abs(baseline), _SMALLEST_UNIT * largest) if baseline else largest or 1.0


def percent_gaps(values: ArrayLike, baseline: float, unit: float, sign: int = 1) -> Floats:
    """Return by how many per cent of `unit` each value is worse than the baseline. `sign` is −1 if more is better."""
    excess = np.asarray(values, float) - baseline
    return 100 * sign * (np.where(abs(excess) <= 2 * ROUNDING * abs(baseline), 0, excess) / unit) + 0.0
