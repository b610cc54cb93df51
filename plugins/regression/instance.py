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
    """`columns` is (features, rows)."""

    columns: Floats
    target: Floats

    def at(self, rows: object) -> "Rows":
        """The rows at these places."""
        return Rows(self.columns.take(np.asarray(rows), axis=1), self.target[np.asarray(rows)])


@dataclass(frozen=True, eq=False)
class Data:
    """`features` is how each column is written in a formula. `headings` has those whose heading is another."""

    features: list[str]
    headings: dict[str, str]
    target_name: str
    fitted: Rows
    held_out: Rows
    rows_left_out: int
    parsimony: float

    @cached_property
    def exact(self) -> float:
        """An error so small that it is rounding."""
        return _EXACT * float(self.fitted.target.std() + 1e-4 * abs(self.fitted.target).max()) + 1e-150

    @cached_property
    def price_of_a_node(self) -> float:
        """The share by which one more node must lower the error."""
        return self.parsimony / min(len(self.fitted.target), _MOST_ROWS_THAT_COUNT)

    def penalised(self, error: float, size: int) -> float:
        """The error with the price of a formula's size. Its logarithm is a description length for each row."""
        return math.hypot(error, self.exact) * math.exp(min(100, self.price_of_a_node * size))
