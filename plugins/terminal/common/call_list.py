"""A planner's call list: one row for each vessel that calls.

A column that all the berth problems read belongs here. One that only some read stands in their `io/tables.py`.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from evoquay.core import Calendar, Source, Table

MOST_VESSELS = 5_000
PeriodMinutes = Annotated[float, Field(ge=1, le=10**5)]
DateOrder = Literal["day-first", "month-first"]
Columns = Mapping[str, Sequence[str]]

# Each column, with the other headings that it may have.
_REQUIRED: Columns = {"length": ("loa",), "arrival": ("eta", "arrives", "arrival time")}
_OPTIONAL: Columns = {"vessel": ("name", "ship", "vessel name", "id")}
_TIMES = ("arrival", "due")


class CallList(NamedTuple):
    """`times` holds each column of moments in periods; with dates, the `calendar` says which those are."""

    table: Table
    names: list[str]
    calendar: Calendar | None
    times: dict[str, list[float]]


def read_call_list(
    source: Source, required: Columns, optional: Columns, period_minutes: float, dates: DateOrder | None
) -> CallList:
    """The table with the shared columns, and with those that a problem adds."""
    table = Table.read(source, {**_REQUIRED, **required}, {**_OPTIONAL, **optional})
    if len(table.rows) > MOST_VESSELS:
        raise table.rows[MOST_VESSELS].error(f"more vessels than the limit of {MOST_VESSELS:,}")
    columns = [name for name in _TIMES if name in table.columns and name in {**_REQUIRED, **optional}]
    calendar, times = Calendar.read(table, columns, period_minutes, dates)
    return CallList(table, table.names("vessel"), calendar, dict(zip(columns, times, strict=True)))
