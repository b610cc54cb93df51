"""A planner's call list: one row for each call of a vessel."""

import logging
import math
import re
import statistics
from collections.abc import Callable, Collection
from datetime import timedelta
from typing import NamedTuple

from evoquay.core import Calendar, InputError, Row, Sheet, Source, quoted
from evoquay.plugins.terminal.common.clock import Clock
from evoquay.plugins.terminal.common.columns import CALL_LIST, LENGTHS
from evoquay.plugins.terminal.common.handling import WAYS, Handling, HandlingReader
from evoquay.plugins.terminal.common.settings import TableSettings
from evoquay.plugins.terminal.common.week import Limits, plain_name

_log = logging.getLogger("evoquay")
MOST_VESSELS = 5_000
_MOMENTS = [name for name, column in CALL_LIST.items() if column.is_moment]
_OF_ALL_PROBLEMS = {
    "vessel",
    "status",
    "length",
    "arrival",
    "fewest_cranes",
    "most_cranes",
    *LENGTHS[2:],
    "fixed_start",
    "fixed_cranes",
}
_CANCELLED = re.compile(r"cancel|omit|cxl", re.IGNORECASE)
_FAR_APART = timedelta(days=183)
_CRANE_RANGE = re.compile(r"(\d{1,3})\s*(?:[-–]|to)\s*(\d{1,3})")


class Call(NamedTuple):
    """Times are in periods, and not rounded yet."""

    row: Row
    name: str
    length: float
    arrival: float
    due: float | None
    limits: Limits


