"""Splits a CSV file or a workbook into rows of cells, before anything is known of their meaning."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time
from functools import cached_property
from itertools import islice
from typing import Any

from evoquay.core.files import limits
from evoquay.core.files.source import Source
from evoquay.core.files.workbook import EPOCH, Uncomputed, epoch_of, is_workbook, visible_sheets

Cell = str | int | float | date | time
"""The value of a cell of a table. An empty cell is an empty text."""
Line = tuple[int, list[Cell]]
ROWS_SEARCHED_FOR_HEADER = 30
_DELIMITERS = ",;\t|"
_BLANK = re.compile(r"(```\w*|:?-{3,}:?)?")  # also Markdown's fence around a table, and its rule below the header
_FROM_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1B)}  # digits, and the signs among them
_MOST_TEXTS_SHARED = 2**15


class Grid:
    """One way to see a file as rows: a text split by a `delimiter`, or a `sheet` of a workbook.

    `top` holds the rows among which a header is looked for, and `rest` yields the others. Blank rows are left out.
    """

    def __init__(self, lines: Iterator[Line], delimiter: str = "", sheet: str = "", epoch: datetime = EPOCH) -> None:
        self.rest = lines
        self.delimiter = delimiter
        self.sheet = sheet
        self.epoch = epoch

    @cached_property
    def top(self) -> list[Line]:
        return list(islice(self.rest, ROWS_SEARCHED_FOR_HEADER))


class _TrimmedTexts(dict[str, str]):
    """A cache of trimmed cell texts.

    Equal cells then share one string, which saves most of a large table's time and memory.
    """

    def __missing__(self, text: str) -> str:
        trimmed = text.strip() if text.isascii() else _trimmed_text(text)
        if len(self) < _MOST_TEXTS_SHARED:
            self[text] = trimmed
        return trimmed


def grids(source: Source) -> Iterator[Grid]:
    """Each visible sheet of a workbook, the active one first; or a text, split by each of the usual delimiters."""
    if is_workbook(source):
        for title, rows in visible_sheets(source):
            lines = ((number, _within_limit(row, _trimmed)) for number, row in rows)
            yield Grid(_filled(source, lines), sheet=title, epoch=epoch_of(source))
    else:
        source.refuse_other_forms("a table in a .csv or .xlsx file")
        for delimiter in _DELIMITERS:
            yield Grid(_filled(source, _split(source, delimiter)), delimiter)


def sheet_names(source: Source) -> list[str]:
    """The titles of a workbook's visible sheets. A text has none."""
    return [title for title, _ in visible_sheets(source)] if is_workbook(source) else []


def refuse_if_too_wide(source: Source, line: int, cells: Sequence[Cell]) -> None:
    """Refuse a row beyond the limit of columns. Only rows that are used count, not those of another sheet."""
    if len(cells) > limits.TABLE_COLUMNS:
        raise source.error(f"more columns than the limit of {limits.TABLE_COLUMNS}", line)


def _split(source: Source, delimiter: str) -> Iterator[Line]:
    lines = (match[0] for match in re.finditer(r".*\n|.+", source.text))  # StringIO would take four bytes a letter
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    trimmed = _TrimmedTexts().__getitem__
    try:
        for row in reader:
            yield reader.line_num, _within_limit(row, trimmed)
    except csv.Error as error:
        raise source.error(f"not a CSV table: {error}", reader.line_num) from None


def _filled(source: Source, lines: Iterator[Line]) -> Iterator[Line]:
    """The lines that hold anything, up to the limit of rows."""
    filled = (line for line in lines if not all(isinstance(cell, str) and _BLANK.fullmatch(cell) for cell in line[1]))
    for count, (number, cells) in enumerate(filled, start=1):
        if count > limits.TABLE_ROWS:
            raise source.error(f"more rows than the limit of {limits.TABLE_ROWS:,}", number)
        yield number, cells


def _within_limit(row: Sequence[Any], trimmed: Callable[[Any], Cell]) -> list[Cell]:
    """The row's trimmed cells. A row that is too wide keeps one beyond the limit, so that it can be refused."""
    cells = list(map(trimmed, row[: limits.TABLE_COLUMNS]))
    if len(row) > limits.TABLE_COLUMNS:
        beyond = map(trimmed, islice(row, limits.TABLE_COLUMNS, None))
        cells += islice((cell for cell in beyond if cell != ""), 1)
    return cells


def _trimmed(cell: Any) -> Cell:
    if isinstance(cell, int | float | date | time | Uncomputed) and not isinstance(cell, bool):
        return cell
    return "" if cell is None else _trimmed_text(str(cell))


def _trimmed_text(text: str) -> str:
    text = text.replace("\u200b", "").strip()
    narrow = text.translate(_FROM_FULL_WIDTH)
    return text if any(map(str.isalpha, narrow)) else narrow
