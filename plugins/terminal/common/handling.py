"""How long a vessel stays with each number of cranes: from its bay list, its hours, its workload or its moves."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from evoquay.core import Row, Sheet, Source, quoted, read_number
from evoquay.plugins.terminal.common.work_lists import WorkList, read_work_list

WAYS = "work_list", "hours", "workload", "moves"
MOST_CRANES = 200
_MINUTES_IN = {"min": 1, "h": 60, "days": 24 * 60}
_ROUNDING = 1e-6
_HOURS_AND_MINUTES = re.compile(r"(?:(\d+) days?, )?(\d+):([0-5]\d)(?::\d\d)?")


class Handling(NamedTuple):
    """`stays` are whole periods, from the `fewest` cranes up. One crane does `rate` of the `work` in a period."""

    fewest: int
    stays: tuple[int, ...]
    work: float
    rate: float = 1
    work_list: WorkList | None = None


class HandlingReader:
    """With dates, durations are hours unless their heading says otherwise; without, they are periods."""

    def __init__(
        self,
        table: Sheet,
        source: Source,
        period_minutes: float,
        moves_per_period: float,
        cranes: int,
        *,
        has_dates: bool,
    ) -> None:
        self.readings: dict[str, str] = {}
        """How each column that has been used was understood."""
        self._table, self._source = table, source
        self._period_minutes, self._moves_per_period = period_minutes, moves_per_period
        self._cranes, self._has_dates = cranes, has_dates

    def read(self, row: Row, name: str, ways: Collection[str], fixed_cranes: int | None, usual_most: int) -> Handling:
        """By the first of the `ways` that the row has."""
        offered = [each for each in ways if each in self._table.columns]
        if (way := next((each for each in offered if row.text(each)), None)) is None:
            raise row.error(f"{' or '.join(offered)} is empty")
        if way == "hours":
            return self._from_hours(row, fixed_cranes)
        fewest = row.whole("fewest_cranes", 1)
        most = row.whole("most_cranes", max(usual_most, fewest, fixed_cranes or 1))
        if not 1 <= fewest <= most <= MOST_CRANES:
            raise row.error(f"a vessel takes 1 to {MOST_CRANES} cranes, fewest before most; not {fewest} to {most}")
        if way == "work_list":
            return self._from_work_list(row, range(fewest, max(fewest, min(most, self._cranes)) + 1))
        if way == "moves":
            work, rate = self._table.count(row, way), self._moves_per_period
            self.readings[way] = f"moves, at {rate * 60 / self._period_minutes:g} a crane hour"
        else:
            work, rate = self._periods(row, way, row.text(way)), 1
            self.readings[way] = f"workload, in crane {self._unit(way)}"
        if work < 0.001:
            raise row.error(f"vessel {name} needs its {way} above 0, not {work:g}")
        return Handling(
            fewest, tuple(whole_periods(work / (each * rate)) for each in range(fewest, most + 1)), work, rate
        )

    def _from_hours(self, row: Row, fixed_cranes: int | None) -> Handling:
        text = row.text("hours")
        words = (
            [text] if _HOURS_AND_MINUTES.fullmatch(text) else re.split(r"\s*[;/|]\s*|,?\s+", text, maxsplit=MOST_CRANES)
        )
        if not self._has_dates:
            words = [
                str(row.table.source.whole(word, "each of the hours, parted by spaces,", row.line)) for word in words
            ]
        periods = [self._periods(row, "hours", word) for word in words]
        fewest = row.whole("fewest_cranes", row.whole("most_cranes", fixed_cranes or 1) if len(periods) == 1 else 1)
        if (most := row.whole("most_cranes", fewest + len(periods) - 1)) != fewest + len(periods) - 1:
            raise row.error(f"hours lists {len(periods)} stays, for a vessel that takes {fewest} to {most} cranes")
        self.readings["hours"] = f"the stay, in {self._unit('hours')}"
        return Handling(fewest, tuple(map(whole_periods, periods)), periods[0] * fewest)

    def _from_work_list(self, row: Row, counts: range) -> Handling:
        work_list = read_work_list(
            row, self._source, self._moves_per_period * 60 / self._period_minutes, self._period_minutes, counts
        )
        self.readings["work_list"] = "a bay list, whose crane plans give the stays"
        stays = tuple(max(1, whole_periods(work_list.minutes(each) / self._period_minutes)) for each in counts)
        return Handling(counts[0], stays, sum(work_list.ship.times) / self._period_minutes, 1, work_list)

    def _unit(self, column: str) -> str:
        unit = self._table.units[column]
        if not self._has_dates or unit == "periods":
            return "periods"
        return {"min": "minutes", "days": "days"}.get(unit, "hours")

    def _periods(self, row: Row, column: str, word: str) -> float:
        if self._has_dates and (match := _HOURS_AND_MINUTES.fullmatch(word)):
            return ((24 * int(match[1] or 0) + int(match[2])) * 60 + int(match[3])) / self._period_minutes
        try:
            amount = row.number(column) if word == row.text(column) else read_number(word, self._table.decimal_mark)
        except ValueError as error:
            raise row.error(f"{column} {quoted(word)} {error}") from None
        if not abs(amount) <= 10**9:
            raise row.error(f"{column} {quoted(word)} is too large")
        if self._unit(column) == "periods":
            return amount
        return amount * _MINUTES_IN.get(self._table.units[column], 60) / self._period_minutes


def whole_periods(periods: float) -> int:
    """Rounded up, but not for a rounding error."""
    return math.ceil(periods - _ROUNDING)
