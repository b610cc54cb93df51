"""A terminal's vessels from a call list."""

import math

from evoquay.core import Source
from evoquay.plugins.terminal.berth.instance import Terminal, Vessel
from evoquay.plugins.terminal.common.call_list import Call, CallList
from evoquay.plugins.terminal.common.handling import Handling
from evoquay.plugins.terminal.common.settings import TableSettings

POSITION_COST, WAIT_COST, DELAY_COST = 200, 1000, 2000
_OWN_COLUMNS = "due", "desired_position", "position_cost", "wait_cost", "delay_cost"
_NO_HORIZON = 10**9
_LENGTH_FOR_A_CRANE, _USUALLY_AT_MOST = 35, 5


def read_table(
    source: Source, settings: TableSettings, period_minutes: float, quay: int | None, cranes: int | None
) -> Terminal:
    """The problem's parameters give the quay and the cranes."""
    calls = CallList(source, settings, period_minutes, in_sections=True)
    if quay is None or cranes is None:
        cause = "a table does not describe the terminal; add `--set problem.quay=1000 --set problem.cranes=10`"
        raise source.error(f"{cause}, each with its `problem.`; or `quay` and `cranes` under `problem`")
    handlings = calls.handlings(settings.moves_per_hour * period_minutes / 60, _usual_most, cranes)
    vessels = [_vessel(calls, *each) for each in zip(calls.calls, handlings, strict=True)]
    calls.tell(_OWN_COLUMNS)
    return Terminal(
        quay=quay,
        horizon=_NO_HORIZON,
        cranes=cranes,
        vessels=vessels,
        names=[each.name for each in calls.calls],
        clock=calls.clock,
        work_lists={vessel: each.work_list for vessel, each in enumerate(handlings) if each.work_list},
    )


def usual_due_time(arrival: int, hours: tuple[int, ...]) -> int:
    """As in the published instances."""
    return arrival + math.ceil(1.5 * min(hours))


def _usual_most(length: float) -> int:
    return min(_USUALLY_AT_MOST, max(1, int(length // _LENGTH_FOR_A_CRANE)))


def _vessel(calls: CallList, call: Call, handling: Handling) -> Vessel:
    row, count = call.row, calls.table.count
    if calls.clock.calendar:
        # It moors in a period that starts after it has come. `due` is the last period that it may stay for.
        length, arrival = math.ceil(call.length), math.ceil(call.arrival)
        due = None if call.due is None else math.floor(call.due) - 1
        desired = round(count(row, "desired_position", 1)) or 1
    else:
        length, arrival = row.whole("length"), row.whole("arrival")
        due, desired = None if call.due is None else row.whole("due"), row.whole("desired_position", 1)

    def cost(column: str, usual: int) -> int:
        return round(number) if (number := count(row, column, usual)) % 1 == 0 else row.whole(column)

    position_cost = cost("position_cost", POSITION_COST)
    return Vessel(
        length=length,
        arrival=arrival,
        due=usual_due_time(arrival, handling.stays) if due is None else due,
        position_cost=position_cost if row.text("desired_position") else 0,
        wait_cost=cost("wait_cost", WAIT_COST),
        delay_cost=cost("delay_cost", DELAY_COST),
        desired=desired,
        fewest=handling.fewest,
        hours=handling.stays,
        line=row.line,
        limits=call.limits,
    )
