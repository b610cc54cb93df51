"""What the headings of a person's own table may mean."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from evoquay.core.files.grid import Cell
from evoquay.core.files.table import heading_key

_UNITS = {
    "m": ("m", "metre", "metres", "meter", "meters", "mtr", "mtrs"),
    "ft": ("ft", "feet"),
    "min": ("min", "mins", "minutes"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
    "days": ("d", "day", "days"),
    "periods": ("period", "periods"),
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words}
_OF_A_MOMENT = re.compile(r"^(date|time|day|hour)(of)?|(date|time|day|hour|local|lt|utc)+$")
SURE, LIKELY = range(2)  # ranks from the second on follow the order of the fallbacks


class Column(NamedTuple):
    """Beside its name, a column may have one of the `headings`; or, if no column has those, one of the `fallbacks`."""

    headings: Sequence[str] = ()
    fallbacks: Sequence[str] = ()
    is_required: bool = False
    is_moment: bool = False
    has_unit: bool = False


class Match(NamedTuple):
    """A heading that may mean some column. The lowest rank is the likeliest."""

    rank: int
    position: int


class Meanings:
    """Knows the headings of some columns, in any case and spacing, and with or without a unit."""

    def __init__(self, columns: Mapping[str, Column], chosen: Mapping[str, Sequence[str]]) -> None:
        """`chosen` are the user's own headings for some columns, which replace all others."""
        self._columns = columns
        self._chosen = chosen
        self._known: dict[str, tuple[str, int]] = {}
        for name, column in columns.items():
            if name not in chosen:
                self._known |= {heading_key(each): (name, LIKELY + 1 + at) for at, each in enumerate(column.fallbacks)}
                self._known |= {heading_key(each): (name, SURE) for each in (name, *column.headings)}

    def of(self, header: Sequence[Cell]) -> dict[str, list[Match]]:
        """For each column that the row may have, its matches from the likeliest down."""
        matches: dict[str, list[Match]] = {}
        for name, headings in self._chosen.items():
            positions = [position_of(each, header) for each in headings]
            if positions and None not in positions:
                matches[name] = [Match(SURE, position or 0) for position in positions]
        taken = {each.position for own in matches.values() for each in own}
        for position, cell in enumerate(header):
            if position not in taken and (meaning := self._meaning(str(cell)[:200])):
                matches.setdefault(meaning[0], []).append(Match(meaning[1], position))
        return {name: own if name in self._chosen else sorted(own) for name, own in matches.items()}

    def _meaning(self, heading: str) -> tuple[str, int] | None:
        words = _words(heading)
        keys = ["".join(words), heading_key(heading)]
        if len(words) > 1 and words[-1] in _UNIT_OF:
            keys.append("".join(words[: -2 if words[-2] == "in" else -1]))
        if meaning := next((self._known[key] for key in keys if key in self._known), None):
            return meaning
        name, rank = self._known.get(_OF_A_MOMENT.sub("", keys[1]), ("", 0))
        return (name, max(LIKELY, rank)) if name and self._columns[name].is_moment else None


def position_of(heading: str, header: Sequence[Cell]) -> int | None:
    """As it is written; or else without regard to its unit."""
    for key in (lambda text: "".join(_words(text)), heading_key):
        if found := [position for position, cell in enumerate(header) if key(str(cell)) == key(heading) != ""]:
            return found[0]
    return None


def unit_of(heading: Cell) -> str:
    """The unit that a heading, or a cell below it, ends in; or nothing."""
    return _UNIT_OF.get("".join(_words(str(heading))[-1:]), "")


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())
