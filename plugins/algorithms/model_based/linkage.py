"""Learning which genes vary together in a population, for GOMEA."""

from collections.abc import Callable

import numpy as np

from evoquay.core import Floats, Ints, KeyKinds

_MOST_BINS = 4


def linkage_tree(
    keys: Floats, kinds: KeyKinds, rng: np.random.Generator, check_time: Callable[[], object] = lambda: None
) -> list[Ints]:
    """Cluster the genes by mutual information, and return every cluster: from single genes up to all but the root.

    Among thousands of genes that takes long, so it calls `check_time` often, which may raise `Stop`.
    """
    from scipy.cluster.hierarchy import linkage

    width = keys.shape[1]
    groups = list(np.arange(width)[:, None])
    if width > 2:
        distances = _distances(keys, kinds, check_time)[np.triu_indices(width, 1)]
        ties_broken = np.maximum(distances, 0) + 1e-9 * rng.random(len(distances))
        for one, other in linkage(ties_broken, "average")[:-1, :2].astype(int):
            groups.append(np.concatenate([groups[one], groups[other]]))
    return groups


def _distances(keys: Floats, kinds: KeyKinds, check_time: Callable[[], object]) -> Floats:
    """Return the distance between each two genes: 1 less their mutual information over their joint entropy."""
    count, width = keys.shape
    bins = np.where(kinds.is_category, np.minimum(kinds.levels, 4 * _MOST_BINS), _MOST_BINS)
    values = np.minimum((keys * bins).astype(np.int64), bins - 1)
    has_value = [(values == value).astype(np.float32) for value in range(bins.max())]
    joint = np.zeros((width, width))
    for one in has_value:
        for other in has_value:
            check_time()
            shares = one.T @ other / count
            joint -= shares * np.log(np.where(shares > 0, shares, 1))
    own = joint.diagonal()
    return np.where(joint > 0, 2 - (own[:, None] + own) / np.maximum(joint, 1e-12), 1)
