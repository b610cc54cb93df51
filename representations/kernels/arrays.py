"""Array operations for compiled helpers, which cannot use slices for them."""

from evoquay.core import Genomes
from evoquay.representations.kernels.jit import helper


@helper
def copy_into(target: Genomes, source: Genomes) -> None:
    """Copy `source` into `target` element by element, since a helper cannot assign to a slice."""
    for place in range(len(target)):
        target[place] = source[place]
