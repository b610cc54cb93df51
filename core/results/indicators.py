"""Hypervolume and IGD+ of fronts, on one scale for all the runs on an instance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evoquay.core.contracts.population import Floats

REFERENCE_POINT = 1.1
_MOST_EXACT_WORK = 10**9  # an exact hypervolume takes about points^(objectives − 2) steps
_SAMPLES = 2**14


@dataclass(frozen=True)
class FrontScale:
    """The scale on which an instance's fronts are scored: 0 is an objective's best value and 1 its worst.

    Those values come from the reference front. Without one they come from the runs' own fronts, and scores then
    say only how the runs compare.

    Attributes:
        best: Each objective's best value.
        worst: Each objective's worst value.

    Example:
        >>> front = np.array([[0.0, 4], [1, 1], [4, 0]])
        >>> FrontScale.of([front], {"cost": "min", "time": "min"}).igd_plus(front)
        0.0
    """

    best: Floats
    worst: Floats
    _signs: Floats
    _target: Floats
    _has_reference: bool
    _is_estimated: bool

    @staticmethod
    def of(fronts: Sequence[Floats], directions: dict[str, str], reference: ArrayLike | None = None) -> "FrontScale":
        """Build the scale from the runs' fronts and any reference front. Values have the user's sign."""
        import moocore

        signs = np.array([-1.0 if direction == "max" else 1.0 for direction in directions.values()])
        found = np.concatenate(fronts) * signs
        costs = found if reference is None else np.asarray(reference, float) * signs
        best, worst = costs.min(axis=0), costs.max(axis=0)
        # An objective that is constant on the reference front has no unit there, so it takes the runs' range.
        worst = np.where(worst > best, worst, np.maximum(best, found.max(axis=0)))
        is_estimated = len(signs) > 4 and max(map(len, fronts)) ** (len(signs) - 2) > _MOST_EXACT_WORK
        target = costs[moocore.is_nondominated(costs)] * signs
        return FrontScale(best * signs, worst * signs, signs, target, reference is not None, is_estimated)

    def _scaled(self, front: Floats) -> Floats:
        """Return a front's values on this scale."""
        return (front - self.best) / np.where(self.worst == self.best, self._signs, self.worst - self.best)

    def hypervolume(self, front: Floats) -> float:
        """Return the share that a front dominates of the box from the best values to the reference point."""
        import moocore

        points, reference = self._scaled(front), np.full(len(self.best), REFERENCE_POINT)
        if not self._is_estimated:
            return float(moocore.hypervolume(points, ref=reference) / reference.prod())
        points = points[(points < reference).all(axis=1)]
        volume = moocore.hv_approx(points, ref=reference, nsamples=_SAMPLES) if len(points) else 0.0
        return float(volume / reference.prod())

    def igd_plus(self, front: Floats) -> float:
        """Return IGD+: the mean distance by which a front falls short of the reference front, or its stand-in."""
        import moocore

        return float(moocore.igd_plus(self._scaled(front), ref=self._scaled(self._target)))
