"""The cells of a CSV file or a workbook, before anything is known of their meaning."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from datetime import date, time
from itertools import islice
from typing import Any, NamedTuple

from evoquay.core.files import limits
from evoquay.core.files.source import Source
from evoquay.core.files.workbook import Uncomputed, visible_sheets

Cell = str | int | float | date | time
Line = tuple[int, list[Cell]]
_DELIMITERS = ",;\t|"
_FENCE = re.compile(r"```\w*")  # around a table that was pasted from a chat
_FROM_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1B)}  # digits, and the signs among them


def is_workbook(source: Source) -> bool:
    """Whether the file is an xlsx workbook, whatever its ending."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an old or locked Excel file; save it as .xlsx or .csv, without a password")
    return source.data.startswith(b"PK\x03\x04")


class Reading(NamedTuple):
    """One way to see a file as rows: a text split by a `delimiter`, or a `sheet` of a workbook."""

    delimiter: str
    lines: Iterator[Line]
    sheet: str = ""


def readings(source: Source) -> Iterator[Reading]:
    """Of a workbook, the active sheet comes first."""
    if is_workbook(source):
        yield from (Reading("", _bounded(source, rows), title) for title, rows in visible_sheets(source))
    else:
        yield from (Reading(delimiter, _bounded(source, _split(source, delimiter))) for delimiter in _DELIMITERS)


def sheet_names(source: Source) -> list[str]:
    """None for a text."""
    return [each.sheet for each in readings(source) if each.sheet]


def refuse_if_too_wide(source: Source, line: int, cells: Sequence[Cell]) -> None:
    """For the rows that are used. A wrong delimiter, or another sheet, may give wide rows that do not matter."""
    if len(cells) > limits.TABLE_COLUMNS:
        raise source.error(f"more columns than the limit of {limits.TABLE_COLUMNS}", line)


def _bounded(source: Source, rows: Iterator[tuple[int, Any]]) -> Iterator[Line]:
    """The rows that hold anything, with their text trimmed. One that is too wide keeps one cell beyond the limit."""
    count = 0
    for number, row in rows:
        cells = [_trimmed(cell) for cell in row[: limits.TABLE_COLUMNS]]
        beyond = (_trimmed(cell) for cell in islice(row, limits.TABLE_COLUMNS, None) if cell not in ("", None))
        cells += islice((cell for cell in beyond if cell != ""), 1)
        if any(cell != "" for cell in cells):
            if (count := count + 1) > limits.TABLE_ROWS:
                raise source.error(f"more rows than the limit of {limits.TABLE_ROWS:,}", number)
            yield number, cells


def _trimmed(cell: Any) -> Cell:
    if isinstance(cell, int | float | date | time | Uncomputed) and not isinstance(cell, bool):
        return cell
    text = "" if cell is None else str(cell).replace("\u200b", "").strip()
    if text.isascii():
        return "" if _FENCE.fullmatch(text) else text
    narrow = text.translate(_FROM_FULL_WIDTH)
    return text if any(map(str.isalpha, narrow)) else narrow


def _split(source: Source, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise source.error(f"not a CSV table: {error}", reader.line_num) from None
