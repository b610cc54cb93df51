"""Labelling a time axis, whose unit is the period, with days and hours."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

_MOST_DAYS_NAMED = 14
_MOST_HOURS_MARKED = 40
_LONGEST = 100 * 365  # days


def mark_days(panels: Sequence[Any], origin: str, minutes: float) -> None:
    """Put ticks for days and hours on the x axis that the panels share.

    `origin` is the midnight at which x is 0, in ISO 8601, and `minutes` is the length of one period.
    """
    axes, day = panels[-1], 24 * 60 / minutes
    left, right = axes.get_xlim()
    if max(abs(left), abs(right)) / day > _LONGEST:
        return
    first, days = datetime.fromisoformat(origin), (right - left) / day
    step = math.ceil(days / _MOST_DAYS_NAMED)
    midnights = range(math.ceil(left / day), math.floor(right / day) + 1, step)
    marks = {each * day: f"\n{first + timedelta(days=each):%a %d %b}" for each in midnights}
    if len(marks) > 1 and right - max(marks) < (right - left) / _MOST_DAYS_NAMED:  # its name would hang over the edge
        marks[max(marks)] = ""
    if not midnights or midnights[0] - left / day > days / 8:  # the first day has begun before the axis does
        marks[left] = f"\n{first + timedelta(days=math.floor(left / day)):%a %d %b}"
    axes.set_xticks(list(marks), list(marks.values()), ha="left")
    if apart := next((hours for hours in (1, 2, 3, 6, 12) if 24 * days / hours <= _MOST_HOURS_MARKED), None):
        hours = range(math.ceil(24 * left / day / apart) * apart, math.floor(24 * right / day) + 1, apart)
        axes.xaxis.remove_overlapping_locs = False
        axes.set_xticks([each * day / 24 for each in hours], [f"{each % 24:02}" for each in hours], minor=True, size=7)
    for panel in panels:
        panel.grid(axis="x", color="#B5B5B5")
        panel.grid(axis="x", which="minor", color="#F0F0F0")
    axes.set_xlim(left, right)
