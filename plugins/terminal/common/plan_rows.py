"""A vessel's row in a plan file."""

from typing import Any

from evoquay.core import Calendar
from evoquay.plugins.terminal.common.rules import Stay


def stay_row(stay: Stay, *, is_named: bool) -> dict[str, Any]:
    """When and where it lies, and its cranes."""
    row: dict[str, Any] = {"vessel": stay.vessel + 1} | ({"name": stay.name} if is_named else {})
    row |= {"start": stay.start, "end": stay.end, "position": stay.position, "cranes": stay.cranes}
    return row | ({"first_crane": stay.first_crane} if stay.first_crane else {})


def stay_dates(stay: Stay, calendar: Calendar | None) -> dict[str, str]:
    """Its times as dates, if the call list had dates."""
    times = {"arrives": stay.arrival, "moors": stay.start, "leaves": stay.end}
    return {name: calendar.date(time) for name, time in times.items()} if calendar else {}
