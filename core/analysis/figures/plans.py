"""A problem's chart of a plan."""

from typing import Any

from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evoquay.core.analysis.figures.fonts import width_in_letters
from evoquay.core.analysis.figures.style import COLOURS, WIDTH, label, legend, new_figure
from evoquay.core.contracts.chart import Box, Chart
from evoquay.core.wording import number

_HEIGHT = 5.0
_LETTER = 0.055, 0.1  # inches, at the labels' size
_MOST_LABELS = 400


def plan_figure(chart: Chart, name: str, objectives: dict[str, float]) -> Figure:
    """Boxes get their labels where those fit."""
    figure = new_figure(_HEIGHT)
    axes = figure.subplots()
    groups = sorted(
        {each.group for each in chart.boxes if each.style == "solid"}, key=lambda group: (len(group), group)
    )
    groups = list(
        dict.fromkeys([*groups, *(each.group for each in chart.boxes), *(each.group for each in chart.lines)])
    )
    handles: dict[str, Any] = {}
    for position, group in enumerate(groups):
        colour = COLOURS[position % len(COLOURS)]
        for line in (each for each in chart.lines if each.group == group):
            style: Any = {"color": colour, "linewidth": 1.1}
            if line.style == "dotted":
                style |= {"linestyle": ":", "marker": "o", "markersize": 3, "markevery": [0]}
            axes.add_line(Line2D(line.x, line.y, zorder=0.9 if line.style == "solid" else 2, **style))
            handles[group] = Line2D([], [], **style)
        for kind in ("solid", "hatched"):
            if boxes := [each for each in chart.boxes if (each.group, each.style) == (group, kind)]:
                style = {"facecolor": _tint(colour)} if kind == "solid" else {"facecolor": "none", "hatch": "////"}
                style |= {"edgecolor": colour, "linewidth": 0.8 if kind == "solid" else 0.3}
                axes.add_collection(PolyCollection(list(map(_corners, boxes)), **style))
                handles[group] = Patch(**style)
    axes.autoscale_view()
    axes.margins(0.015, 0.03)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.yaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    axes.grid()
    axes.set_title(
        f"{label(name)}: " + ", ".join(f"{key} {number(value)}" for key, value in objectives.items()), loc="left"
    )
    _write_labels(axes, chart.boxes)
    handles = {group: handle for group, handle in handles.items() if not group.startswith("_")}
    if len(handles) > 1:
        legend(figure, handles)
    return figure


def _write_labels(axes: Any, boxes: list[Box]) -> None:
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for box in boxes if len(boxes) <= _MOST_LABELS else []:
        room = 0.9 * WIDTH * box.width / (right - left), 0.78 * _HEIGHT * box.height / (top - bottom)
        for text, turned in (
            (box.label, False),
            (box.label.replace("\n", " "), True),
            (box.label.partition("\n")[0], False),
            (box.label.partition("\n")[0], True),
        ):
            need = _LETTER[0] * max(map(width_in_letters, text.split("\n"))), _LETTER[1] * (1 + text.count("\n"))
            if text and need[turned] <= room[0] and need[not turned] <= room[1]:
                centre = box.x + box.width / 2, box.y + box.height / 2
                axes.text(
                    *centre, label(text), ha="center", va="center", fontsize=6.5, rotation=90 * turned, in_layout=False
                )
                break


def _corners(box: Box) -> list[tuple[float, float]]:
    right, top = box.x + box.width, box.y + box.height
    return [(box.x, box.y), (right, box.y), (right, top), (box.x, top)]


def _tint(colour: str) -> tuple[float, ...]:
    return tuple(0.68 + 0.32 * channel for channel in to_rgba(colour)[:3])
