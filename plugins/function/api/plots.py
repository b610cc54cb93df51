"""Plots of a single search of a function, drawn on the user's axes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evoquay.core import Floats, Picture

_BLUE, _ORANGE, _GREY = Picture.COLOURS[0], Picture.COLOURS[4], Picture.COLOURS[-1]
_MOST_DOTS = 5000
_DOTS: dict[str, Any] = {"s": 8, "linewidths": 0, "alpha": 0.45}
_RANGE_FOR_A_LOG_SCALE = 100


def draw_progress(ax: Any, name: str, sign: int, values: Floats, is_feasible: NDArray[np.bool_]) -> Any:
    """Plot each evaluation as a dot, and the best value so far as a line. Returns the axes."""
    ax, numbers, is_finite = ax or _new_axes(), np.arange(1, len(values) + 1), np.isfinite(values)
    for rows, text, colour in ((is_feasible, "evaluation", _GREY), (~is_feasible, "infeasible", _ORANGE)):
        if len(shown := _some(np.flatnonzero(rows & is_finite))):
            ax.scatter(numbers[shown], values[shown], color=colour, label=text, **_DOTS)
    best = sign * np.fmin.accumulate(np.where(is_feasible & is_finite, sign * values, np.nan))
    steps = np.isfinite(best) & ((best != np.roll(best, 1)) | (numbers == 1) | (numbers == len(values)))
    ax.step(numbers[steps], best[steps], where="post", color=_BLUE, linewidth=2, label="best so far")
    finite = values[is_finite]
    if (
        len(finite)
        and finite.min() >= 0
        and len(above := finite[finite > 0])
        and above.max() > _RANGE_FOR_A_LOG_SCALE * above.min()
    ):
        ax.set_yscale("log") if finite.min() else ax.set_yscale("symlog", linthresh=above.min())
    return _labelled(ax, "evaluations", name)


def draw_front(ax: Any, names: list[str], values: Floats, front: Floats) -> Any:
    """Plot a front: two objectives against each other, or more on parallel axes. Returns the axes."""
    ax = ax or _new_axes()
    if len(names) > 2:
        low, high = front.min(axis=0, initial=np.inf), front.max(axis=0, initial=-np.inf)
        ax.plot(((front - low) / np.where(high > low, high - low, 1)).T, color=_BLUE, alpha=0.4, linewidth=1)
        ticks = [
            f"{Picture.label(name)}\n{least:.4g} to {most:.4g}"
            for name, least, most in zip(names, low, high, strict=True)
        ]
        ax.set_xticks(range(len(names)), ticks, parse_math=False)
        ax.set_yticks([0, 1], ["least", "greatest"])
        return ax
    ax.scatter(*front.T, color=_BLUE, s=18, label="front", zorder=3)
    if len(front) > 1:  # the first random candidates would squeeze it into a corner
        ax.margins(0.15)
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    ax.scatter(*_some(values).T, color=_GREY, label="evaluation", **_DOTS)
    return _labelled(ax, *names)


def _new_axes() -> Any:
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _some(rows: Any) -> Any:
    return rows[:: 1 + len(rows) // _MOST_DOTS]


def _labelled(ax: Any, across: str, up: str) -> Any:
    ax.set_xlabel(Picture.label(across), parse_math=False)
    ax.set_ylabel(Picture.label(up), parse_math=False)
    ax.legend(loc="best")
    return ax
