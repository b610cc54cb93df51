"""For plugin authors: the spaces of genomes."""

from evoquay.core import KeyKinds, Representation, genome_identities
from evoquay.representations import (
    ARITIES,
    MOST_VARIABLES,
    Choices,
    Permutation,
    Product,
    Program,
    RandomKeys,
    Reals,
    Tree,
    seeded_deap,
    seeded_function,
)

__all__ = [
    "ARITIES",
    "MOST_VARIABLES",
    "Choices",
    "KeyKinds",
    "Permutation",
    "Product",
    "Program",
    "RandomKeys",
    "Reals",
    "Representation",
    "Tree",
    "genome_identities",
    "seeded_deap",
    "seeded_function",
]
