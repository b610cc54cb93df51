"""The marker `{tune: {...}}`, which stands in place of a value and gives a range for `evoquay tune` to search."""

import math
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from evoquay.core import Marker


class Range(Marker):
    """Numbers from `low` to `high`, or a list of `choices`."""

    low: int | float | None = None
    """The least value. If both ends are whole numbers, so are all values."""
    high: int | float | None = None
    """The greatest value."""
    log: bool = False
    """Search on a logarithmic scale."""
    choices: Annotated[list[Any], Field(min_length=1)] | None = None
    """Values or parts to choose from. They may hold ranges of their own."""
    start: Any = None
    """The value before tuning, which `run` uses too. By default the middle, or the first choice."""

    list_key: ClassVar[str | None] = "choices"

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.choices is not None:
            if self.low is not None or self.high is not None:
                raise ValueError("give `choices`, or `low` and `high`, not both")
            if "start" in self.model_fields_set and self.start not in self.choices:
                raise ValueError("`start` must be one of the `choices`")
        elif self.low is None or self.high is None or self.low > self.high:
            raise ValueError("give `choices`, or `low` and a `high` that is no lower")
        elif self.log and self.low <= 0:
            raise ValueError("a logarithmic range must start above 0")
        elif self.start is not None and not (type(self.start) in (int, float) and self.low <= self.start <= self.high):
            raise ValueError("`start` must be a number from `low` to `high`")
        return self

    @property
    def is_whole(self) -> bool:
        """Whether the range holds whole numbers only."""
        return isinstance(self.low, int) and isinstance(self.high, int)

    def starting_point(self) -> float:
        """Return the number, or the position among the choices, from which tuning starts."""
        if self.choices is not None:
            return self.choices.index(self.start) if "start" in self.model_fields_set else 0
        assert self.low is not None and self.high is not None
        middle = math.sqrt(self.low * self.high) if self.log else (self.low + self.high) / 2
        point: float = middle if self.start is None else self.start
        return round(point) if self.is_whole else point

    def plain_value(self) -> Any:
        """Return the starting value, which is also the one that `run` uses."""
        point = self.starting_point()
        return point if self.choices is None else self.choices[int(point)]


def filled(settings: Any, pick: Callable[[str, Range], float], path: str = "") -> Any:
    """Replace each range in the settings by what `pick(path, range)` chooses: a number, or a choice's position."""

    def value_for(path: str, span: Range) -> Any:
        point = pick(path, span)
        return point if span.choices is None else filled(span.choices[int(point)], pick, f"{path}#{point}")

    return Range.replace_in(settings, "tune", value_for, path)


def has_ranges(settings: Any) -> bool:
    """Tell whether the settings hold a range anywhere."""
    return bool(filled(settings, lambda _, span: span.starting_point()) != settings)
