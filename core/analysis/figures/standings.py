"""Figures of final results: ranks, distributions and the effect of swept parameters."""

from collections import defaultdict
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from evoquay.core.analysis.comparison import Comparison
from evoquay.core.analysis.figures.style import COLOURS, label, new_figure
from evoquay.core.analysis.statistics import Finding, mean_interval
from evoquay.core.contracts.population import Floats

_MOST_ROWS = 30
_MOST_POINTS = 300


def critical_differences(comparison: Comparison, finding: Finding) -> Figure:
    """Mean ranks on a line. A bar joins algorithms of which no two differ significantly."""
    order = comparison.standing[:_MOST_ROWS]
    ranks, cliques = finding.mean_ranks[order], _cliques(order, finding)
    half, worst = (len(order) + 1) // 2, len(comparison.algorithms)
    first_label = 0.5 + 0.35 * len(cliques)
    figure = new_figure(0.9 + 0.28 * (first_label + half))
    axes = figure.subplots()
    for place, (position, rank) in enumerate(zip(order, ranks, strict=True)):
        on_left = place < half
        depth, edge = first_label + (place if on_left else len(order) - 1 - place), 1 if on_left else worst
        axes.plot([rank, rank, edge], [0, depth, depth], color="#555555", linewidth=0.9, clip_on=False)
        text = f"{label(comparison.algorithms[position])} ({rank:.2f})"
        side: dict[str, Any] = {"xytext": (-4, 0), "ha": "right"} if on_left else {"xytext": (4, 0), "ha": "left"}
        axes.annotate(text, (edge, depth), textcoords="offset points", va="center", annotation_clip=False, **side)
    for row, (first, last) in enumerate(cliques):
        axes.plot(
            ranks[[first, last]],
            [0.35 * (row + 1)] * 2,
            color=COLOURS[0],
            linewidth=4,
            solid_capstyle="round",
            marker="|",
            clip_on=False,
        )
    axes.set(xlim=(1, worst), ylim=(first_label + half - 0.5, 0), yticks=[], xlabel="mean rank (1 is best)")
    axes.xaxis.set(ticks_position="top", label_position="top", major_locator=MaxNLocator(integer=True))
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    return figure


def box_plots(comparison: Comparison) -> Figure:
    """All the runs of each algorithm, best at the top."""
    names = [comparison.algorithms[position] for position in comparison.standing[:_MOST_ROWS]]
    samples = [_all_runs(comparison, name) for name in names]
    figure = new_figure(0.8 + 0.36 * len(names))
    axes = figure.subplots()
    few = sum(map(len, samples)) <= _MOST_POINTS * 10
    axes.boxplot(
        samples,
        orientation="horizontal",
        tick_labels=list(map(label, names)),
        widths=0.6,
        whis=1.5 if few else (0, 100),
        patch_artist=True,
        boxprops={"facecolor": "#D5E7F2", "edgecolor": COLOURS[0]},
        medianprops={"color": "black"},
        flierprops={"markersize": 3},
        showmeans=True,
        meanprops={"marker": "D", "markersize": 4, "markerfacecolor": COLOURS[1], "markeredgewidth": 0},
    )
    axes.invert_yaxis()
    axes.set_xlabel(comparison.shown_name)
    axes.grid(axis="x")
    return figure


def swept_parameters(comparison: Comparison) -> dict[tuple[str, str], dict[str, list[int]]]:
    """For each family and parameter that has several values, the algorithms' positions by value."""
    sweeps: dict[tuple[str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, name in enumerate(comparison.algorithms):
        about = comparison.study.algorithms[name]
        for parameter, value in about["swept"].items():
            sweeps[about["family"], parameter][value].append(position)
    return {key: values for key, values in sweeps.items() if len(values) > 1}


def sweep_effect(comparison: Comparison, family: str, parameter: str, values: dict[str, list[int]]) -> Figure:
    """The mean at each value, over all the other swept parameters."""
    shown = list(values.items())[:_MOST_ROWS]
    figure = new_figure(0.95 + 0.3 * len(shown))
    axes = figure.subplots()
    for row, (_, positions) in enumerate(shown):
        if comparison.is_single:
            units = np.concatenate([_all_runs(comparison, comparison.algorithms[each]) for each in positions])
        else:
            units = np.ma.masked_invalid(comparison.mean_gaps[:, positions]).mean(axis=1).compressed()
        axes.plot(mean_interval(units), [row, row], color=COLOURS[0])
        axes.plot(units.mean(), row, "o", color=COLOURS[0])
    axes.set(yticks=range(len(shown)), yticklabels=[label(value) for value, _ in shown], ylim=(len(shown) - 0.5, -0.5))
    axes.set_xlabel(comparison.shown_name)
    axes.set_title(f"{label(family)}: {label(parameter)}", loc="left")
    axes.grid(axis="x")
    return figure


def _all_runs(comparison: Comparison, algorithm: str) -> Floats:
    return np.concatenate([comparison.shown(each, comparison.values(each, algorithm)) for each in comparison.instances])


def _cliques(order: list[int], finding: Finding) -> list[tuple[int, int]]:
    """The longest stretches of the standing in which every pair was tested, and none differs."""
    alike = {frozenset((pair.first, pair.second)) for pair in finding.pairs if not finding.differs(pair)}
    cliques: list[tuple[int, int]] = []
    for first in range(len(order)):
        last = first
        while last + 1 < len(order) and all(
            frozenset(pair) in alike for pair in combinations(order[first : last + 2], 2)
        ):
            last += 1
        if last > max([first, *(end for _, end in cliques)]):
            cliques.append((first, last))
    return cliques
