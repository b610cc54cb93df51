"""Checking the shape and type of a batch of numeric genomes, before a kernel sees it."""

import numpy as np

from evoquay.core import Genomes


def shape_fault(genomes: Genomes, length: int, dtype: type[np.generic]) -> str | None:
    """Why this is not a (genomes, `length`) array of `dtype`, or None."""
    if not isinstance(genomes, np.ndarray) or genomes.ndim != 2 or genomes.shape[1] != length:
        return f"a batch has the shape (genomes, {length}), not {getattr(genomes, 'shape', type(genomes).__name__)}"
    if genomes.dtype != dtype:
        return f"genes are {dtype.__name__}, not {genomes.dtype}"
    return None
