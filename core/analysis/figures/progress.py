"""Figures of runs over time: convergence, targets reached, and the improvements by each member of a hybrid."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from evoquay.core.analysis.comparison import Comparison
from evoquay.core.analysis.figures.style import COLOURS, label, legend, look, new_figure, plain_numbers
from evoquay.core.analysis.tables import member_name
from evoquay.core.contracts.population import Floats
from evoquay.core.results.rows import traces

TARGET_GAPS = (0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)
_AXES = ("evaluations", "seconds")
_GRID_POINTS = 80
_MOST_MARKS = 1500


class Curves(NamedTuple):
    """Best-so-far results, sampled on a grid of evaluations and a grid of seconds.

    `shown` and `gaps` map each algorithm to an array of the shape (2 grids, runs, points).
    """

    grids: Floats
    shown: dict[str, Floats]
    gaps: dict[str, Floats]


def curves(comparison: Comparison) -> Curves:
    """Sample the leading algorithms' traces on logarithmic grids. A run is NaN while it has no feasible plan."""
    names = comparison.leaders(len(COLOURS))
    records = [record for record in (*comparison.records, *comparison.lost) if record.algorithm in names]
    ends = np.array([[record.evaluations, record.seconds] for record in records]).max(axis=0).clip([2, 1e-3])
    grids = np.geomspace(np.maximum(ends / 3000, [1, 1e-5]), ends, _GRID_POINTS).T
    shown, gaps = defaultdict(list), defaultdict(list)
    for record, trace in zip(records, traces(comparison.study, records), strict=True):
        points = [point[:3] for point in trace] if record.status == "done" else []
        *moments, values = np.array([(-1, -1, np.nan), *points], float).T
        sampled = values[
            np.array([np.searchsorted(*pair, side="right") for pair in zip(moments, grids, strict=True)]) - 1
        ]
        gaps[record.algorithm].append(comparison.gaps(record.instance, sampled))
        shown[record.algorithm].append(sampled if comparison.is_single else gaps[record.algorithm][-1])
    return Curves(grids, *({name: np.stack(runs[name], axis=1) for name in names} for runs in (shown, gaps)))


def convergence(comparison: Comparison, sampled: Curves) -> Figure:
    """Draw the median of the runs over time, with a band from the first to the third quartile."""
    figure, panels = _two_panels(comparison.shown_name)
    handles = {}
    for series, (name, values) in enumerate(sampled.shown.items()):
        for axes, grid, runs in zip(panels, sampled.grids, values, strict=True):
            low, median, high = _quartiles(runs, comparison.sign if comparison.is_single else 1)
            axes.fill_between(grid, low, high, color=look(series)["color"], alpha=0.15, linewidth=0)
            [handles[name]] = axes.plot(grid, median, markevery=(series, 12), markersize=4, **look(series))
    lowest, highest = panels[0].dataLim.intervaly
    if not comparison.is_single and highest > 5:
        panels[0].set_yscale("symlog", linthresh=1)
        if highest < 1e4:  # beyond that, the scale's own powers of ten
            ticks = -10, -1, 0, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000
            panels[0].set_yticks([tick for tick in ticks if lowest - 0.1 <= tick <= highest])
        panels[0].set_ylim(bottom=min(0, lowest) - 0.08)
        plain_numbers(panels[0].yaxis)
    elif comparison.is_single and 0 < 100 * lowest < highest:
        panels[0].set_yscale("log")
        plain_numbers(panels[0].yaxis)
    legend(figure, handles)
    return figure


def targets_reached(sampled: Curves) -> Figure:
    """Draw the share of `TARGET_GAPS` that the runs have reached over time."""
    figure, panels = _two_panels("targets reached")
    handles = {}
    for series, (name, gaps) in enumerate(sampled.gaps.items()):
        shares = np.mean([(gaps <= target + 1e-9).mean(axis=1) for target in TARGET_GAPS], axis=0)
        for axes, grid, share in zip(panels, sampled.grids, shares, strict=True):
            [handles[name]] = axes.plot(grid, share, markevery=(series, 12), markersize=4, **look(series))
    panels[0].set_ylim(-0.02, 1.02)
    panels[0].yaxis.set_major_formatter(PercentFormatter(1))
    legend(figure, handles)
    return figure


def discoveries(comparison: Comparison, algorithm: str) -> Figure:
    """Draw each new best plan of a hybrid's runs, on the row of the member that found it."""
    records = [record for record in comparison.records if record.algorithm == algorithm][:200]
    moments: dict[str, tuple[list[int], list[int]]] = {
        member: ([], []) for record in records for member, credit in record.credit.items() if credit["evaluations"]
    }
    for trace in traces(comparison.study, records):
        for place, (evaluations, _, _, member) in enumerate(trace, start=1):
            moments.setdefault(member, ([], []))[place == len(trace)].append(max(1, evaluations))
    figure = new_figure(1.35 + 0.36 * len(moments))
    axes, handles = figure.subplots(), {}
    for row, (earlier, last) in enumerate(moments.values()):
        earlier = earlier[:: 1 + len(earlier) // _MOST_MARKS]
        [handles["a new best plan"]] = axes.plot(
            earlier, [row] * len(earlier), "|", color=COLOURS[0], markersize=13, alpha=0.6
        )
        [handles["a run's final plan"]] = axes.plot(last, [row] * len(last), "D", color=COLOURS[1], markersize=5)
    names = [label(member_name(comparison.study, algorithm, member)) for member in moments]
    axes.set(
        xscale="log", xlabel="evaluations", yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5)
    )
    axes.set_title(f"{label(algorithm)}: who found what, and when", loc="left")
    plain_numbers(axes.xaxis)
    axes.grid(axis="x")
    legend(figure, handles)
    return figure


def _quartiles(runs: Floats, sign: int) -> Floats:
    """Return the three quartiles of (runs, points) values, from the best down. NaN counts as the worst value."""
    ranked, places = sign * np.sort(sign * runs, axis=0), np.array([0.25, 0.5, 0.75]) * (len(runs) - 1)
    below, above = ranked[np.floor(places).astype(int)], ranked[np.ceil(places).astype(int)]
    return below + (places % 1)[:, None] * (above - below)


def _two_panels(y_label: str) -> tuple[Figure, Any]:
    figure = new_figure(3.9)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, name in zip(panels, _AXES, strict=True):
        axes.set(xscale="log", xlabel=name)
        plain_numbers(axes.xaxis)
        axes.grid()
    panels[0].set_ylabel(y_label)
    return figure, panels
