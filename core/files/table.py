"""A table with named columns, from CSV or xlsx, however it was saved."""

import difflib
import itertools
import math
import re
import statistics
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property

from evoquay.core.errors import InputError, quoted
from evoquay.core.files import limits
from evoquay.core.files.dates import DateOrder, looks_like_date, proven_order, read_moment
from evoquay.core.files.grid import Cell, Line, is_workbook, readings, refuse_if_too_wide
from evoquay.core.files.numbers import decimal_mark, int_if_whole, read_number
from evoquay.core.files.source import Source
from evoquay.core.files.workbook import Uncomputed

Columns = Mapping[str, Sequence[str]]
ROWS_SEARCHED_FOR_HEADER = 30
NAMES_OF_SUMS = "total", "totals", "grandtotal", "sum"


@dataclass(frozen=True)
class Row:
    r"""One row of a `Table`. Each reader names the file, the line and the column if the cell is wrong.

    Attributes:
        table: The table that it is in.
        line: Its number in the file.
        cells: What it holds, by column.

    Example:
        >>> [row] = Table.read(Source("jobs.csv", b"job;hours\nweld;2,5"), {"job": [], "hours": []}).rows
        >>> row.text("job"), row.number("hours"), row.whole("crew", default=1)
        ('weld', 2.5, 1)
    """

    table: "Table"
    line: int
    cells: dict[str, Cell]

    def text(self, column: str) -> str:
        """The cell as text; empty if it or its column is missing."""
        cell = self._cell(column)
        return str(int_if_whole(cell) if isinstance(cell, float) else cell)

    def number(self, column: str, default: float | None = None) -> float:
        """The cell as a number. Without a default it must be filled."""
        cell = self._cell(column)
        if cell == "":
            if default is None:
                raise self.error(f"{column} is empty")
            return default
        try:
            number = cell if isinstance(cell, int | float) else read_number(str(cell), self.table.decimal_mark)
        except ValueError as error:
            raise self.error(f"{column} {quoted(str(cell))} {error}") from None
        if not abs(number) <= limits.NUMBER:
            raise self.error(f"{column} is {quoted(cell)}, beyond the limit of {limits.NUMBER:,}")
        return float(number)

    def whole(self, column: str, default: int | None = None) -> int:
        """The cell as a whole number."""
        number = self.number(column, default)
        if not math.isclose(number, round(number), rel_tol=0, abs_tol=1e-9):
            raise self.error(f"{column} must be a whole number, not {quoted(self.text(column))}")
        return round(number)

    def error(self, cause: str) -> InputError:
        """An error that names the file and this row."""
        return self.table.source.error(cause, self.line)

    def _cell(self, column: str) -> Cell:
        if isinstance(cell := self.cells.get(column, ""), Uncomputed):
            cause = "is a formula that was saved without its result; open the workbook in a spreadsheet, and save it"
            raise self.error(f"{column} in cell {cell} {cause}")
        return cell


