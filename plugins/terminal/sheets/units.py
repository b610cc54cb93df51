"""The units that a heading or a cell may name."""

import re

LENGTHS = "m", "ft", "cm", "km", "yd"
MINUTES_IN = {"s": 1 / 60, "min": 1, "h": 60, "days": 24 * 60, "weeks": 7 * 24 * 60}
TIMES = *MINUTES_IN, "periods"
MOVES = ("moves",)
_SPELLINGS = {
    "m": "m metre metres meter meters mtr mtrs",
    "ft": "ft feet foot",
    "cm": "cm",
    "km": "km",
    "yd": "yd yds yards",
    "bollards": "bollard bollards",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "days": "d day days",
    "weeks": "wk week weeks",
    "shifts": "shift shifts",
    "periods": "period periods",
    "moves": "move moves mv mvs lifts boxes containers units",
    "TEU": "teu teus evp",
    "FEU": "feu feus ffe",
    "tonnes": "t mt ton tons tonne tonnes kg",
    "cubic metres": "m3 m³ cbm",
}
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_PLURAL = re.compile(r"(hour|day|minute|period|move|container|lift)\(s\)")


def words_of(text: str) -> list[str]:
    """Split a text into its words and numbers, in lower case."""
    return re.findall(r"[^\W_]+", _PLURAL.sub(r"\1s", text.casefold()))


def unit_of(text: str) -> str:
    """Return the unit that a heading or a cell ends in, or an empty text. TEU and FEU count wherever they stand."""
    units = [_UNIT_OF.get(word, "") for word in words_of(text)]
    return next((unit for unit in units if unit in ("TEU", "FEU")), "".join(units[-1:]))


def advice_on(unit: str, allowed: tuple[str, ...]) -> str:
    """Return advice on what to write in place of a unit that a column cannot have."""
    if allowed != MOVES:
        return f"write it in {', '.join(allowed[:-1])} or {allowed[-1]}"
    reason = "a 40-foot container is two TEU and one move, so " if unit == "TEU" else ""
    return f"{reason}write the number of containers that the cranes lift, in a column Moves"