class CallList:
    """The table, read as far as the problems agree."""

    def __init__(self, source: Source, settings: TableSettings, period_minutes: float, *, in_sections: bool) -> None:
        """`in_sections` is for a quay of whole sections that count from 1, and not one that is measured from 0."""
        sheet = None if settings.sheet is None else str(settings.sheet)
        try:
            self.table = table = Sheet.find(source, CALL_LIST, sheet, settings.own_headings)
        except InputError as error:
            advice = ". For headings of your own, set problem.columns, as in {length: Longueur, arrival: [Date, Heure]}"
            raise InputError(error.cause + advice * error.cause.startswith("no column"), error.place) from None
        if len(table.rows) > MOST_VESSELS:
            raise table.rows[MOST_VESSELS].error(f"more vessels than the limit of {MOST_VESSELS:,}")
        self._source, self._settings, self._in_sections = source, settings, in_sections
        self._period_minutes = period_minutes
        self._require_one_unit_of_length()
        self._drop_the_cancelled()
        self.clock = self._clock()
        self.calls = [self._call(number, row) for number, row in enumerate(table.rows, start=1)]
        self._refuse_repeats()
        self._mention_doubtful_dates()
        self._readings: dict[str, str] = {}

    def handlings(
        self, moves_per_period: float, usual_most: Callable[[float], int], cranes: int, ways: Collection[str] = WAYS
    ) -> list[Handling]:
        """Each vessel's stays, from the first of the `ways` that its row has.

        `usual_most` gives the most cranes for a length, where the row does not. The terminal has `cranes`.
        """
        if not set(ways) & set(self.table.columns):
            cause = (
                "no column moves, workload (in crane hours) or work_list, nor hours (a stay for each number of cranes)"
            )
            raise self.table.source.error(cause, self.table.header_line)
        minutes = self._period_minutes
        reader = HandlingReader(
            self.table, self._source, minutes, moves_per_period, cranes, has_dates=bool(self.clock.calendar)
        )
        found = [
            reader.read(call.row, call.name, ways, call.limits.cranes, usual_most(call.length)) for call in self.calls
        ]
        self._readings = reader.readings
        return found

    def tell(self, own_columns: Collection[str]) -> None:
        """Say how the columns were understood, unless the table is written just as the manual has it."""
        table, readings = self.table, {name: name.replace("_", " ") for name in {*_OF_ALL_PROBLEMS, *own_columns}}
        readings |= self._readings
        if self.clock.calendar:
            readings |= {name: f"{readings[name]}, as dates" for name in _MOMENTS if name in readings}
        if unit := table.units["length"]:
            readings["length"] += f" in {unit}, as the quay must be"
        table.tell(readings, is_plain=self.clock.calendar is None)
        if self.clock.calendar and {"hours", "most_cranes"}.isdisjoint(table.columns):
            _log.info("  With no column for them, each vessel's most cranes follow from its length.")

    def _clock(self) -> Clock:
        table = self.table
        if table.units["arrival"] == "periods" or not table.has_dates("arrival"):
            return Clock()
        if table.rows[0].text("arrival").replace(".", "").isdecimal():
            advice = "if they are periods, head the column `arrival (periods)`"
            table.source.warn(f"arrival is read as a spreadsheet's dates; {advice}", table.rows[0].line)
        order = self._settings.dates or table.date_order(_MOMENTS)
        arrivals = [moment for row in table.rows if (moment := table.moment(row, "arrival", order))]
        for row in table.rows:
            for moment in filter(None, (table.moment(row, column, order) for column in _MOMENTS)):
                if (moment.tzinfo is None) != (arrivals[0].tzinfo is None):
                    raise row.error("some dates have a time zone and some have none")
        origin = min(arrivals).replace(hour=0, minute=0, second=0, microsecond=0)
        return Clock(Calendar(origin, timedelta(minutes=self._period_minutes)), order)

    def _call(self, number: int, row: Row) -> Call:
        name = plain_name(row.text("vessel")) if "vessel" in self.table.columns else str(number)
        if not name:
            raise row.error("vessel is empty")
        if (arrival := self._time(row, "arrival")) is None:
            raise row.error("arrival is empty")
        return Call(row, name, row.number("length"), arrival, self._time(row, "due"), self._limits(row))

    def _time(self, row: Row, column: str) -> float | None:
        if not self.clock.calendar:
            return row.number(column) if row.text(column) else None
        moment = self.table.moment(row, column, self.clock.order)
        return self.clock.periods(moment) if moment else None

    def _limits(self, row: Row) -> Limits:
        bottom, top = self.table.count(row, "min_position", 0), self.table.count(row, "max_position", 0)
        position = self.table.count(row, "fixed_position") if row.text("fixed_position") else None
        if self._in_sections:
            bottom, top = math.ceil(bottom), math.floor(top) + 1
            if position is not None and position % 1:
                self.table.source.warn(f"fixed_position is rounded to {round(position)}", row.line)
            position = None if position is None else round(position) or 1
        start = self._time(row, "fixed_start")
        if start is not None and start % 1:
            start = math.ceil(start)
            cause = f"fixed_start lies within a period, and is put off to {self.clock.words(start)}"
            self.table.source.warn(f"{cause}; a shorter `period_minutes` would keep it", row.line)
        return Limits(
            bottom if row.text("min_position") else -math.inf,
            top if row.text("max_position") else math.inf,
            start,
            position,
            *_fixed_cranes(row),
        )

    def _require_one_unit_of_length(self) -> None:
        units = {unit: name for name in LENGTHS if (unit := self.table.units.get(name)) in ("m", "ft")}
        if len(units) > 1:
            cause = " and ".join(f"{name} is in {unit}" for unit, name in units.items())
            raise self.table.source.error(f"{cause}; write both in the unit of the quay", self.table.header_line)

    def _drop_the_cancelled(self) -> None:
        table = self.table
        kept = []
        for row in table.rows:
            if _CANCELLED.match(row.text("status")):
                _log.info("%s, line %d: cancelled, and passed over", table.source.name, row.line)
            else:
                kept.append(row)
        table.rows = kept
        if not table.rows:
            raise table.source.error("every call is cancelled", table.header_line)

    def _mention_doubtful_dates(self) -> None:
        if calendar := self.clock.calendar:
            middle = statistics.median_low(call.arrival for call in self.calls)
            for call in self.calls:
                if call.due is not None and call.due < call.arrival:
                    self.table.source.warn(f"{call.name} is due to leave before it arrives", call.row.line)
                if abs(call.arrival - middle) > _FAR_APART / calendar.period:
                    self.table.source.warn(f"{call.name} arrives more than half a year from most others", call.row.line)

    def _refuse_repeats(self) -> None:
        """A ship may call twice, but not twice at once."""
        lines: dict[tuple[str, float], int] = {}
        for call in self.calls:
            if (line := lines.setdefault((call.name, call.arrival), call.row.line)) != call.row.line:
                raise call.row.error(f"vessel {quoted(call.name)} already stands on line {line}, with the same arrival")


def _fixed_cranes(row: Row) -> tuple[int | None, int | None]:
    """How many; and the first, if the cell names them as in 3-5."""
    if match := _CRANE_RANGE.fullmatch(row.text("fixed_cranes")):
        count, first = int(match[2]) - int(match[1]) + 1, int(match[1])
    elif row.text("fixed_cranes"):
        count, first = row.whole("fixed_cranes"), None
    else:
        return None, None
    if count < 1 or first == 0:
        raise row.error("fixed_cranes is a number from 1, or the first and last crane as in 3-5")
    return count, first
