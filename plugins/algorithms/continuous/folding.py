"""A smooth map from all numbers onto the keys from 0 to 1, so that an optimum on a bound is like any other.

It is the identity in the middle, a parabola near each bound, and mirrored beyond them.
"""

import numpy as np

from evoquay.core import Floats

_MARGIN = 0.03


def folded(points: Floats) -> Floats:
    """Map unbounded points to keys from 0 to 1."""
    span = 1 + 2 * _MARGIN
    inside = np.where(
        abs(points - 0.5) <= span / 2, points, span - abs((points + _MARGIN) % (2 * span) - span) - _MARGIN
    )
    low, high = (inside + _MARGIN) ** 2 / (4 * _MARGIN), 1 - (1 + _MARGIN - inside) ** 2 / (4 * _MARGIN)
    return np.where(inside < _MARGIN, low, np.where(inside > 1 - _MARGIN, high, inside))


def unfolded(keys: Floats) -> Floats:
    """Map keys back to the points nearest the middle that stand for them: the inverse of `folded`."""
    low, high = 2 * np.sqrt(_MARGIN * abs(keys)) - _MARGIN, 1 + _MARGIN - 2 * np.sqrt(_MARGIN * abs(1 - keys))
    return np.where(keys < _MARGIN, low, np.where(keys > 1 - _MARGIN, high, keys))
