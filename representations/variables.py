"""The kinds of variable that a function can take. `Permutation` is the fourth."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from evoquay.core import InputError, quoted

MOST_VARIABLES = 100_000
"""The most variables that a function may have."""
_LARGEST_REAL, _LARGEST_INTEGER = 1e150, 2**51


@dataclass(frozen=True)
class Real:
    """A variable that is a real number.

    Attributes:
        low: The least value.
        high: The greatest value.
        log: Give every factor of ten equal attention. `low` must then be above 0.
        size: Makes it a vector of so many.

    Example:
        >>> found = minimize(lambda p: (np.log10(p["rate"]) + 3) ** 2, {"rate": Real(1e-5, 1, log=True)})
        >>> round(found.x["rate"], 5)
        0.001
    """

    low: float
    high: float
    log: bool = False
    size: int | None = None

    def __post_init__(self) -> None:
        _require_range(self.low, self.high, _LARGEST_REAL)
        if self.log not in (True, False):
            raise InputError(
                f"log is True or False, not {quoted(self.log)}; for a vector, write size={quoted(self.log)}"
            )
        if self.log and self.low <= 0:
            raise InputError(f"a log scale cannot start at {self.low}; give a low above 0, such as 1e-6")
        _require_size(self.size)


@dataclass(frozen=True)
class Integer:
    """A variable that is a whole number.

    Attributes:
        low: The least value.
        high: The greatest value, which is included.
        size: Makes it a vector of so many.

    Example:
        >>> maximize(sum, Integer(1, 3, size=2), evaluations=9).x
        array([3, 3])
    """

    low: int
    high: int
    size: int | None = None

    def __post_init__(self) -> None:
        _require_range(self.low, self.high, _LARGEST_INTEGER)
        if self.low % 1 or self.high % 1:
            raise InputError(f"an integer's bounds are whole numbers, not {self.low} and {self.high}; or use a real")
        _require_size(self.size)


@dataclass(frozen=True)
class Categorical:
    """A variable that is one of some choices, which have no order.

    Attributes:
        choices: Any objects. The function gets these very ones.
        size: Makes it a vector of so many.

    Example:
        >>> minimize(lambda p: len(p["metal"]), {"metal": Categorical(["steel", "tin", "copper"])}).x
        {'metal': 'tin'}
    """

    choices: Sequence[Any]
    size: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.choices, str | bytes | Mapping) or not isinstance(self.choices, Iterable):
            raise InputError(f'the choices are a list, such as ["a", "b"], not {quoted(self.choices)}')
        # A set's order differs from process to process, and a seed must repeat.
        choices = sorted(self.choices, key=repr) if isinstance(self.choices, Set) else self.choices
        object.__setattr__(self, "choices", tuple(choices))
        if not self.choices:
            raise InputError('there is nothing to choose from; give at least one choice, as in ["a", "b"]')
        _require_size(self.size)


def _require_range(low: Any, high: Any, largest: float) -> None:
    for bound in (low, high):
        if not isinstance(bound, numbers.Real) or not math.isfinite(bound) or abs(float(bound)) > largest:
            raise InputError(f"a bound is a finite number within ±{largest:.3g}, not {quoted(bound)}")
    if low > high:
        raise InputError(
            f"the bounds ({low}, {high}) are the wrong way round; write the low one first: ({high}, {low})"
        )


def _require_size(size: Any) -> None:
    if size is not None and not (isinstance(size, numbers.Integral) and 1 <= int(size) <= MOST_VARIABLES):
        raise InputError(f"size is a whole number from 1 to {MOST_VARIABLES:,}, not {quoted(size)}")
