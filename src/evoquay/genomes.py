"""For plugin authors: the spaces of genomes."""

from evoquay.core import KeyKinds, Representation
from evoquay.representations import Choices, Permutation, Product, Program, RandomKeys, Reals, Tree, seeded_deap

__all__ = [
    "Choices",
    "KeyKinds",
    "Permutation",
    "Product",
    "Program",
    "RandomKeys",
    "Reals",
    "Representation",
    "Tree",
    "seeded_deap",
]
