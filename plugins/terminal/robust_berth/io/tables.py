"""Reads a queue from a table: one row for each vessel."""

from functools import partial
from typing import Annotated

from pydantic import Field

from evoquay.core import BadRows, Source
from evoquay.plugins.terminal.common.call_list import CallList
from evoquay.plugins.terminal.common.handling import WAYS, Call, Handling, whole_periods
from evoquay.plugins.terminal.common.settings import PeriodMinutes, TableSettings
from evoquay.plugins.terminal.robust_berth.instance import LATEST_TIME, MOST_CRANES, TOLERANCE, Queue, Vessel

_Amount = Annotated[float, Field(ge=0.001, le=10**7)]
_Cranes = Annotated[int, Field(ge=1, le=MOST_CRANES)]


class TerminalSettings(TableSettings):
    """The parameters that describe the terminal. The defaults are the paper's."""

    quay: _Amount = 700
    """The length of the quay, in the same unit as the vessels' lengths."""
    cranes: _Cranes = 7
    """The number of cranes that the terminal has."""
    most_cranes: _Cranes = 5
    """The most cranes that may work on one vessel, unless its row says."""
    crane_spacing: _Amount = 35
    """The length of vessel that each crane needs."""
    move_rate: _Amount = 2.5
    """The number of containers that one crane moves in a unit of time. A table with dates has `moves_per_hour`
    instead, unless this is set."""
    clearance: Annotated[float, Field(ge=0, le=10)] = 0.025
    """The share of a vessel's length that stays free on each side."""
    period_minutes: PeriodMinutes = 1
    """The length of one unit of time in minutes, for a table whose arrivals are dates."""


def read_queue(source: Source, terminal: TerminalSettings) -> Queue:
    """Read the queue of a table's vessels. A vessel that has no valid place is refused."""
    with BadRows() as bad_rows:
        calls = CallList(source, terminal, terminal.period_minutes, bad_rows, in_sections=False)
        given = terminal.model_fields_set
        is_by_the_hour = "move_rate" not in given and (calls.clock.calendar or "moves_per_hour" in given)
        vessels = calls.vessels(
            partial(_vessel, terminal=terminal),
            terminal.moves_per_hour * terminal.period_minutes / 60 if is_by_the_hour else terminal.move_rate,
            lambda length: int(min(terminal.most_cranes, max(1, length // terminal.crane_spacing))),
            terminal.cranes,
            WAYS if calls.clock.calendar else ("work_list", "moves", "hours", "workload"),
        )
    calls.tell(["delay_factor"])
    return Queue(
        quay=terminal.quay,
        cranes=terminal.cranes,
        vessels=vessels,
        names=calls.names,
        clock=calls.clock,
        work_lists=calls.work_lists,
    )


def require_in_range(queue: Queue, source: Source) -> None:
    """Refuses times that a kernel could not hold."""
    if queue.latest_start > LATEST_TIME:
        raise source.error(f"the queue could run past the limit of {LATEST_TIME:,} units of time; use a larger unit")


def _vessel(call: Call, handling: Handling, terminal: TerminalSettings) -> Vessel:
    row, name, delay_factor = call.row, call.name, call.row.number("delay_factor", 1)
    for column, value in (("length", call.length), ("delay_factor", delay_factor)):
        if value < 0.001:
            raise row.error(f"vessel {name} needs its {column} above 0, not {value:g}")
    if call.arrival < 0:
        raise row.error(f"vessel {name} has a negative arrival")
    width = (1 + 2 * terminal.clearance) * call.length
    if width > terminal.quay + TOLERANCE / 10:
        raise row.error(f"vessel {name} takes {width:g} with its clearance, and the quay is {terminal.quay:g} long")
    if not 1 <= handling.fewest <= terminal.cranes:
        raise row.error(
            f"vessel {name} needs {handling.fewest} cranes, and the terminal can give 1 to {terminal.cranes}"
        )
    if min(handling.stays) < 1:
        raise row.error(f"vessel {name} has too little work to stay at all")
    # The paper's measures need the stays with fewer cranes than the vessel may have.
    fewer = (whole_periods(handling.work / (cranes * handling.rate)) for cranes in range(1, handling.fewest))
    stays = (*(max(each, handling.stays[0]) for each in fewer), *handling.stays)
    full_buffer = delay_factor * handling.work / ((1 + len(stays)) / 2 * handling.rate)
    return Vessel(call.arrival, width, stays, max(TOLERANCE, full_buffer), handling.fewest, row.line, call.limits)
