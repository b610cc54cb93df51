"""A ship from a spreadsheet: one row for each task."""

import re

from evoquay.core import Row, Source, Table, unknown
from evoquay.plugins.terminal.qcsp.instance import Lines, Pair, Ship

_REQUIRED = {"bay": ("bay number", "location", "position"), "time": ("processing time", "handling time", "duration")}
_OPTIONAL = {
    "task": ("name", "id", "task name", "task id"),
    "after": ("predecessors", "predecessor", "follows"),
    "apart": ("apart from", "not with"),
}


def read_table(source: Source) -> tuple[Ship, Lines]:
    """The ship without cranes, for the problem's parameters give those, and with a travel time and margin of 1."""
    table = Table.read(source, _REQUIRED, _OPTIONAL)
    names = table.names("task")
    numbers = {name: task for task, name in enumerate(names)}
    lines = Lines(tasks={task: row.line for task, row in enumerate(table.rows)})
    pairs: dict[str, list[Pair]] = {"after": [], "apart": []}
    for task, row in enumerate(table.rows):
        for column, found in pairs.items():
            for other in _named_tasks(row, column, numbers):
                found.append((other, task))
                lines.pairs[other, task] = row.line
    times, bays = ([row.whole(column) for row in table.rows] for column in ("time", "bay"))
    return Ship(times, bays, [], [], 1, 1, pairs["after"], pairs["apart"], names), lines


def _named_tasks(row: Row, column: str, numbers: dict[str, int]) -> list[int]:
    """A cell may name several tasks, parted by commas, semicolons, bars or spaces."""
    cell = row.text(column)
    pieces = [cell] if cell in numbers else [piece.strip() for piece in re.split(r"[,;|\n]", cell)]
    names = [name for piece in pieces for name in ([piece] if piece in numbers else piece.split())]
    for name in names:
        if name not in numbers and name != "-":
            raise row.error(f"under {column}: {unknown('task', name, numbers)}")
    return [numbers[name] for name in names if name in numbers]
