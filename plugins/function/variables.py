"""What a function takes."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from evoquay.core import Representation, Settings
from evoquay.representations import Choices, Permutation, Reals

MOST_VARIABLES = 100_000
_Length = Annotated[int, Field(ge=1, le=MOST_VARIABLES)]
_Options = Annotated[int, Field(ge=1, le=10**9)]
_Bound = Annotated[float, Field(ge=-1e150, le=1e150)]


class Variables(Settings):
    """One of `reals`, `choices` and `permutation`."""

    reals: _Length | None = None
    """So many real numbers, between `low` and `high`."""
    low: _Bound | list[_Bound] = 0.0
    """One bound for all, or a list."""
    high: _Bound | list[_Bound] = 1.0
    """One bound for all, or a list."""
    choices: _Length | None = None
    """So many whole numbers, each from 0 to `options` − 1."""
    options: _Options | list[_Options] = 2
    """One count for all, or a list."""
    permutation: _Length | None = None
    """An order of the numbers from 0 to this − 1."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if sum(length is not None for length in (self.reals, self.choices, self.permutation)) != 1:
            raise ValueError("give one of reals, choices and permutation, with the number of variables")
        for name, length in (("low", self.reals), ("high", self.reals), ("options", self.choices)):
            if name in self.model_fields_set and length is None:
                raise ValueError(f"{name} does not go with this kind of variables")
            if isinstance(value := getattr(self, name), list) and len(value) != length:
                raise ValueError(f"{name} lists {len(value)} values for {length} variables")
        if np.greater(self.low, self.high).any():
            raise ValueError("low must not be above high")
        return self

    def space(self) -> Representation:
        """The matching representation."""
        if self.reals:
            return Reals(np.full(self.reals, self.low), np.full(self.reals, self.high))
        return Choices(np.full(self.choices, self.options)) if self.choices else Permutation(self.permutation or 0)
