"""Reads a ship from a table: one row for each task, or one row for each bay with a column for each kind of work."""

import math
import re
from itertools import product
from typing import NamedTuple

from evoquay.core import BadRows, Row, Source, unknown
from evoquay.plugins.terminal.qcsp.instance import MOST_TASKS, Lines, Pair, Ship
from evoquay.plugins.terminal.qcsp.io import bay_lists
from evoquay.plugins.terminal.qcsp.io.bay_lists import LEVELS, OPERATIONS, BayNumbers, Work
from evoquay.plugins.terminal.sheets.headings import Column
from evoquay.plugins.terminal.sheets.sheet import Sheet
from evoquay.plugins.terminal.sheets.units import MINUTES_IN, MOVES, TIMES

_KINDS_OF_WORK = {
    " ".join(filter(None, work[::-1])): work
    for work in map(Work._make, product(["", *LEVELS], ["", *OPERATIONS]))
    if any(work)
}
"""The columns of moves that a table with one row for each bay may have."""


def _column_of(work: Work) -> Column:
    spellings = product(LEVELS.get(work.level, [""]), OPERATIONS.get(work.operation, [""]))
    headings = [heading for one, other in spellings for heading in (other + one, one + other) if len(heading) > 2]
    return Column((), [each for each in headings if each != "shift"], units=MOVES, is_spare=True)


_COLUMNS = {
    "bay": Column(("bay number", "location", "position"), ("bay no", "bays"), is_required=True),
    "time": Column(("processing time", "handling time", "duration"), ("minutes",), units=TIMES),
    "moves": Column((), ("containers", "lifts", "boxes", "teu", "teus"), units=MOVES),
    "operation": Column((), ("discharge/load", "load/discharge", "op", "activity")),
    "task": Column(("name", "id", "task name", "task id")),
    "after": Column(("predecessors", "predecessor", "follows")),
    "apart": Column(("apart from", "not with")),
    "total": Column((), ("total moves", "sum"), units=MOVES, is_spare=True),
    **{name: _column_of(work) for name, work in _KINDS_OF_WORK.items()},
    "deck": Column(("deck/hold",), ("hold/deck", "d/h", "level", "od/ud", "on deck", "above deck"), units=MOVES),
}


class _Task(NamedTuple):
    row: Row
    bay: int
    time: int
    work: Work


def read_table(
    source: Source,
    moves_per_hour: float,
    sheet: str | None,
    bay_numbers: BayNumbers | None = None,
    *,
    is_quiet: bool = False,
) -> tuple[Ship, Lines]:
    """Read a ship with a travel time and margin of 1, and without cranes, which the problem's parameters give."""
    amounts = ("time", "moves", *(name for name in _KINDS_OF_WORK if name != "deck"))
    with BadRows() as bad_rows:
        table = Sheet.find(source, _COLUMNS, sheet, one_of=amounts, bad_rows=bad_rows)
        if len(table.rows) > MOST_TASKS:
            raise table.rows[MOST_TASKS].error(f"more tasks than the limit of {MOST_TASKS:,}")
        reader = _TaskReader(table, moves_per_hour)
        tasks = [task for own in bad_rows.map(reader.tasks_in, table.rows) for task in own]
        names = [] if reader.kinds else table.names("task")
        before, apart = (_pairs(table, column, names, bad_rows) if names else [] for column in ("after", "apart"))
    lines = Lines(tasks={number: task.row.line for number, task in enumerate(tasks)})
    lines.pairs = {pair: lines.tasks[pair[1]] for pair in (*before, *apart)}
    bays = own_bays = [task.bay for task in tasks]
    is_bay_list = reader.is_bay_list
    is_ships_own = (bay_numbers or ("ship" if is_bay_list else bay_lists.numbering_of(table, own_bays))) == "ship"
    if is_ships_own:
        listed = set(own_bays)
        bays = [bay_lists.slot_of(bay, listed) for bay in own_bays]
    if is_bay_list:
        before += bay_lists.order_within_bays(bays, [task.work.turn for task in tasks])
        if reader.kinds or "task" not in table.columns:
            names = [" ".join(filter(None, (f"{task.bay:02}", *task.work))) for task in tasks]
    readings = reader.readings() | {"bay": "the ship's own bay numbers" if is_ships_own else "bay"}
    table.tell(readings, is_plain=not (is_ships_own or "moves" in readings), names_only_the_unused=is_quiet)
    times = [task.time for task in tasks]
    return Ship(times, bays, [], [], 1, 1, before, apart, names, own_bays if is_ships_own else None), lines


