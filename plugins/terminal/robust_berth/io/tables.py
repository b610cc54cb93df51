"""A queue from a table: one row for each vessel."""

import math
from typing import Annotated

from pydantic import Field

from evoquay.core import Row, Settings, Source
from evoquay.plugins.terminal.common.call_list import DateOrder, PeriodMinutes, read_call_list
from evoquay.plugins.terminal.robust_berth.instance import LATEST_TIME, MOST_CRANES, TOLERANCE, Queue, Vessel

_REQUIRED = {"moves": ("containers",)}
_OPTIONAL = {"delay_factor": ("omega",)}
_Amount = Annotated[float, Field(ge=0.001, le=10**7)]
_Cranes = Annotated[int, Field(ge=1, le=MOST_CRANES)]


class TerminalSettings(Settings):
    """The terminal. The defaults are the paper's."""

    quay: _Amount = 700
    """The length of the quay, in the same unit as the vessels' lengths."""
    cranes: _Cranes = 7
    """The number of cranes that the terminal has."""
    most_cranes: _Cranes = 5
    """The most cranes that may work on one vessel."""
    crane_spacing: _Amount = 35
    """The length of vessel that each crane needs."""
    move_rate: _Amount = 2.5
    """The number of containers that one crane moves in a unit of time."""
    clearance: Annotated[float, Field(ge=0, le=10)] = 0.025
    """The share of a vessel's length that stays free on each side."""
    period_minutes: PeriodMinutes = 1
    """The length of one unit of time in minutes, for a table whose arrivals are dates."""
    dates: DateOrder | None = None
    """Whether a date such as 03/04/2026 has the day or the month first, where the table does not show which."""


def read_queue(source: Source, terminal: TerminalSettings) -> Queue:
    """Refuses a queue that has no valid plan, or whose times a kernel could not hold."""
    table, names, calendar, times = read_call_list(
        source, _REQUIRED, _OPTIONAL, terminal.period_minutes, terminal.dates
    )
    calls = zip(table.rows, names, times["arrival"], strict=True)
    vessels = [_vessel(row, name, arrival, terminal) for row, name, arrival in calls]
    queue = Queue(terminal.quay, terminal.cranes, vessels, names, calendar)
    if queue.latest_start > LATEST_TIME:
        raise source.error(f"the queue could run past the limit of {LATEST_TIME:,} units of time; use a larger unit")
    return queue


def _vessel(row: Row, name: str, arrival: float, terminal: TerminalSettings) -> Vessel:
    moves, length, delay_factor = row.number("moves"), row.number("length"), row.number("delay_factor", 1)
    for column, value in (("moves", moves), ("length", length), ("delay_factor", delay_factor)):
        if value < 0.001:
            raise row.error(f"vessel {name} needs its {column} above 0, not {value:g}")
    if arrival < 0:
        raise row.error(f"vessel {name} has a negative arrival")
    width = (1 + 2 * terminal.clearance) * length
    if width > terminal.quay + TOLERANCE / 10:
        raise row.error(f"vessel {name} takes {width:g} with its clearance, and the quay is {terminal.quay:g} long")
    most = int(min(terminal.most_cranes, max(1, length // terminal.crane_spacing)))
    stays = tuple(math.ceil(moves / (cranes * terminal.move_rate) - TOLERANCE) for cranes in range(1, most + 1))
    if stays[-1] < 1:
        raise row.error(f"vessel {name} has too few moves to stay at all")
    return Vessel(arrival, width, stays, delay_factor * moves / ((1 + most) / 2 * terminal.move_rate))
