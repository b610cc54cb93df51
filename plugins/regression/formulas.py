"""The space of a table's formulas."""

from collections.abc import Sequence

from evoquay.core import Representation
from evoquay.representations import ARITIES, Tree

_DEPTH = 40


class Formulas(Tree):
    """Trees over columns, with arithmetic, powers and some functions. `magnitudes` has each column's usual size."""

    def __init__(self, magnitudes: dict[str, float], functions: Sequence[str]) -> None:
        self.magnitudes = magnitudes
        self.unary = ("sqrt()", *(f"{name}()" for name in dict.fromkeys(functions)))
        self.node_functions = ("+", "-", "*", "/", "**", *self.unary)
        super().__init__(list(magnitudes), _DEPTH)

    @classmethod
    def examples(cls) -> list[Representation]:
        return [cls({"x": 1.0}, []), cls({"mass": 1e-9, "speed": 3e5}, ["exp", "sin"])]


def subtree_end(nodes: Sequence[str | float], start: int) -> int:
    """Return the index just past the subtree that begins at `start`, in a tree in prefix order."""
    missing = 1
    while missing:
        missing, start = missing + ARITIES.get(nodes[start], 0) - 1, start + 1
    return start
