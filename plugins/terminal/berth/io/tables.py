"""A terminal's vessels from a spreadsheet: one row for each."""

import math
import re

from evoquay.core import Row, Source
from evoquay.plugins.terminal.berth.instance import MOST_CRANES, Terminal, Vessel
from evoquay.plugins.terminal.common.call_list import DateOrder, read_call_list

POSITION_COST, WAIT_COST, DELAY_COST = 200, 1000, 2000
_OPTIONAL = {
    "due": ("etd", "due time", "departure"),
    "desired_position": ("desired", "position"),
    "position_cost": ("cp",),
    "wait_cost": ("cw", "waiting cost"),
    "delay_cost": ("cd",),
    "fewest_cranes": ("min cranes", "fewest"),
    "most_cranes": ("max cranes", "most"),
    "workload": ("crane hours", "work"),
    "hours": ("stays", "handling times"),
}
_NO_HORIZON = 10**9


def read_table(source: Source, period_minutes: float, dates: DateOrder | None) -> Terminal:
    """The terminal without quay and cranes, for the problem's parameters give those."""
    table, names, calendar, times = read_call_list(source, {}, _OPTIONAL, period_minutes, dates)
    if not {"workload", "hours"} & set(table.columns):
        raise source.error(
            "no column workload (in crane periods), nor hours (a stay for each number of cranes)", table.header_line
        )
    vessels = []
    for row, (arrival, *due) in zip(table.rows, zip(*times.values(), strict=True), strict=True):
        if calendar is None:
            arrival, due = row.whole("arrival"), [row.whole("due") for _ in due]
        # A vessel moors in a period that starts after it has come, and is due by one that has ended.
        vessels.append(_vessel(row, math.ceil(arrival), math.floor(due[0]) if due else None))
    return Terminal(0, _NO_HORIZON, 0, vessels, names=names, calendar=calendar)


def usual_due_time(arrival: int, hours: tuple[int, ...]) -> int:
    """As in the published instances."""
    return arrival + math.ceil(1.5 * min(hours))


def _vessel(row: Row, arrival: int, due: int | None) -> Vessel:
    fewest = row.whole("fewest_cranes", 1)
    hours = _hours(row, fewest)
    length, position_cost = row.whole("length"), row.whole("position_cost", POSITION_COST)
    return Vessel(
        length=length,
        arrival=arrival,
        due=usual_due_time(arrival, hours) if due is None else due,
        position_cost=position_cost if row.text("desired_position") else 0,
        wait_cost=row.whole("wait_cost", WAIT_COST),
        delay_cost=row.whole("delay_cost", DELAY_COST),
        desired=row.whole("desired_position", 1),
        fewest=fewest,
        hours=hours,
        line=row.line,
    )


def _hours(row: Row, fewest: int) -> tuple[int, ...]:
    if text := row.text("hours"):
        words = re.split(r"\s*[;/|]\s*|,?\s+", text, maxsplit=MOST_CRANES)
        hours = tuple(row.table.source.whole(word, "each of the hours, parted by spaces,", row.line) for word in words)
        if (most := row.whole("most_cranes", fewest + len(hours) - 1)) != fewest + len(hours) - 1:
            raise row.error(f"hours lists {len(hours)} stays, for a vessel that takes {fewest} to {most} cranes")
        return hours
    workload, most = row.number("workload"), row.whole("most_cranes")
    if not 1 <= fewest <= most <= MOST_CRANES:
        raise row.error(f"a vessel takes 1 to {MOST_CRANES} cranes, fewest before most; not {fewest} to {most}")
    return tuple(math.ceil(workload / cranes) for cranes in range(fewest, most + 1))
