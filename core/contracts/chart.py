"""A picture of a plan as plain data, so that stored results can be drawn without their plugin."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple


class Box(NamedTuple):
    """A rectangle in a `Chart`.

    Attributes:
        x: Its left edge.
        y: Its lower edge.
        width: In the units of x.
        height: In the units of y.
        group: Boxes and lines of one group share a colour and an entry in the legend. A group whose name begins with
            `_` has no entry.
        label: What is written in it.
        style: How it is filled.

    Example:
        >>> Box(x=4, y=0, width=3, height=0.8, group="late", label="job 2").style
        'solid'
    """

    x: float
    y: float
    width: float
    height: float
    group: str
    label: str = ""
    style: Literal["solid", "hatched"] = "solid"


class Line(NamedTuple):
    """A path through points in a `Chart`.

    Attributes:
        x: Of each point.
        y: Of each point.
        group: As for a `Box`.
        style: How it is drawn.

    Example:
        >>> Line([8, 8], [0, 1], group="due", style="dotted").x
        [8, 8]
    """

    x: list[float]
    y: list[float]
    group: str
    style: Literal["solid", "dotted"] = "solid"


@dataclass
class Chart:
    """A picture of a plan, as plain data. `Problem.chart` returns one, and evoquay stores and draws it.

    Attributes:
        x_label: The name of the horizontal axis.
        y_label: The name of the vertical axis.
        boxes: Its rectangles.
        lines: Its paths.

    Example:
        >>> boxes = [Box(0, 0, 4, 1, "on time", "job 1"), Box(4, 0, 3, 1, "late", "job 2")]
        >>> len(Chart("time", "machine", boxes, y_marks=[(0.5, "lathe")]).boxes)
        2
    """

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
    """Whether a label that does not fit its box is written beside it, or shrunk in a crowd, and not left out."""


def chart_from_data(data: dict[str, Any]) -> Chart:
    """The chart that `vars(chart)` was written from."""
    boxes, lines = [Box(*box) for box in data["boxes"]], [Line(*line) for line in data["lines"]]
    return replace(Chart(**data), boxes=boxes, lines=lines)
