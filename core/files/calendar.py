"""Converts between users' dates and a problem's numbered periods."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from evoquay.core.files.bad_rows import read_each
from evoquay.core.files.dates import DateOrder, looks_like_date, proven_order, read_moment
from evoquay.core.files.table import Row, Table

_SERIAL_DATES = 36_526, 54_789  # the years 2000 to 2050


@dataclass(frozen=True)
class Calendar:
    r"""Turns a problem's numbered periods into dates. `read` makes one from a table.

    Attributes:
        origin: The date of time 0, which is midnight before the earliest date.
        period: The length of one period.

    Example:
        >>> table = Table.read(Source("jobs.csv", b"job,release\nweld,2027-03-15 06:00"), {"release": []})
        >>> calendar, [releases] = Calendar.read(table, ["release"], period_minutes=30, order=None)
        >>> releases, calendar.date(13)
        ([12.0], '2027-03-15 06:30')
    """

    origin: datetime
    period: timedelta

    looks_like_date = staticmethod(looks_like_date)
    proven_order = staticmethod(proven_order)

    @staticmethod
    def parse(text: str, order: DateOrder | None) -> datetime:
        """Parse a date with or without a time, or raise a `ValueError`. `order` settles one such as 03/04/2027."""
        return read_moment(text, order)

    @staticmethod
    def is_serial_date(days: float) -> bool:
        """Whether a number could be a date from 2000 to 2050, as spreadsheets count days."""
        return _SERIAL_DATES[0] <= days <= _SERIAL_DATES[1]

    @staticmethod
    def read(
        table: Table, columns: list[str], period_minutes: float, order: DateOrder | None
    ) -> tuple["Calendar | None", list[list[float]]]:
        """Read columns as numbers of periods, with their calendar if they hold dates. The first sets the origin."""
        order = order or table.date_order(columns)
        moments = [table.moments(column, order) for column in columns]
        if moments[0] is None:
            numbers = [read_each(partial(Row.number, column=column), table.rows) for column in columns]
            if all(map(Calendar.is_serial_date, numbers[0])):
                cause = f"{columns[0]} is read as periods; if these are a spreadsheet's dates, save them as dates"
                table.source.warn(cause, table.rows[0].line)
            return None, numbers
        origin = min(moments[0]).replace(hour=0, minute=0, second=0, microsecond=0)
        calendar, times = Calendar(origin, timedelta(minutes=period_minutes)), []
        for column, values in zip(columns, moments, strict=True):
            if values is None or (values[0].tzinfo is None) != (origin.tzinfo is None):
                raise table.rows[0].error(f"{column} must be a date written like {columns[0]}")
            # Spreadsheets keep times as fractions of a day, which miss the second by a hair.
            times.append(
                [round((value - origin).total_seconds()) / calendar.period.total_seconds() for value in values]
            )
        return calendar, times

    def date(self, time: float) -> str:
        """Return the date of a time in periods, in ISO 8601."""
        seconds = round(time * self.period.total_seconds())
        if not abs(seconds) < 5000 * 365 * 86400:
            return ""
        return (self.origin + timedelta(seconds=seconds)).isoformat(" ", "seconds" if seconds % 60 else "minutes")
