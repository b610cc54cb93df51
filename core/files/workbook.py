"""The cells of an xlsx workbook as its user sees them: merged ones filled in, and formulas by their results."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from evoquay.core.errors import InputError
from evoquay.core.files import limits
from evoquay.core.files.source import Source

_SHEET_ROWS = 2**20
# openpyxl's streaming reader tells neither of these.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"')
_WITHOUT_RESULT = re.compile(
    rb"<(?:\w+:)?c\s([^>]{0,200})>\s*<(?:\w+:)?f\b[^>]{0,200}?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d+)"')


class Uncomputed(str):
    """The address of a formula that was saved without its result."""


def visible_sheets(source: Source) -> Iterator[tuple[str, Iterator[tuple[int, Any]]]]:
    """Each with its title and its numbered rows. The active one comes first."""
    workbook = _opened(source)
    for sheet in sorted(workbook.worksheets, key=lambda each: each is not workbook.active):
        if sheet.sheet_state == "visible":
            yield sheet.title, _rows(source, sheet)


@lru_cache(maxsize=1)  # a call list may name a sheet for each vessel
def _opened(source: Source) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
            raise source.error(f"unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            return openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:
        raise source.error(f"not a readable xlsx workbook: {error}") from None


def _rows(source: Source, sheet: Any) -> Iterator[tuple[int, Any]]:
    """A merged value holds for each of its rows, in its first column."""
    try:
        merged, uncomputed = _notes_on(sheet)
        sheet.reset_dimensions()  # some programs write a wrong size, which would hide rows
        rows, carried = sheet.iter_rows(values_only=True), dict[int, tuple[int, Any]]()
        for number, row in enumerate(islice(rows, _SHEET_ROWS), start=1):
            carried = {column: each for column, each in carried.items() if each[0] >= number}
            if changes := uncomputed.get(number, {}) | {column: value for column, (_, value) in carried.items()}:
                row = [*row, *[None] * (max(changes) + 1 - len(row))]
                for column, value in changes.items():
                    row[column] = value
            carried |= {column: (last, row[column]) for column, last in merged.get(number, ()) if column < len(row)}
            yield number, row
        if next(rows, None) is not None:
            raise ValueError(f"it goes on below row {_SHEET_ROWS:,}, where a sheet ends")
    except Exception as error:
        raise source.error(f"the sheet {sheet.title!r} is damaged: {error}") from None


def _notes_on(sheet: Any) -> tuple[dict[int, list[tuple[int, int]]], dict[int, dict[int, Any]]]:
    """By row: the columns where a merge begins, each with its last row; and the formulas without a result."""
    from openpyxl.utils import column_index_from_string as column_of

    with sheet._get_source() as file:
        text = file.read()
    merged: dict[int, list[tuple[int, int]]] = {}
    for letters, first, last in _MERGED.findall(text):
        merged.setdefault(int(first), []).append((column_of(letters.decode()) - 1, int(last)))
    uncomputed: dict[int, dict[int, Any]] = {}
    for attributes in _WITHOUT_RESULT.findall(text):
        if b't="str"' not in attributes and (address := _ADDRESS.search(attributes)):  # "str" is an empty text
            letters, row = address[1].decode(), int(address[2])
            uncomputed.setdefault(row, {})[column_of(letters) - 1] = Uncomputed(f"{letters}{row}")
    return merged, uncomputed
