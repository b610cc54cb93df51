"""A picture of a plan as plain data, so that stored results can be drawn without their plugin."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple


class Box(NamedTuple):
    """A rectangle. Boxes and lines of one `group` share a colour and an entry in the legend.

    A group whose name begins with `_` has no entry.
    """

    x: float
    y: float
    width: float
    height: float
    group: str
    label: str = ""
    style: Literal["solid", "hatched"] = "solid"


class Line(NamedTuple):
    """A path through points."""

    x: list[float]
    y: list[float]
    group: str
    style: Literal["solid", "dotted"] = "solid"


@dataclass
class Chart:
    """Boxes and lines on two labelled axes."""

    x_label: str
    y_label: str
    boxes: list[Box] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    clock: tuple[str, float] | None = None
    """Shows x as days and hours: the date of 0 in ISO 8601, and the minutes in one unit."""
    y_marks: list[tuple[float, str]] = field(default_factory=list)
    """Places on the y axis with their names, in place of numbers."""
    cranes: list[tuple[float, float, float]] = field(default_factory=list)
    """For a strip below the chart: from each x on, how many cranes work, and how many could."""
    labels_all: bool = False
    """Whether a label that does not fit its box is written beside it, and not left out."""


def chart_from_data(data: dict[str, Any]) -> Chart:
    """The chart that `vars(chart)` was written from."""
    boxes, lines = [Box(*box) for box in data["boxes"]], [Line(*line) for line in data["lines"]]
    return replace(Chart(**data), boxes=boxes, lines=lines)
