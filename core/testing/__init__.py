"""Tests that every part of a kind must pass. Subclass one in a pytest file, and say which part it is for.

class TestRotate(MutationContract):
    part = {"type": "rotate", "width": 2}
"""

from evoquay.core.testing.operators import CrossoverContract, MutationContract, ReplacementContract, SelectionContract
from evoquay.core.testing.problems import EvaluatorContract, ProblemContract
from evoquay.core.testing.representations import RepresentationContract
from evoquay.core.testing.searches import AlgorithmContract, ImproverContract

__all__ = [
    "AlgorithmContract",
    "CrossoverContract",
    "EvaluatorContract",
    "ImproverContract",
    "MutationContract",
    "ProblemContract",
    "ReplacementContract",
    "RepresentationContract",
    "SelectionContract",
]
