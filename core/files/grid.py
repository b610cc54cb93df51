"""The cells of a CSV file or a workbook, before anything is known of their meaning."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, time
from itertools import islice
from typing import Any

from evoquay.core.errors import InputError
from evoquay.core.files import limits
from evoquay.core.files.source import Source

Cell = str | int | float | date | time
Line = tuple[int, list[Cell]]
_DELIMITERS = ",;\t|"
_SHEET_ROWS = 2**20


def is_workbook(source: Source) -> bool:
    """Whether the file is an xlsx workbook, whatever its ending."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an old or locked Excel file; save it as .xlsx or .csv, without a password")
    return source.data.startswith(b"PK\x03\x04")


def readings(source: Source) -> Iterator[tuple[str, Iterator[Line]]]:
    """Ways to see the file as rows, each with its delimiter: a workbook's sheets, or a text split in turn."""
    if is_workbook(source):
        yield from (("", _bounded(source, sheet)) for sheet in _sheets(source))
    else:
        yield from ((delimiter, _bounded(source, _split(source, delimiter))) for delimiter in _DELIMITERS)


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
    if isinstance(cell, int | float | date | time) and not isinstance(cell, bool):
        return cell
    return "" if cell is None else str(cell).replace("\u200b", "").strip()


def _split(source: Source, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise source.error(f"not a CSV table: {error}", reader.line_num) from None


def _sheets(source: Source) -> Iterator[Iterator[tuple[int, Any]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            raise source.error(f"unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            workbook = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:
        raise source.error(f"not a readable xlsx workbook: {error}") from None
    for sheet in workbook.worksheets:
        if sheet.sheet_state == "visible":
            yield _sheet_rows(source, sheet)


def _sheet_rows(source: Source, sheet: Any) -> Iterator[tuple[int, Any]]:
    try:
        sheet.reset_dimensions()  # some programs write a wrong size, which would hide rows
        rows = sheet.iter_rows(values_only=True)
        yield from enumerate(islice(rows, _SHEET_ROWS), start=1)
        if next(rows, None) is not None:
            raise ValueError(f"it goes on below row {_SHEET_ROWS:,}, where a sheet ends")
    except Exception as error:
        raise source.error(f"the sheet {sheet.title!r} is damaged: {error}") from None
