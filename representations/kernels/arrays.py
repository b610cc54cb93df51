"""What a helper cannot do with an array by itself."""

from evoquay.core import Genomes
from evoquay.representations.kernels.jit import helper


@helper
def copy_into(target: Genomes, source: Genomes) -> None:
    """A helper cannot assign to a slice."""
    for place in range(len(target)):
        target[place] = source[place]
