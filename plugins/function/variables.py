"""The variables of a function, as a spec writes them."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from evoquay.core import InputError, Settings
from evoquay.plugins.function.layout import IntegerVariable, Layout, OrderVariable, RealVariable, Variable
from evoquay.plugins.function.spaces import require_few_variables, variable_of
from evoquay.representations import MOST_VARIABLES, Categorical, Integer, Real

_Length = Annotated[int, Field(ge=1, le=MOST_VARIABLES)]
_Options = Annotated[int, Field(ge=1, le=10**9)]
_Bound = Annotated[float, Field(ge=-1e150, le=1e150)]


class Variables(Settings):
    """A function's argument as one vector. Give one of `reals`, `choices` and `permutation`."""

    reals: _Length | None = None
    """The number of real variables, which lie between `low` and `high`."""
    low: _Bound | list[_Bound] = 0.0
    """The lower bound of the reals: one for all, or a list."""
    high: _Bound | list[_Bound] = 1.0
    """The upper bound of the reals: one for all, or a list."""
    choices: _Length | None = None
    """The number of variables that are whole numbers, each from 0 to `options` − 1."""
    options: _Options | list[_Options] = 2
    """The number of values that a choice can take: one count for all, or a list."""
    permutation: _Length | None = None
    """The length of a permutation, which is an order of the numbers from 0 to this − 1."""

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

    def layout(self) -> Layout:
        """Make the layout in which the function takes these variables as one vector."""
        if self.reals:
            bounds = zip(np.full(self.reals, self.low).tolist(), np.full(self.reals, self.high).tolist(), strict=True)
            return Layout(RealVariable([Real(*each) for each in bounds], is_vector=True))
        if self.choices:
            counts = np.full(self.choices, self.options).tolist()
            return Layout(
                IntegerVariable([Integer(0, count - 1) for count in counts], is_vector=True, is_ordered=False)
            )
        return Layout(OrderVariable(self.permutation or 0))


class NamedVariable(Settings):
    """One named variable of a function. Give one of `real`, `integer`, `categorical` and `permutation`."""

    real: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None
    """The low and the high bound of a real variable."""
    log: bool = False
    """Search a real on a log scale."""
    integer: Annotated[list[int], Field(min_length=2, max_length=2)] | None = None
    """The low and the high bound of an integer variable, both included."""
    categorical: list[Any] | None = None
    """The choices of a categorical variable."""
    permutation: _Length | None = None
    """The length of a permutation, which is an order of the numbers from 0 to this − 1."""
    size: _Length | None = None
    """Makes the variable a vector of this length."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if sum(each is not None for each in (self.real, self.integer, self.categorical, self.permutation)) != 1:
            raise ValueError("give one of real, integer, categorical and permutation, as in {real: [0, 1]}")
        if (self.log and not self.real) or (self.size and self.permutation):
            raise ValueError(f"{'log' if self.log else 'size'} does not go with this kind of variable")
        try:
            self._kind()
        except InputError as error:
            raise ValueError(error.cause) from None
        return self

    def variable(self) -> Variable:
        """Make the variable, with its genes and values."""
        return OrderVariable(self.permutation) if self.permutation else variable_of(self._kind())

    def _kind(self) -> Real | Integer | Categorical | None:
        if self.real:
            return Real(self.real[0], self.real[1], self.log, self.size)
        if self.integer:
            return Integer(self.integer[0], self.integer[1], self.size)
        if self.categorical is None:
            return None
        return Categorical([str(each) if isinstance(each, str) else each for each in self.categorical], self.size)


def named_layout(variables: Mapping[str, NamedVariable]) -> Layout:
    """Make the layout of a spec's named variables."""
    require_few_variables(sum(each.permutation or each.size or 1 for each in variables.values()))
    return Layout({str(name): each.variable() for name, each in variables.items()})
