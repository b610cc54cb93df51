"""A picture of a plan as plain data, so that stored results can be drawn without their plugin."""

from dataclasses import dataclass, field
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


def chart_from_data(data: dict[str, Any]) -> Chart:
    """The chart that `vars(chart)` was written from."""
    boxes, lines = [Box(*box) for box in data["boxes"]], [Line(*line) for line in data["lines"]]
    return Chart(data["x_label"], data["y_label"], boxes, lines)
