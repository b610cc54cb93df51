"""From a user's table to columns of numbers, with a warning for all that is left out."""

import keyword
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Table, quoted, read_number, unknown

_GAPS = {"", "na", "n/a", "#n/a", "nan", "null", "?", "-", "."}
_MOST_CATEGORIES = 12
_FEWEST_ROWS = 3
_LARGEST_NUMBER = 1e100
_PLAIN = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?")
_TAKEN = {"np", "where", "sqrt", "exp", "log", "sin", "cos", "tanh", "abs", "min", "max"}


class Columns(NamedTuple):
    """The rows without gaps. `values` is (features, rows)."""

    features: list[str]
    headings: dict[str, str]
    values: Floats
    target: Floats


def read_columns(table: Table, target: str, features: Sequence[str] | None, ignore: Sequence[str]) -> Columns:
    """A column of text becomes a feature for each of its values, which is 1 in the rows that have it."""
    for heading in (target, *(features or ()), *ignore):
        if heading not in table.columns:
            raise table.source.error(unknown("column", heading, table.columns), table.header_line)
    cells = (cell for row in table.rows for cell in row.cells.values() if isinstance(cell, str) and "," in cell)
    mark = table.decimal_mark if any(re.search(r"\d,\d", cell) for cell in cells) else "."
    measured = _numbers(table, target, mark)
    if measured is None:
        raise table.source.error(
            f"the target {quoted(target)} holds no numbers; name another as `target`", table.header_line
        )
    headings = [each for each in dict.fromkeys(features or table.columns) if each != target and each not in ignore]
    names = _python_names(headings)
    columns: dict[str, Floats] = {}
    for heading in headings:
        columns |= _features_of(table, heading, names[heading], mark)
    is_whole = ~np.isnan([measured, *columns.values()]).any(axis=0)
    if not is_whole.all():
        count = f"{(~is_whole).sum():,} of the {len(measured):,} rows"
        table.source.warn(f"{count} have gaps and are left out; this is the first", table.rows[is_whole.argmin()].line)
    if is_whole.sum() < _FEWEST_ROWS:
        raise table.source.error(f"a fit needs {_FEWEST_ROWS} rows without gaps, and there are {is_whole.sum()}")
    columns = {name: values[is_whole] for name, values in columns.items() if np.ptp(values[is_whole]) > 0}
    if not columns:
        raise table.source.error(f"no column that varies is left to explain {quoted(target)}", table.header_line)
    renamed = {name: heading for heading, name in names.items() if name != heading}
    return Columns(list(columns), renamed, np.array(list(columns.values())), measured[is_whole])


def _python_names(headings: Sequence[str]) -> dict[str, str]:
    """`Speed (m/s)` becomes `Speed_m_s`. A heading that is a name already stays as it is."""
    wished = {}
    for heading in headings:
        letters = "".join(each if f"_{each}".isidentifier() else " " for each in unicodedata.normalize("NFKC", heading))
        name = "_".join(letters.split())
        wished[heading] = name if name.isidentifier() else f"x_{name}".rstrip("_")
    names: dict[str, str] = {}
    for heading in sorted(headings, key=lambda each: wished[each] != each or each in _TAKEN or keyword.iskeyword(each)):
        name = wished[heading]
        while name in _TAKEN or keyword.iskeyword(name) or name in names.values():
            name += "_"
        names[heading] = name
    return names


def _features_of(table: Table, heading: str, name: str, mark: str | None) -> dict[str, Floats]:
    texts = np.array([row.text(heading) for row in table.rows], object)
    is_gap = np.array([text.lower() in _GAPS for text in texts])
    if is_gap.mean() > 0.5:
        table.source.warn(f"the column {quoted(heading)} is left out, as most of it is empty", table.header_line)
        return {}
    if (numbers := _numbers(table, heading, mark)) is not None:
        return {name: numbers}
    categories = sorted(set(texts[~is_gap]))
    if {each.lower() for each in categories} <= {"true", "false"}:
        return {name: np.where(is_gap, np.nan, [text.lower() == "true" for text in texts])}
    if len(categories) > min(_MOST_CATEGORIES, len(texts) // 2):
        cause = (
            f"its {len(categories):,} texts, such as {quoted(categories[0])}, are neither numbers nor a few categories"
        )
        table.source.warn(f"the column {quoted(heading)} is left out, as {cause}", table.header_line)
        return {}
    spellings: dict[str, str] = {}
    for category in categories:
        first = spellings.setdefault(unicodedata.normalize("NFKC", category).casefold().rstrip("."), category)
        if first != category:
            table.source.warn(f"in {quoted(heading)}, {quoted(first)} and {quoted(category)} count as two categories")
    needed = categories[1:] if len(categories) == 2 else categories  # of two, one says it all
    return {
        f"where({name} == {category!r}, 1.0, 0.0)": np.where(is_gap, np.nan, texts == category) for category in needed
    }


def _numbers(table: Table, heading: str, mark: str | None) -> Floats | None:
    """With NaN for a gap, or None for a column of text. A few texts among numbers are a mistake."""
    numbers, errors = np.full(len(table.rows), math.nan), []
    for place, row in enumerate(table.rows):
        if (text := row.text(heading)).lower() not in _GAPS:
            try:
                number = float(text) if mark == "." and _PLAIN.fullmatch(text) else read_number(text, mark)
                if not abs(number) < _LARGEST_NUMBER:
                    raise ValueError(f"is beyond the limit of {_LARGEST_NUMBER:g}")
                numbers[place] = number
            except ValueError as error:
                errors.append((row, text, str(error)))
    if sum(cause == "is not a number" for *_, cause in errors) >= max(1, np.isfinite(numbers).sum()):
        return None
    for row, text, cause in errors:
        raise row.error(f"{heading} {quoted(text)} {cause}; mend it, empty it, or name the column under `ignore`")
    return numbers
