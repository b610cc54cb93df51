"""Dates and times of day in cells, and finding the two columns that one moment may be spread over."""

import re
from collections.abc import Callable, Collection
from datetime import date, datetime, time, timedelta

from evoquay.core.files import dates
from evoquay.core.files.grid import Cell

_SHORT_NUMBER = re.compile(r"\d{1,4}([.,]\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def day_and_clock(
    named: list[int], taken: Collection[int], cells: Callable[[int], list[Cell]]
) -> tuple[int | None, int | None]:
    """The positions of a date and of its time of day: both among those `named` for it, or else side by side."""
    has_a_day = any(_are_bare_days(cells(each)) for each in named)  # then a number such as 2150 can only be its time
    clock = next((each for each in named if _are_clocks(cells(each), or_numbers=has_a_day)), None)
    day = next((each for each in named if not _are_clocks(cells(each), or_numbers=has_a_day)), None)
    if day is None and clock is not None and clock - 1 not in taken and _are_bare_days(cells(clock - 1)):
        return clock - 1, clock
    if clock is None and day is not None and day + 1 not in taken and _are_bare_days(cells(day)):
        return day, day + 1 if _are_clocks(cells(day + 1)) else None
    return day, clock


def _are_clocks(cells: list[Cell], *, or_numbers: bool = False) -> bool:
    """One time among cells that are no dates is enough. The others are then refused, and not passed over."""
    words = list(map(str, cells))
    has_a_time = any(map(dates.is_time_of_day, words)) or (or_numbers and any(map(_SHORT_NUMBER.fullmatch, words)))
    return has_a_time and not any(map(is_a_date, cells))


def _are_bare_days(cells: list[Cell]) -> bool:
    try:
        moments = [moment_in(cell, dates.proven_order([str(cell)]) or "day-first") for cell in cells]
    except ValueError:
        return False
    return bool(moments) and all(each.time() == time() for each in moments)


def moment_in(cell: Cell, order: dates.DateOrder | None) -> datetime:
    """Also from a spreadsheet's serial number; or a `ValueError`."""
    if isinstance(cell, datetime):
        return cell
    if re.fullmatch(r"\d{5}([.,]\d+)?", str(cell)):
        days = float(str(cell).replace(",", "."))
        if dates.SERIAL_DATES[0] <= days <= dates.SERIAL_DATES[1]:
            return _SPREADSHEET_EPOCH + timedelta(minutes=round(days * 24 * 60))
    return dates.read_moment(str(cell), order)


def time_of_day_in(cell: Cell) -> timedelta:
    """Since midnight, or a `ValueError`."""
    if re.fullmatch(r"0[.,]\d{3,}", str(cell)) or (isinstance(cell, float) and 0 <= cell < 1):  # a share of a day
        return timedelta(minutes=round(float(str(cell).replace(",", ".")) * 24 * 60))
    return dates.read_time_of_day(str(cell).zfill(4) if str(cell).isdecimal() and len(str(cell)) != 2 else str(cell))


def is_a_date(cell: Cell) -> bool:
    """Whether it names a day, with or without a time."""
    return isinstance(cell, date) or (
        dates.looks_like_date(word := str(cell)) and any(map(str.isdigit, word)) and not dates.is_time_of_day(word)
    )
