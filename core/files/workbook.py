"""Reads the cells of an xlsx workbook as its user sees them: merged ones filled in, and formulas by their results."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from evoquay.core.errors import InputError
from evoquay.core.files import limits
from evoquay.core.files.forms import binary_form
from evoquay.core.files.source import Source

EPOCH = datetime(1899, 12, 30)
"""The day from which spreadsheets count dates, unless a workbook says 1904."""
_SHEET_ROWS = 2**20
_LONGEST_TIME = timedelta(days=32)
# openpyxl's streaming reader tells none of these.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')
_FORMULA_WITHOUT_VALUE = re.compile(  # or with 0
    rb"<(?:\w+:)?c\s([^>]{0,200})>\s*<(?:\w+:)?f\b[^>]{0,200}?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v>(0(?:\.0)?)?</(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calcCompleted="(?:0|false)"')
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')


class Uncomputed(str):
    """The address of a formula that was saved without its result."""


class _Workbook(NamedTuple):
    book: Any
    is_calculated: bool
    """Whether a spreadsheet has calculated the formulas.

    If only a library wrote the file, they hold 0 as a stand-in.
    """


def is_workbook(source: Source) -> bool:
    """Whether the file is a zip archive, as an xlsx workbook is, whatever its ending."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error("this is an old or locked Excel file; save it as .xlsx or .csv, without a password")
    return source.data.startswith(b"PK\x03\x04")


def visible_sheets(source: Source) -> Iterator[tuple[str, Iterator[tuple[int, Any]]]]:
    """The title and the numbered rows of each sheet that is not hidden. The active one comes first."""
    book, is_calculated = _opened(source)
    for sheet in sorted(book.worksheets, key=lambda each: each is not book.active):
        if sheet.sheet_state == "visible":
            yield sheet.title, _rows(source, sheet, is_calculated)


def epoch_of(source: Source) -> datetime:
    """The day from which the workbook counts its dates."""
    return _opened(source).book.epoch


@lru_cache(maxsize=1)  # a table may name many other sheets of its workbook
def _opened(source: Source) -> _Workbook:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            raise source.error(f"unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB")
        main_part = next((name for name in archive.namelist() if re.search(r"workbook\d*\.xml$", name)), None)
        if main_part is None:
            cause = f"this is {binary_form(source.data)}, and no xlsx workbook; save the table as .xlsx or .csv"
            raise source.error(cause)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        return _Workbook(book, not _NEVER_CALCULATED.search(archive.read(main_part)))
    except InputError:
        raise
    except Exception as error:
        raise source.error(f"not a readable xlsx workbook: {error}") from None


def _rows(source: Source, sheet: Any, is_calculated: bool) -> Iterator[tuple[int, Any]]:
    """The sheet's numbered rows. A merged value holds for each of its rows, in its first column."""
    try:
        merged, uncomputed = _notes_on(sheet, is_calculated)
        sheet.reset_dimensions()  # some programs write a wrong size, which would hide rows
        rows, carried = sheet.iter_rows(values_only=True), dict[int, tuple[int, Any]]()
        for number, row in enumerate(islice(rows, _SHEET_ROWS), start=1):
            carried = {column: each for column, each in carried.items() if each[0] >= number}
            if changes := uncomputed.get(number, {}) | {column: value for column, (_, value) in carried.items()}:
                row = [*row, *[None] * (max(changes) + 1 - len(row))]
                for column, value in changes.items():
                    row[column] = value
            carried |= {column: (last, row[column]) for column, last in merged.get(number, ()) if column < len(row)}
            if datetime in map(type, row):
                row = [_as_time_if_no_date(cell, sheet.parent.epoch) for cell in row]
            yield number, row
        if next(rows, None) is not None:
            raise ValueError(f"it goes on below row {_SHEET_ROWS:,}, where a sheet ends")
    except Exception as error:
        raise source.error(f"the sheet {sheet.title!r} is damaged: {error}") from None


def _as_time_if_no_date(cell: Any, epoch: datetime) -> Any:
    """Turn what openpyxl takes for a date in January 1900 back into the time that it is, such as 24:00."""
    from openpyxl.utils.datetime import to_excel

    if isinstance(cell, datetime) and epoch <= cell < epoch + _LONGEST_TIME:
        return timedelta(seconds=round(to_excel(cell, epoch) * 86_400))
    return cell


def _notes_on(sheet: Any, is_calculated: bool) -> tuple[dict[int, list[tuple[int, int]]], dict[int, dict[int, Any]]]:
    """Find a sheet's merged cells and its formulas without a result, each by row."""
    from openpyxl.utils import column_index_from_string as column_of

    with sheet._get_source() as file:
        text = file.read()
    merged: dict[int, list[tuple[int, int]]] = {}
    for letters, first, last in _MERGED.findall(text):
        merged.setdefault(int(first), []).append((column_of(letters.decode()) - 1, int(last)))
    uncomputed: dict[int, dict[int, Any]] = {}
    for attributes, zero in _FORMULA_WITHOUT_VALUE.findall(text):
        is_result = is_calculated if zero else b't="str"' in attributes  # "str" is an empty text
        if not is_result and (address := _ADDRESS.search(attributes)):
            letters, row = address[1].decode(), int(address[2])
            uncomputed.setdefault(row, {})[column_of(letters) - 1] = Uncomputed(f"{letters}{row}")
    return merged, uncomputed
