"""The quality of fronts, on one scale for all the runs on an instance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoquay.core.contracts.population import Floats

REFERENCE_POINT = 1.1


@dataclass(frozen=True)
class FrontScale:
    """Maps each objective to [0, 1], from the best to the worst value on any of the fronts compared."""

    best: Floats
    worst: Floats
    signs: Floats
    joint_front: Floats

    @staticmethod
    def of(fronts: Sequence[Floats], directions: dict[str, str]) -> "FrontScale":
        """The scale for these fronts, whose values have the user's sign."""
        import moocore

        signs = np.array([-1.0 if direction == "max" else 1.0 for direction in directions.values()])
        costs = np.concatenate(fronts) * signs
        joint = costs[moocore.is_nondominated(costs)] * signs
        return FrontScale(costs.min(axis=0) * signs, costs.max(axis=0) * signs, signs, joint)

    def scaled(self, front: Floats) -> Floats:
        """The front with 0 as the best and 1 as the worst value."""
        return (front - self.best) / np.where(self.worst == self.best, self.signs, self.worst - self.best)

    def hypervolume(self, front: Floats) -> float:
        """The share of the box from the best values to the reference point that the front dominates."""
        import moocore

        reference = np.full(len(self.best), REFERENCE_POINT)
        return float(moocore.hypervolume(self.scaled(front), ref=reference) / reference.prod())

    def igd_plus(self, front: Floats) -> float:
        """The mean distance by which the front falls short of the best plans of all the runs together."""
        import moocore

        return float(moocore.igd_plus(self.scaled(front), ref=self.scaled(self.joint_front)))
