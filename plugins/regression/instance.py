"""The rows that a formula is fitted to, and those that are held out."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evoquay.core import Floats

LARGEST_VALUE = 1e120  # beyond it a formula counts as having no value, so that squares stay finite
_MOST_ROWS_THAT_COUNT = 1000
_EXACT = 1e-9  # of the target's spread


class Rows(NamedTuple):
    """Some rows of the data: their features as `columns`, (features, rows), and their `target` values."""

    columns: Floats
    target: Floats

    def at(self, rows: object) -> "Rows":
        """The rows at these places."""
        return Rows(self.columns.take(np.asarray(rows), axis=1), self.target[np.asarray(rows)])


@dataclass(frozen=True, eq=False)
class Data:
    """A regression instance: the rows to fit, and those held out.

    `features` is how each column is written in a formula, and `headings` has the original headings of those that were
    renamed.
    """

    features: list[str]
    headings: dict[str, str]
    target_name: str
    fitted: Rows
    held_out: Rows
    rows_left_out: int
    parsimony: float

    @cached_property
    def exact(self) -> float:
        """The error below which a fit counts as exact, since the rest is rounding."""
        return _EXACT * float(self.fitted.target.std() + 1e-4 * abs(self.fitted.target).max()) + 1e-150

    @cached_property
    def price_of_a_node(self) -> float:
        """The share by which one more node must lower the error."""
        return self.parsimony / min(len(self.fitted.target), _MOST_ROWS_THAT_COUNT)

    def penalised(self, error: float, size: int) -> float:
        """The error with the price of a formula's size. Its logarithm is a description length for each row."""
        return math.hypot(error, self.exact) * math.exp(min(100, self.price_of_a_node * size))
