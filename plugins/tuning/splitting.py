"""Splitting an experiment's instances into those that a search trains on and those that judge its winner."""

from dataclasses import replace

import numpy as np

from evoquay.core import Experiment

FRESH_SEEDS = 10


def split(whole: Experiment, held_out: float, seed: int) -> tuple[Experiment, Experiment]:
    """Return the training experiment and the held-out one. A lone instance is in both, with different seeds."""
    if len(whole.instances) == 1:
        fresh = range(max(whole.seeds) + 1, max(whole.seeds) + 1 + max(FRESH_SEEDS, len(whole.seeds)))
        return whole, replace(whole, seeds=tuple(fresh))
    order = np.random.default_rng(seed).permutation(len(whole.instances)).tolist()
    count = min(len(order) - 1, max(1, round(held_out * len(order))))
    training, unseen = (
        tuple(whole.instances[each] for each in part) for part in (order[count:], sorted(order[:count]))
    )
    return replace(whole, instances=training), replace(whole, instances=unseen)
