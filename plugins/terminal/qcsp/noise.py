"""Uncertain handling and travel times."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from evoquay.core import Floats, Probability, Settings

_Kind = Literal["fixed", "uniform", "erlang", "triangular"]
_Factor = Annotated[float, Field(ge=0, le=1000)]
_PARAMETERS = {"fixed": set(), "uniform": {"spread"}, "erlang": {"shape"}, "triangular": {"low", "mode", "high"}}


class Distribution(Settings):
    """A random factor on a nominal time. A bare name takes the papers' values."""

    type: _Kind
    """The kind of distribution that the factor is drawn from."""
    spread: Probability = 0.2
    """A uniform factor lies between 1 minus this and 1 plus this."""
    shape: Annotated[int, Field(ge=1, le=10**6)] = 32
    """The number of phases of an Erlang factor. Its mean is 1, and more phases make it vary less."""
    low: _Factor = 1.0
    """The least value of a triangular factor."""
    mode: _Factor = 1.5
    """The likeliest value of a triangular factor."""
    high: _Factor = 2.5
    """The greatest value of a triangular factor."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if foreign := self.model_fields_set - _PARAMETERS[self.type] - {"type"}:
            raise ValueError(f"a {self.type} distribution has no {min(foreign)}")
        if not self.low <= self.mode <= self.high:
            raise ValueError("low, mode and high must be in that order")
        return self

    def factors(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        """Draw independent factors in an array of this shape."""
        if self.type == "uniform":
            return rng.uniform(1 - self.spread, 1 + self.spread, shape)
        if self.type == "erlang":
            return rng.gamma(self.shape, 1 / self.shape, shape)
        if self.type == "triangular" and self.low < self.high:
            return rng.triangular(self.low, self.mode, self.high, shape)
        return np.full(shape, self.mode if self.type == "triangular" else 1.0)

    def as_written(self) -> dict[str, Any]:
        """Return the settings that matter for this kind of distribution."""
        return self.model_dump(include={"type", *_PARAMETERS[self.type]})


def _from_name(value: Any) -> Any:
    return {"type": value} if isinstance(value, str) else value


_NamedDistribution = Annotated[Distribution, BeforeValidator(_from_name, json_schema_input_type=Distribution | _Kind)]


class Noise(Settings):
    """The random variation of times. Each task draws one factor for its handling, and one for the travel before it."""

    handling: _NamedDistribution = Distribution(type="fixed")
    """The distribution of the factor on each task's handling time."""
    travel: _NamedDistribution = Distribution(type="fixed")
    """The distribution of the factor on the time that a crane takes to move one bay."""

    def as_written(self) -> dict[str, Any]:
        """Return the settings as a spec or a plan file holds them."""
        return {"handling": self.handling.as_written(), "travel": self.travel.as_written()}


USUAL_NOISE = Noise(handling=Distribution(type="uniform"))