class Table:
    r"""A CSV file or a workbook. Its header is found below any title, by its names in any case, order and spacing.

    Make one with `read` or `read_all`.

    Attributes:
        source: The file.
        columns: The names of its columns; for those that were asked for, the names that were asked for.
        header_line: The number of the header's line.
        rows: A `Row` for each line below that.

    Example:
        >>> source = Source("jobs.csv", b"Week 12\nJob,Duration (h)\nweld,2\npaint,3")
        >>> table = Table.read(source, required={"job": [], "hours": ["duration"]})
        >>> table.names("job"), [row.number("hours") for row in table.rows]
        (['weld', 'paint'], [2.0, 3.0])
    """

    headings: dict[str, str]
    """Each column's name as it is written."""

    def __init__(self, source: Source, delimiter: str, names: list[str], lines: Iterable[Line], line: int) -> None:
        refuse_if_too_wide(source, line, names)
        self.source = source
        self.columns = [name for name in names if name]
        self.header_line = line
        self._delimiter = delimiter
        width = max(position for position, name in enumerate(names) if name) + 1
        self.rows = [self._row(names, width, *each) for each in lines]
        if repeated := next((name for name in self.columns if self.columns.count(name) > 1), None):
            raise source.error(f"two columns mean {repeated}", line)
        if not self.rows:
            raise source.error("the table has a header and no rows", line)

    @staticmethod
    def is_table(source: Source) -> bool:
        """Whether the file is a workbook or has a table's ending."""
        return is_workbook(source) or source.name.lower().endswith((".csv", ".tsv", ".xlsx"))

    @staticmethod
    def read(source: Source, required: Columns, optional: Columns | None = None) -> "Table":
        """The first table with the required columns. Each column comes with other names that it may have."""
        known = {**required, **(optional or {})}
        meanings = {heading_key(other): name for name, others in known.items() for other in (name, *others)}
        nearest: tuple[int, int | None, list[str]] = (0, None, [])
        widest: Line = (0, [])
        has_rows_below = False
        for delimiter, lines, _ in readings(source):
            for line, cells in itertools.islice(lines, ROWS_SEARCHED_FOR_HEADER):
                names = [meanings.get(heading_key(cell), heading_key(cell)) for cell in cells]
                found = len(required.keys() & set(names))
                if found == len(required):
                    table = Table(source, delimiter, names, lines, line)
                    table.headings = dict(zip(names, map(str, cells), strict=True))
                    table._refuse_near_misses(known)
                    return table
                nearest = max(nearest, (found, line, names), key=lambda each: each[0])
                widest = max(widest, (line, cells), key=lambda each: len(each[1]))
            has_rows_below = has_rows_below or next(lines, None) is not None
        refuse_if_too_wide(source, *widest)  # the missing column may lie beyond the limit
        missing = ", ".join(name for name in required if name not in nearest[2])
        cause = f"no column {missing}; the table needs a header with {', '.join(required)}"
        if has_rows_below and not nearest[0]:
            cause += f", within its first {ROWS_SEARCHED_FOR_HEADER} rows"
        raise source.error(cause, nearest[1])

    @staticmethod
    def read_all(source: Source) -> "Table":
        """A table of whatever columns it has, each under its heading as it is written.

        Its header is the first row that is as wide as most. A column without a heading is left out.
        """
        tables = []
        for delimiter, lines, _ in readings(source):
            first = list(itertools.islice(lines, ROWS_SEARCHED_FOR_HEADER))
            widths = [max(place for place, cell in enumerate(cells, start=1) if cell != "") for _, cells in first]
            if widths and (width := statistics.median_low(widths)) > 1:
                start = next(place for place, each in enumerate(widths) if each >= width)
                # With decimal commas, a comma splits the rows but not the header. Of sheets, the first counts.
                agreement = Counter(len(cells) for _, cells in first if len(cells) > 1).most_common(1)[0][1]
                tables.append((agreement * bool(delimiter), delimiter, first[start:], lines))
        if not tables:
            raise source.error("the table needs a header and two columns or more")
        _, delimiter, ((line, headings), *first), lines = max(tables, key=lambda each: each[0])
        names = [" ".join(str(cell).split()) for cell in headings]
        if all(re.fullmatch(r"([-+.,\d]+(e[-+]?\d+)?)?", name, re.IGNORECASE) for name in names):
            raise source.error("the first row holds only numbers; put the columns' names above it", line)
        table = Table(source, delimiter, names, itertools.chain(first, lines), line)
        table.headings = {name: name for name in table.columns}
        return table

    def date_order(self, columns: Sequence[str]) -> DateOrder | None:
        """The order of day and month that these columns prove, if they prove one."""
        return proven_order(row.text(column) for column in columns for row in self.rows)

    def moments(self, column: str, order: DateOrder | None) -> list[datetime] | None:
        """The column as dates and times, or None if it holds numbers."""
        cells = [row._cell(column) for row in self.rows]
        if not any(
            isinstance(cell, date | time) or (isinstance(cell, str) and looks_like_date(cell)) for cell in cells
        ):
            return None
        moments = []
        for row, cell in zip(self.rows, cells, strict=True):
            try:
                moments.append(cell if isinstance(cell, datetime) else read_moment(str(cell), order))
            except ValueError as error:
                raise row.error(f"{column} {quoted(str(cell))} {error}") from None
            if (moments[-1].tzinfo is None) != (moments[0].tzinfo is None):
                raise row.error(f"some values of {column} have a time zone and some have none")
        return moments

    def names(self, column: str) -> list[str]:
        """The users' names for the rows, which must differ; the rows' numbers if there is no such column."""
        lines: dict[str, int] = {}
        for number, row in enumerate(self.rows, start=1):
            name = row.text(column) if column in self.columns else str(number)
            if not name:
                raise row.error(f"{column} is empty")
            if row is self.rows[-1] and heading_key(name) in NAMES_OF_SUMS:
                raise row.error(f"{column} {quoted(name)} looks like a row of sums; remove it, or rename it")
            if lines.setdefault(name, row.line) != row.line:
                raise row.error(f"{column} {quoted(name)} already stands on line {lines[name]}")
        return list(lines)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark that the table's own numbers prove, if they prove one."""
        words = {cell for row in self.rows for cell in row.cells.values() if isinstance(cell, str)}
        return decimal_mark(word for word in words if not word.isdecimal())

    def _row(self, names: list[str], width: int, line: int, cells: list[Cell]) -> Row:
        refuse_if_too_wide(self.source, line, cells)
        if self._delimiter and any(cell != "" for cell in cells[width:]):
            cause = f"more cells than the header's {width}; a value with {self._delimiter!r} in it needs quotes"
            raise self.source.error(cause, line)
        return Row(self, line, {name: cell for name, cell in zip(names, cells, strict=False) if name})

    def _refuse_near_misses(self, known: Columns) -> None:
        """A misspelt optional column would otherwise be passed over, and its default used."""
        absent = {heading_key(name): name for name in known if name not in self.columns}
        for column in self.columns:
            if column not in known and (near := difflib.get_close_matches(column, absent, 1, cutoff=0.85)):
                raise self.source.error(f"unknown column {column!r}; did you mean {absent[near[0]]}?", self.header_line)


def heading_key(heading: Cell) -> str:
    """`Length (m)`, `LENGTH` and ` length ` are one column."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", str(heading)[:200].casefold())
