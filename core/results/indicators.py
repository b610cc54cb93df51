"""The quality of fronts, on one scale for all the runs on an instance."""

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
    """Maps each objective to [0, 1], from its best to its worst value on the reference front.

    Without one, the runs' own fronts stand in for it, and scores say only how the runs compare.
    """

    best: Floats
    worst: Floats
    signs: Floats
    target: Floats
    has_reference: bool
    is_estimated: bool

    @staticmethod
    def of(fronts: Sequence[Floats], directions: dict[str, str], reference: ArrayLike | None = None) -> "FrontScale":
        """The scale for these fronts, whose values have the user's sign."""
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

    def scaled(self, front: Floats) -> Floats:
        """The front with 0 as the best and 1 as the worst value."""
        return (front - self.best) / np.where(self.worst == self.best, self.signs, self.worst - self.best)

    def hypervolume(self, front: Floats) -> float:
        """The share of the box from the best values to the reference point that the front dominates."""
        import moocore

        points, reference = self.scaled(front), np.full(len(self.best), REFERENCE_POINT)
        if not self.is_estimated:
            return float(moocore.hypervolume(points, ref=reference) / reference.prod())
        points = points[(points < reference).all(axis=1)]
        volume = moocore.hv_approx(points, ref=reference, nsamples=_SAMPLES) if len(points) else 0.0
        return float(volume / reference.prod())

    def igd_plus(self, front: Floats) -> float:
        """The mean distance by which the front falls short of the reference front, or of all the runs' best plans."""
        import moocore

        return float(moocore.igd_plus(self.scaled(front), ref=self.scaled(self.target)))
