"""A table as a person keeps it: own headings, units, a date beside its time, and a row of sums below."""

import difflib
import itertools
import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time

from evoquay.core.errors import InputError, quoted, unknown
from evoquay.core.files import dates
from evoquay.core.files.grid import Cell, Line, Reading, readings, refuse_if_too_wide, sheet_names
from evoquay.core.files.headings import SURE, Column, Match, Meanings, position_of, unit_of
from evoquay.core.files.moment_cells import day_and_clock, is_a_date, moment_in, time_of_day_in
from evoquay.core.files.source import Source
from evoquay.core.files.table import NAMES_OF_SUMS, ROWS_SEARCHED_FOR_HEADER, Row, Table, heading_key

_log = logging.getLogger("evoquay")
_CLOCK = " time"  # after a column's name, for the cell with its time of day
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"([\d.,]{1,30})\s*([A-Za-z]{1,8})")
_ONE_WORD = re.compile(r"\W*(in |crane )?[a-z]+\W*", re.IGNORECASE)
_SUMS = {*NAMES_OF_SUMS, "summe", "gesamt", "somme", "totaal", "totale", "totaux", "suma", "合计", "合計"}
_MOST_HEADINGS_LISTED = 20


class Sheet(Table):
    """Its rows hold the cells of the known columns, by their names."""

    def __init__(self, source: Source, reading: Reading, header: Line, *, may_be_empty: bool) -> None:
        """With its columns by position, until `_understand`."""
        line, cells = header
        last = max(position for position, cell in enumerate(cells) if cell != "")
        self._header = [*cells[: last + 1], *[""] * (not reading.delimiter)]  # a merged heading has a blank half
        self.title = reading.sheet
        self.units: dict[str, str] = {}
        self._unused: list[str] = []
        self.unused_dates: list[str] = []
        lines = list(reading.lines)
        super().__init__(
            source,
            reading.delimiter,
            list(map(str, range(len(self._header)))),
            lines or [(line, [])] * may_be_empty,
            line,
        )
        del self.rows[len(lines) :]

    @staticmethod
    def find(
        source: Source,
        columns: Mapping[str, Column],
        sheet: str | None = None,
        chosen: Mapping[str, Sequence[str]] | None = None,
        *,
        one_of: Sequence[str] = (),
        may_be_empty: bool = False,
        is_strict: bool = True,
    ) -> "Sheet":
        """The first table with the required columns, and `one_of` some others.

        `chosen` has the user's headings for some columns; none leaves one out. If it `is_strict`, a heading that looks
        like a misspelling is refused.
        """
        chosen, titles = chosen or {}, sheet_names(source)
        title = sheet and Sheet.title_of(source, sheet)
        if sheet and not title:
            raise source.error(
                unknown("sheet", sheet, titles) if titles else "this is no workbook, so it has no sheets"
            )
        meanings = Meanings(columns, chosen)
        needed = [name for name, each in columns.items() if chosen.get(name) or each.is_required]
        nearest: tuple[int, int, Source, Line] = (0, 0, source, (1, []))
        for reading in (each for each in readings(source) if title in (None, "", each.sheet)):
            within = replace(source, name=f"{source.name}, sheet {reading.sheet!r}") if len(titles) > 1 else source
            for header in itertools.islice(reading.lines, ROWS_SEARCHED_FOR_HEADER):
                matches = meanings.of(header[1])
                if matches.keys() >= set(needed) and (not one_of or matches.keys() & set(one_of)):
                    table = Sheet(within, reading, header, may_be_empty=may_be_empty)
                    table._understand(columns, matches, chosen)
                    table._refuse_misspellings(
                        [name for name in columns if is_strict and name not in (*matches, *chosen)]
                    )
                    return table
                found = len(matches), len(header[1]), within, header
                nearest = max(nearest, found, key=lambda each: each[:2])
        raise _no_header(*nearest[2:], needed, one_of, meanings, chosen)

    @staticmethod
    def titles(source: Source) -> list[str]:
        """Of a workbook's sheets."""
        return sheet_names(source)

    @staticmethod
    def title_of(source: Source, name: str) -> str | None:
        """The workbook's sheet of this name, in any case."""
        return next((each for each in sheet_names(source) if each.casefold().strip() == name.casefold().strip()), None)

    def tell(self, readings: Mapping[str, str], *, is_plain: bool = False, names_only_the_unused: bool = False) -> None:
        """Say what each column was taken for, with its entry in `readings`. Those that have none were not used.

        Of a table that `is_plain`, columns that bear their own names go without saying.
        """
        used = {name: heading for name, heading in self.headings.items() if name in readings}
        is_plain = is_plain and all(heading_key(name) == heading_key(heading) for name, heading in used.items())
        if not (is_plain or names_only_the_unused):
            lines = "".join(f"\n  {heading!r}: {readings[name]}" for name, heading in used.items())
            _log.info("%s is read as:%s", self.source.name, lines)
        if unused := [*(heading for name, heading in self.headings.items() if name not in used), *self._unused]:
            self.source.warn(f"not used: {', '.join(map(repr, unused))}", self.header_line)

    def has_dates(self, column: str) -> bool:
        """Whether a column of moments holds dates, also as the numbers that spreadsheets count days by."""
        cells = [cell for row in self.rows if (cell := row._cell(column)) != ""]
        if any(isinstance(cell, date | time) or dates.looks_like_date(str(cell)) for cell in cells):
            return True
        low, high = dates.SERIAL_DATES
        return bool(cells) and all(low <= row.number(column, low) <= high for row in self.rows)

    def moment(self, row: Row, column: str, order: dates.DateOrder | None) -> datetime | None:
        """None for an empty cell."""
        cell, clock = row._cell(column), row._cell(column + _CLOCK)
        if cell == clock == "":
            return None
        try:
            moment = moment_in(cell, order)
            if column + _CLOCK in row.cells and moment.time() == time():
                if clock == "":
                    raise row.error(f"{column} has a date, and no time beside it")
                cell = clock
                moment += time_of_day_in(clock)
        except ValueError as error:
            raise row.error(f"{column} {quoted(str(cell))} {error}") from None
        return moment

    def count(self, row: Row, column: str, default: float | None = None) -> float:
        """A number of things, in which a mark before three digits can only part thousands."""
        cell = row._cell(column)
        if isinstance(cell, str) and _THOUSANDS.fullmatch(cell) and self.decimal_mark is None:
            return float(re.sub("[.,]", "", cell))
        return row.number(column, default)

    def _understand(
        self, columns: Mapping[str, Column], matches: dict[str, list[Match]], chosen: Mapping[str, Sequence[str]]
    ) -> None:
        required = [str(matches[name][0].position) for name, each in columns.items() if each.is_required]
        below = self._take_row_of_units(required)
        self._drop_sums(required)
        positions: dict[str, int] = {}
        taken = {each.position for own in matches.values() for each in own[:1]}
        for name, own in matches.items():
            if name in chosen:
                positions |= dict(zip((name, name + _CLOCK), (each.position for each in own), strict=False))
            else:
                positions |= (
                    self._moment_positions(name, own, taken) if columns[name].is_moment else {name: own[0].position}
                )
                rivals = [each for each in own if each.rank == SURE and each.position not in positions.values()]
                if rivals:
                    both = " and ".join(repr(str(self._header[each])) for each in (positions[name], rivals[0].position))
                    raise self.source.error(f"two columns mean {name}: {both}", self.header_line)
        self.columns = list(matches)
        self.headings = {
            name: " + ".join(str(self._header[positions[each]]) for each in (name, name + _CLOCK) if each in positions)
            for name in matches
        }
        self.units = {name: below.get(positions[name]) or unit_of(self._header[positions[name]]) for name in matches}
        others = [each for each in range(len(self._header)) if each not in positions.values()]
        self._unused = [str(self._header[each]) or f"column {each + 1}" for each in others if self._cells(each)]
        self.unused_dates = [str(self._header[each]) for each in others if any(map(is_a_date, self._cells(each)))]
        self.rows = [
            Row(self, row.line, {name: row.cells.get(str(position), "") for name, position in positions.items()})
            for row in self.rows
        ]
        for name in (name for name in matches if columns[name].has_unit):
            self._take_units_from_cells(name)

    def _take_units_from_cells(self, name: str) -> None:
        """As in `171.5 m`. The column must keep to one."""
        for row in self.rows:
            if (match := _WITH_UNIT.fullmatch(str(row.cells[name]))) and (unit := unit_of(match[2])):
                if (own := self.units[name] or unit) != unit:
                    raise row.error(f"{name} {quoted(match[0])} is in {unit}, and its column in {own}")
                self.units[name], row.cells[name] = unit, match[1]

    def _cells(self, position: int) -> list[Cell]:
        return [cell for row in self.rows if (cell := row.cells.get(str(position), "")) != ""]

    def _take_row_of_units(self, required: list[str]) -> dict[int, str]:
        """It has no digits, and some of its cells are nothing but a unit."""
        first = {int(position): str(cell) for position, cell in (self.rows[0].cells if self.rows else {}).items()}
        units = {
            position: unit for position, cell in first.items() if _ONE_WORD.fullmatch(cell) and (unit := unit_of(cell))
        }
        if len(self.rows) < 2 or not (units and required) or any(re.search(r"\d", cell) for cell in first.values()):
            return {}
        _log.info("%s, line %d: a row of units", self.source.name, self.rows.pop(0).line)
        return units

    def _drop_sums(self, required: list[str]) -> None:
        """A vessel may be called Total, so such a row must also have no date, and lack something."""
        for row in self.rows[:-3:-1]:
            words = {heading_key(cell) for cell in row.cells.values() if isinstance(cell, str)}
            needed = {heading_key(row.cells.get(each, "")) for each in required}
            is_dated = any(map(is_a_date, row.cells.values()))
            if len(self.rows) > 1 and words & _SUMS and needed & {"", *_SUMS} and not is_dated:
                _log.info("%s, line %d: a row of sums, which is passed over", self.source.name, row.line)
                self.rows.remove(row)

    def _moment_positions(self, name: str, matches: list[Match], taken: set[int]) -> dict[str, int]:
        day, clock = day_and_clock([each.position for each in matches], taken, self._cells)
        if day is None:
            advice = f"join it to its date, as in `columns: {{{name}: [Date, {self._header[matches[0].position]}]}}`"
            raise self.source.error(f"{name} has times of day alone; {advice}", self.header_line)
        return {name: day} | ({} if clock is None else {name + _CLOCK: clock})

    def _refuse_misspellings(self, absent: list[str]) -> None:
        """A misspelt column would otherwise be passed over, and its default used."""
        names = {heading_key(name): name for name in absent}
        for heading in self._unused:
            if near := difflib.get_close_matches(heading_key(heading), names, 1, cutoff=0.85):
                cause = f"unknown column {str(heading)!r}; did you mean {names[near[0]]}? If not, rename it"
                raise self.source.error(cause, self.header_line)


def _no_header(
    source: Source,
    header: Line,
    needed: list[str],
    one_of: Sequence[str],
    meanings: Meanings,
    chosen: Mapping[str, Sequence[str]],
) -> InputError:
    refuse_if_too_wide(source, *header)  # the missing column may lie beyond the limit
    line, cells = header
    written, matches = [str(cell) for cell in cells if cell != ""], meanings.of(cells)
    for heading in (each for own in chosen.values() for each in own if matches or len(written) > 1):
        if position_of(heading, cells) is None:
            return source.error(f"under `columns`: {unknown('heading', heading, written)}", line)
    either = [" or ".join(one_of)] * bool(one_of)
    missing = [name for name in needed if name not in matches] + either * matches.keys().isdisjoint(one_of)
    cause = f"no column {', '.join(missing)}; the table needs a header with {', '.join(needed + either)}"
    if not matches:
        return source.error(f"{cause}, within its first {ROWS_SEARCHED_FOR_HEADER} rows", line)
    return source.error(f"{cause}. This one has {', '.join(written[:_MOST_HEADINGS_LISTED])}", line)
