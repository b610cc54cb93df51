"""A ship from a spreadsheet: one row for each task."""

import itertools
import math
import re
from collections import defaultdict

from evoquay.core import Column, Row, Sheet, Source, quoted, unknown
from evoquay.plugins.terminal.qcsp.instance import MOST_PAIRS, MOST_TASKS, Lines, Pair, Ship

_COLUMNS = {
    "bay": Column(("bay number", "location", "position"), ("bay no",), is_required=True),
    "time": Column(("processing time", "handling time", "duration"), ("minutes",)),
    "moves": Column((), ("containers", "lifts", "boxes")),
    "deck": Column(("deck/hold",), ("hold/deck", "d/h", "level")),
    "operation": Column((), ("discharge/load", "load/discharge", "op", "activity")),
    "task": Column(("name", "id", "task name", "task id")),
    "after": Column(("predecessors", "predecessor", "follows")),
    "apart": Column(("apart from", "not with")),
}
_WORDS = {
    "deck": {
        "deck": ("deck", "d", "ondeck", "above", "abovedeck"),
        "hold": ("hold", "h", "underdeck", "below", "belowdeck", "ud"),
    },
    "operation": {
        "discharge": ("discharge", "discharging", "disch", "dis", "dsch", "d", "unload", "unloading", "import"),
        "load": ("load", "loading", "l", "ld", "export"),
    },
}
_TURNS = ("discharge", "deck"), ("discharge", "hold"), ("load", "hold"), ("load", "deck")


def read_table(
    source: Source, moves_per_hour: float, sheet: str | None, *, is_quiet: bool = False
) -> tuple[Ship, Lines]:
    """The ship without cranes, for the problem's parameters give those, and with a travel time and margin of 1."""
    table = Sheet.find(source, _COLUMNS, sheet, one_of=("time", "moves"))
    if len(table.rows) > MOST_TASKS:
        raise table.rows[MOST_TASKS].error(f"more tasks than the limit of {MOST_TASKS:,}")
    names = table.names("task")
    numbers = {name: task for task, name in enumerate(names)}
    lines = Lines(tasks={task: row.line for task, row in enumerate(table.rows)})
    pairs: dict[str, list[Pair]] = {"after": [], "apart": []}
    for task, row in enumerate(table.rows):
        for column, found in pairs.items():
            for other in _named_tasks(row, column, numbers):
                found.append((other, task))
                lines.pairs[other, task] = row.line
    is_bay_list = bool(_WORDS.keys() & set(table.columns))
    times, own_bays = (
        [_time(table, row, moves_per_hour, is_bay_list) for row in table.rows],
        [row.whole("bay") for row in table.rows],
    )
    listed = set(own_bays)
    bays = [slot_of(bay, listed) for bay in own_bays] if is_bay_list else own_bays
    if is_bay_list:
        turns = [tuple(_word(row, column) for column in ("operation", "deck")) for row in table.rows]
        pairs["after"] += _order_within_bays(
            bays, [_TURNS.index((each[0] or "discharge", each[1] or "deck")) for each in turns]
        )
        if "task" not in table.columns:
            names = [
                " ".join(filter(None, (f"{bay:02}", *turn[::-1]))) for bay, turn in zip(own_bays, turns, strict=True)
            ]
    readings = {name: name for name in _COLUMNS if name != "moves"} | {"deck": "deck or hold"}
    readings |= {"bay": "the ship's own bay numbers"} if is_bay_list else {}
    if any(not row.text("time") for row in table.rows):
        readings["moves"] = f"moves, at {moves_per_hour:g} a crane hour; times are minutes"
    table.tell(readings, is_plain=not is_bay_list and "moves" not in readings, names_only_the_unused=is_quiet)
    return Ship(
        times, bays, [], [], 1, 1, pairs["after"], pairs["apart"], names, own_bays if is_bay_list else None
    ), lines


def slot_of(bay: int, listed: set[int]) -> int:
    """The place along the ship of one of its own bay numbers. An odd bay is half of the even one beside it."""
    if bay % 2:
        usual, other = (bay + 1, bay - 1) if bay % 4 == 1 else (bay - 1, bay + 1)
        bay = other if other in listed and usual not in listed else usual
    return (bay + 3) // 4


def _time(table: Sheet, row: Row, moves_per_hour: float, is_bay_list: bool) -> int:
    if not row.text("time") and "moves" in table.columns:
        return math.ceil(table.count(row, "moves") * 60 / moves_per_hour - 1e-9)
    if not is_bay_list and table.units["time"] != "h":
        return row.whole("time")
    return math.ceil(row.number("time") * (60 if table.units["time"] == "h" else 1) - 1e-9)


def _word(row: Row, column: str) -> str:
    """Empty where the table has no such column."""
    if column not in row.cells:
        return ""
    written = re.sub(r"[\W_]", "", row.text(column).casefold())
    for word, spellings in _WORDS[column].items():
        if written in spellings:
            return word
    raise row.error(
        f"{row.table.headings[column]} must be {' or '.join(_WORDS[column])}, not {quoted(row.text(column))}"
    )


def _order_within_bays(bays: list[int], turns: list[int]) -> list[Pair]:
    """Each task follows those of the turn before, in its bay."""
    tasks: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for task, (bay, turn) in enumerate(zip(bays, turns, strict=True)):
        tasks[bay][turn].append(task)
    pairs = (
        pair
        for own in tasks.values()
        for earlier, later in itertools.pairwise(sorted(own))
        for pair in itertools.product(own[earlier], own[later])
    )
    return list(itertools.islice(pairs, MOST_PAIRS + 1))  # enough for the ship to be refused


def _named_tasks(row: Row, column: str, numbers: dict[str, int]) -> list[int]:
    """A cell may name several tasks, parted by commas, semicolons, bars or spaces."""
    cell = row.text(column)
    pieces = [cell] if cell in numbers else [piece.strip() for piece in re.split(r"[,;|\n]", cell)]
    names = [name for piece in pieces for name in ([piece] if piece in numbers else piece.split())]
    for name in names:
        if name not in numbers and name != "-":
            raise row.error(f"under {column}: {unknown('task', name, numbers)}")
    return [numbers[name] for name in names if name in numbers]
