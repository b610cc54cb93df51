"""Reading a plan that the user gives back: JSON, or a table that may have been edited."""

import re
from contextlib import suppress
from typing import Any

from evoquay.core.contracts.listings import HasListings
from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.errors import InputError
from evoquay.core.files.bad_rows import read_each
from evoquay.core.files.grid import grids
from evoquay.core.files.numbers import int_if_whole
from evoquay.core.files.plans import read_plan_file
from evoquay.core.files.source import Source
from evoquay.core.files.table import Row, Table


def read_plan(case: Case, source: Source) -> Plan:
    """Read a plan from JSON or a table. A table's plan has no objectives, since an edit would make them false."""
    if is_json(source):
        return read_plan_file(source)
    if isinstance(case.problem, HasListings):
        return case.problem.plan_in_table(case.instance, source)
    if heading := _lone_heading(source):
        table = Table.read(source, {heading: []})
        return {heading: read_each(lambda row: _value(row, heading), table.rows)}
    table = Table.read_all(source)
    table.drop_sums(table.columns)
    rows = read_each(lambda row: {name: _value(row, name) for name in table.columns}, table.rows)
    return {f"{table.columns[0]}s": rows}


def is_json(source: Source) -> bool:
    """Whether a plan file is JSON, which can be read without knowing the instance."""
    return not Table.is_table(source) or source.data.lstrip().startswith(b"{")


def _lone_heading(source: Source) -> str | None:
    """Return the heading of a table that has a single column, which is how a plain list is written; else None."""
    firsts = [cells for grid in grids(source) for _, cells in grid.top[:1]]
    return str(firsts[0][0]) if firsts and all(len(cells) == 1 for cells in firsts) else None


def _value(row: Row, column: str) -> Any:
    with suppress(InputError):
        return int_if_whole(row.number(column))
    # Undo what the writers did to keep it text: a CSV file's mark before a formula's sign, and Excel's escapes.
    if row.table.source.name.lower().endswith(".xlsx"):
        return re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), row.text(column))
    return re.sub(r"^'(?=[-=+@])", "", row.text(column))
