"""The figure of Pareto fronts, with a panel for each pair of objectives."""

from itertools import combinations
from typing import Any

from matplotlib.figure import Figure

from evoquay.core.analysis.comparison import Comparison
from evoquay.core.analysis.figures.style import COLOURS, label, legend, look, new_figure

_MOST_PANELS = 6
_MOST_POINTS = 300


def fronts(comparison: Comparison, instance: str) -> Figure:
    """Draw the front of each leading algorithm's median run. A run without a feasible plan counts as the worst."""
    directions = next(record for record in comparison.records if record.instance == instance).ranked_by
    titles = [f"{label(name)} ({direction})" for name, direction in directions.items()]
    pairs = list(combinations(range(len(titles)), 2))[:_MOST_PANELS]
    columns, rows = min(3, len(pairs)), (len(pairs) + 2) // 3
    figure = new_figure(0.7 + 3.1 * rows)
    panels = [figure.add_subplot(rows, columns, place) for place in range(1, len(pairs) + 1)]
    handles = {}
    if (scale := comparison.study.scales.get(instance)) and scale._has_reference:
        points = scale._target[:: 1 + len(scale._target) // _MOST_POINTS]
        for axes, pair in zip(panels, pairs, strict=True):
            [handles["reference front"]] = axes.plot(
                *points[:, pair].T, ".", color="#777777", markersize=3 if len(points) > 30 else 8
            )
    for series, name in enumerate(comparison.leaders(len(COLOURS))):
        runs = comparison.runs.get((instance, name), [])
        runs = sorted(runs, key=lambda record: (record.status == "done", record.value or 0))
        if runs and runs[len(runs) // 2].status != "done":
            [handles[f"{name}: not feasible"]] = panels[0].plot([], [], linestyle="none")
        elif runs and (front := runs[len(runs) // 2].front) is not None:
            style: dict[str, Any] = look(series) | {
                "linestyle": "none",
                "markersize": 4,
                "markerfacecolor": "none",
                "markeredgewidth": 0.8,
            }
            for axes, pair in zip(panels, pairs, strict=True):
                [handles[name]] = axes.plot(*front[:: 1 + len(front) // _MOST_POINTS, pair].T, **style)
    for axes, (across, up) in zip(panels, pairs, strict=True):
        axes.set(xlabel=titles[across], ylabel=titles[up])
        axes.locator_params(axis="x", nbins=4)
        axes.grid()
    panels[0].set_title(label(instance), loc="left")
    legend(figure, handles)
    return figure
