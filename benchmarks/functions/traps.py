"""Deceptive blocks of bits (Deb and Goldberg, 1993), scattered over the genome and with a random optimum."""

from typing import Any

import numpy as np

BLOCKS, _BITS, _EVALUATIONS = 15, 4, 100_000


def trials() -> list[dict[str, Any]]:
    return [{"seed": seed} for seed in range(1, 11)]


def measure(seed: int) -> list[int]:
    """The blocks that are solved, and the evaluations spent."""
    import evoquay

    rng = np.random.default_rng(seed)
    blocks, optimum = rng.permutation(BLOCKS * _BITS).reshape(BLOCKS, _BITS), rng.integers(2, size=BLOCKS * _BITS)

    def value(bits: Any) -> Any:
        right = (bits == optimum)[:, blocks].sum(axis=2)
        return np.where(right == _BITS, _BITS, _BITS - 1 - right).sum(axis=1)

    space = evoquay.Integer(0, 1, size=len(optimum))
    found = evoquay.maximize(value, space, batch=True, evaluations=_EVALUATIONS, target=len(optimum), seed=seed)
    return [int((found.x == optimum)[blocks].all(axis=1).sum()), found.evaluations]
