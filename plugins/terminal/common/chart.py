"""The time-by-quay chart, to which each berth problem adds its own marks."""

import math
from datetime import timedelta
from itertools import accumulate
from typing import Any

from evoquay.core import Box, Chart, Line, Plan
from evoquay.plugins.terminal.common.plan_reading import now_of
from evoquay.plugins.terminal.common.plan_rows import cranes_in_words
from evoquay.plugins.terminal.common.rules import Stay
from evoquay.plugins.terminal.common.week import Week

_OUT = "out of service"


def quay_chart(week: Week[Any], stays: list[Stay], plan: Plan) -> Chart:
    """Draw the vessels with their names and cranes, the outages, and for a call list the cranes at work."""
    chart = Chart("" if week.calendar else "time", "position on the quay", labels_all=bool(week.names))
    if calendar := week.calendar:
        chart.clock = calendar.origin.isoformat(), calendar.period / timedelta(minutes=1)
    changes = plan.get("changes")
    changed = {each.get("vessel") for each in changes if isinstance(each, dict)} if isinstance(changes, list) else set()
    for stay in stays:
        group = "vessel (its cranes)" if stay.first_crane else "vessel (how many cranes)"
        label = f"{stay.name}\n({cranes_in_words(stay.cranes, stay.first_crane)})"
        group = "changed" if stay.vessel + 1 in changed else group
        chart.boxes.append(
            Box(stay.start, stay.position, stay.end - stay.start, stay.top - stay.position, group, label)
        )
    first, last, now = min(each.arrival for each in stays), max(each.end for each in stays), now_of(week, plan)
    for each in week.outages:
        start = max(first, now if math.isinf(each.start) else each.start)
        if not each.crane and start < (end := min(last, each.end)):
            chart.boxes.append(Box(start, each.bottom, end - start, each.top - each.bottom, _OUT, style="hatched"))
    if first <= now <= last:
        chart.lines.append(Line([now, now], [week.bottom, week.bottom + week.quay], "now"))
    if week.calendar or week.outages:
        chart.usage, chart.usage_label = _cranes_over_time(week, stays, first, last, now), "cranes"
    return chart


def _cranes_over_time(
    week: Week[Any], stays: list[Stay], first: float, last: float, now: float
) -> list[tuple[float, float, float]]:
    steps: dict[float, int] = dict.fromkeys(
        [first, last, *(time for each in week.outages for time in (each.start, each.end)), now], 0
    )
    for stay in stays:
        for start, end, cranes in (
            (stay.start, stay.end, stay.cranes),
            *((*each[:2], each.cranes - stay.cranes) for each in stay.reduced),
        ):
            steps[start] = steps.get(start, 0) + cranes
            steps[end] = steps.get(end, 0) - cranes
    times = sorted(steps)
    timed = {each.crane for each in week.outages if math.isfinite(each.start)}
    return [
        (time, working, week.cranes - len(week.cranes_out(time) if time >= now else week.cranes_out(time) & timed))
        for time, working in zip(times, accumulate(map(steps.__getitem__, times)), strict=True)
        if first <= time <= last
    ]
