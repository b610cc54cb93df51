"""Reads the words and numbers of a ship's own bay list: bays, deck and hold, and the order of work within a bay."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from evoquay.core import Row, quoted
from evoquay.plugins.terminal.qcsp.instance import MOST_PAIRS, Pair
from evoquay.plugins.terminal.sheets.sheet import Sheet

BayNumbers = Literal["ship", "consecutive"]

LEVELS = {
    "deck": ("deck", "d", "ondeck", "above", "abovedeck", "od"),
    "hold": ("hold", "h", "underdeck", "below", "belowdeck", "ud", "inhold"),
}
OPERATIONS = {
    "discharge": ("discharge", "discharging", "disch", "disc", "dis", "dsch", "d", "unload", "unloading", "import"),
    "load": ("load", "loading", "loads", "l", "ld", "export"),
    "restow": ("restow", "restows", "restowage", "rstw", "rs", "r", "shift", "shifting", "rehandle", "rehandles"),
}
# A container that is restowed is in the way of those below it, so it is lifted with the discharge.
_TURNS = ("discharge", "deck"), ("discharge", "hold"), ("load", "hold"), ("load", "deck")
_BAYS = re.compile(r"(?:bay|b)?\s*(\d{1,4}(?:\s*[-–/+&(]\s*\d{1,4}){0,2})\)?", re.IGNORECASE)


class Work(NamedTuple):
    """The kind of work that a task does in its bay. Either word is empty where the table does not say."""

    level: str = ""
    operation: str = ""

    @property
    def turn(self) -> int:
        """Its place in the order of work within a bay."""
        return _TURNS.index(("load" if self.operation == "load" else "discharge", self.level or "deck"))


def word_in(row: Row, column: str, words: dict[str, tuple[str, ...]]) -> str:
    """Return which of the words the cell spells."""
    written = re.sub(r"[\W_]", "", row.text(column).casefold())
    for word, spellings in words.items():
        if written in spellings:
            return word
    raise row.error(f"{row.table.headings[column]} must be {' or '.join(words)}, not {quoted(row.text(column))}")


def bay_in(row: Row) -> int:
    """Read the row's bay. A pair such as 01/03 is the 40-foot bay between them, 02."""
    match = _BAYS.fullmatch(row.text("bay"))
    if not match:
        return row.whole("bay")
    bays = sorted({int(each) for each in re.findall(r"\d+", match[1])})
    even = [bay for bay in bays if bay % 2 == 0]
    if len(bays) > 1 and (bays[-1] - bays[0] > 2 or len(even) > 1):
        raise row.error(f"bay {quoted(match[0])} spans several 40-foot bays; give each its own row")
    return even[0] if even else (bays[0] + bays[-1]) // 2


def numbering_of(table: Sheet, bays: Sequence[int]) -> BayNumbers:
    """Work out how a table without deck, hold or operation numbers its bays. Where that is in doubt, it warns."""
    cells, listed = [str(cell) for cell in table.column("bay")], set(bays)
    if any(re.search(r"\d\s*[-–/+&(]\s*\d", cell) for cell in cells):
        return "ship"
    is_from_a_ship = "moves" in table.columns or any(re.search(r"\b0\d", cell) for cell in cells)
    is_spaced_like_a_ship = all(bay % 4 == 2 for bay in listed)
    if len(listed) < 2 or not (is_from_a_ship or is_spaced_like_a_ship):
        return "consecutive"
    numbering: BayNumbers = "ship" if is_from_a_ship and is_spaced_like_a_ship else "consecutive"
    meanings = {
        "ship": "a ship's own numbers, so 02 and 06 are neighbours",
        "consecutive": "consecutive, so 2 and 6 are four bays apart",
    }
    advice = "say which with `--set problem.bay_numbers=ship` or `=consecutive`"
    table.source.warn(f"the bays are taken as {meanings[numbering]}; {advice}", table.header_line)
    return numbering


def slot_of(bay: int, listed: set[int]) -> int:
    """Convert a ship's own bay number to a place along the ship. An odd bay is half of the even one beside it."""
    if bay % 2:
        usual, other = (bay + 1, bay - 1) if bay % 4 == 1 else (bay - 1, bay + 1)
        bay = other if other in listed and usual not in listed else usual
    return (bay + 3) // 4


def order_within_bays(bays: list[int], turns: list[int]) -> list[Pair]:
    """Return the precedences that make each task follow those of the turn before, in its bay."""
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
