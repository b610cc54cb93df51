"""The `tuning` section of a spec."""

from typing import Annotated

from pydantic import Field

from evoquay.core import Settings


class Tuning(Settings):
    """How `evoquay tune` searches."""

    trials: Annotated[int, Field(ge=1, le=100_000)] = 40
    """How many settings to try, the starting ones first."""
    held_out: Annotated[float, Field(gt=0, lt=1)] = 0.33
    """The share of the instances that only the final comparison sees. A lone instance gets fresh seeds instead."""
    seed: Annotated[int, Field(ge=0, le=10**9)] = 1
    """For that choice, and for the search."""
