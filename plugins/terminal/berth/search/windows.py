"""Recombining berth plans by stretches of time."""

import numpy as np

from evoquay.core import Crossover, Genomes, Ints
from evoquay.plugins.terminal.berth.evaluators.placement import Placements
from evoquay.plugins.terminal.berth.kernels.arrays import START
from evoquay.plugins.terminal.berth.kernels.costs import vessel_costs


class WindowCrossover(Crossover):
    """Swaps stretches of time between plans. One child takes the cheaper side of each; the other, one random window.

    Stretches in which the parents differ, and that no differing vessel bridges, can be chosen freely.
    """

    fits = (Placements,)

    def cross(
        self, mothers: Genomes, fathers: Genomes, space: Placements, rng: np.random.Generator
    ) -> tuple[Genomes, Genomes]:
        children = mothers.copy(), fathers.copy()
        for row, (mother, father) in enumerate(zip(space.wishes(mothers), space.wishes(fathers), strict=True)):
            stretch = _stretches(mother, father, space)
            saving = vessel_costs(space.arrays, mother) - vessel_costs(space.arrays, father)
            from_father = np.bincount(stretch, saving)[stretch] > 0
            opens, closes = np.sort(rng.choice(mother[START], 2))
            from_mother = (mother[START] >= opens) & (mother[START] <= closes)
            for name in space.parts:
                children[0][name][row, from_father] = fathers[name][row, from_father]
                children[1][name][row, from_mother] = mothers[name][row, from_mother]
        return children


def _stretches(mother: Ints, father: Ints, space: Placements) -> Ints:
    """Return the number of each vessel's stretch of time, from 1; or 0 where the parents agree."""
    opens, closes = (
        np.minimum(mother[START], father[START]),
        np.maximum(space.arrays.ends(mother), space.arrays.ends(father)),
    )
    differing = np.flatnonzero((mother != father).any(axis=0))
    differing = differing[np.argsort(opens[differing], kind="stable")]
    reached = np.maximum.accumulate(np.concatenate([[-1], closes[differing]]))[:-1]
    stretch = np.zeros(len(opens), np.int64)
    stretch[differing] = np.cumsum(opens[differing] >= reached)
    return stretch