class _TaskReader:
    """Turns rows into tasks. `kinds` are the columns of moves, in a table that has one for each kind of work."""

    def __init__(self, table: Sheet, moves_per_hour: float) -> None:
        self._table, self._moves_per_hour = table, moves_per_hour
        columns = set(table.columns)
        has_moves_by_level = "hold" in columns and not columns & {"time", "moves"}
        self._says_level = "deck" in columns and not has_moves_by_level
        amounts = [name for name in table.columns if name in _KINDS_OF_WORK and (name != "deck" or has_moves_by_level)]
        self.kinds = [] if columns & {"time", "moves"} else _without_subtotals(amounts)
        self.is_bay_list = bool(self.kinds or columns & {"deck", "operation"})

    def tasks_in(self, row: Row) -> list[_Task]:
        """Return the row's one task, or one for each kind of work that it has moves of."""
        table, bay = self._table, bay_lists.bay_in(row)
        level = bay_lists.word_in(row, "deck", LEVELS) if self._says_level else ""
        operation = bay_lists.word_in(row, "operation", OPERATIONS) if "operation" in table.columns else ""
        if not self.kinds:
            return [_Task(row, bay, self._time(row), Work(level, operation))]
        moves = {kind: 0 if row.text(kind) in ("-", "–") else table.count(row, kind, 0) for kind in self.kinds}
        total = sum(moves.values())
        if row.text("total") and not table.is_in_doubt("total") and table.count(row, "total") != total:
            read = ", ".join(table.headings[kind] for kind in self.kinds)
            raise row.error(
                f"the total is {row.text('total')}, and the columns that are read ({read}) add up to {total:g}"
            )
        return [
            _Task(
                row, bay, self._minutes(row, kind, moves[kind]), Work(work.level or level, work.operation or operation)
            )
            for kind, work in _KINDS_OF_WORK.items()
            if moves.get(kind)
        ]

    def readings(self) -> dict[str, str]:
        """Describe how each column that is used was understood."""
        rate = f"at {self._moves_per_hour:g} a crane hour; times are minutes"
        readings = {"operation": "operation"} | ({"deck": "deck or hold"} if self._says_level else {})
        if self.kinds:
            return readings | {kind: f"{kind} moves, {rate}" for kind in self.kinds} | {"total": "a check of their sum"}
        readings |= {name: name for name in ("time", "task", "after", "apart")}
        if any(not row.text("time") for row in self._table.rows):
            readings["moves"] = f"moves, {rate}"
        return readings

    def _time(self, row: Row) -> int:
        table = self._table
        if not row.text("time") and "moves" in table.columns:
            return self._minutes(row, "moves", table.count(row, "moves"))
        unit = table.unit("time")
        if row.number("time") < 0:
            raise row.error(f"the task has the negative time {row.text('time')}")
        if MINUTES_IN.get(unit, 1) <= 1 and not (self.is_bay_list or (unit == "s" and "moves" in table.columns)):
            return row.whole("time")  # in the table's own unit, which `travel` shares
        return math.ceil(row.number("time") * MINUTES_IN.get(unit, 1) - 1e-9)

    def _minutes(self, row: Row, column: str, moves: float) -> int:
        if moves < 0:
            raise row.error(f"{self._table.headings[column]} is negative")
        return math.ceil(moves * 60 / self._moves_per_hour - 1e-9)


def _without_subtotals(kinds: list[str]) -> list[str]:
    """Return the columns of moves that count nothing twice.

    `Discharge` beside `Discharge deck` is a sum, and is dropped.
    """

    def overlap(one: str, other: str) -> bool:
        words = zip(_KINDS_OF_WORK[one], _KINDS_OF_WORK[other], strict=True)
        return all(first == second or "" in (first, second) for first, second in words)

    kept: list[str] = []
    for kind in sorted(kinds, key=lambda each: (not _KINDS_OF_WORK[each].operation, not _KINDS_OF_WORK[each].level)):
        if not any(overlap(kind, other) for other in kept):
            kept.append(kind)
    return kept


def _pairs(table: Sheet, column: str, names: list[str], bad_rows: BadRows) -> list[Pair]:
    """Return a precedence pair for each task that the column names, with the row's own task."""
    numbers = {name: task for task, name in enumerate(names)}

    def pairs_of(task: int) -> list[Pair]:
        return [(other, task) for other in _named_tasks(table.rows[task], column, numbers)]

    return [pair for own in bad_rows.map(pairs_of, range(len(names))) for pair in own]


def _named_tasks(row: Row, column: str, numbers: dict[str, int]) -> list[int]:
    """Return the tasks that a cell names, separated by commas, semicolons, bars or spaces."""
    cell = row.text(column)
    pieces = [cell] if cell in numbers else [piece.strip() for piece in re.split(r"[,;|\n]", cell)]
    names = [name for piece in pieces for name in ([piece] if piece in numbers else piece.split())]
    names = [name if name in numbers else name.removesuffix(".0") for name in names]  # as pandas writes task 3
    for name in names:
        if name not in numbers and name != "-":
            raise row.error(f"under {column}: {unknown('task', name, numbers)}")
    return [numbers[name] for name in names if name in numbers]
