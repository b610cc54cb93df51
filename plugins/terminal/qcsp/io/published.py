"""Reads the other formats in which crane instances are published: brackets, one list a line, and JSON."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from evoquay.core import Source
from evoquay.plugins.terminal.qcsp.instance import MOST_PAIRS, MOST_TASKS, Lines, Pair, Ship, require_sound

_MOST_WORDS = 5 * MOST_PAIRS
_LIST_FIELDS = ("times", "bays", "ready_times", "starting_bays")
_JSON_LISTS = dict(zip(_LIST_FIELDS, ("p", "l", "r", "l0"), strict=True))


class _Item(NamedTuple):
    """A number, or a list in brackets, and the line of its first number."""

    line: int
    value: "int | list[_Item]"


def read_brackets(source: Source) -> Ship:
    """Read bracketed lists after a bracketed header, or after five numbers on lines of their own."""
    items = _parse(source)
    if isinstance(items[0].value, list):
        if len(items) < 5 or len(header := _flat(source, items[0], "the header")) != 7:
            cause = "expected a header of 7 numbers, then times, bays, ready times, starting bays and pairs"
            raise source.error(cause, items[0].line)
        tasks, bays, pair_count, separations, cranes, travel, margin = header
        lists, pair_items = items[1:5], items[5:]
        if separations:
            cause = f"the header says {separations} pairs apart, which this form cannot tell from precedences"
            raise source.error(cause, items[0].line)
    else:
        if [isinstance(item.value, int) for item in items] != [True] * 5 + [False] * 5:
            cause = (
                "expected tasks, bays, cranes, travel and margin, then lists of times, bays, pairs, ready "
                "times and starting bays"
            )
            raise source.error(cause, items[0].line)
        tasks, bays, cranes, travel, margin = (item.value for item in items[:5] if isinstance(item.value, int))
        times, task_bays, pairs, ready_times, starting_bays = items[5:]
        assert isinstance(pairs.value, list)
        lists, pair_items = [times, task_bays, ready_times, starting_bays], pairs.value
        pair_count = len(pair_items)

    lines = Lines({name: item.line for name, item in zip(_LIST_FIELDS, lists, strict=True)})
    lines.fields |= {"travel": items[0].line, "margin": items[0].line}
    values = {
        name: _flat(source, item, f"the list of {name.replace('_', ' ')}")
        for name, item in zip(_LIST_FIELDS, lists, strict=True)
    }
    if len(values["times"]) != tasks:
        raise source.error(f"{len(values['times'])} times, and the header says {tasks} tasks", lists[0].line)
    before = _pairs(source, pair_items, values["bays"], lines)
    ship = Ship(**values, travel=travel, margin=margin, before=before, apart=[], names=None)
    require_sound(ship, source, lines)
    counts = {
        "cranes": (cranes, ship.cranes),
        "bays": (bays, max(bays, *ship.bays)),
        "pairs": (pair_count, len(before)),
    }
    for what, (stated, found) in counts.items():
        if stated != found:
            source.warn(f"the header says {stated} {what}, and the lists have {found}; the lists count", items[0].line)
    return ship


def read_json(source: Source) -> Ship:
    """Read the JSON of the generator qcspgen."""
    data = source.json()
    lines = Lines()

    def numbers(key: str, value: Any) -> list[int]:
        found = re.search(rf'"{key}"\s*:', source.text)
        line = lines.fields[key] = source.text.count("\n", 0, found.start()) + 1 if found else 1
        if key not in data:
            raise source.error(f"the key {key!r} is missing", 1)
        return [
            source.whole(str(each), f"each value of {key}", line)
            for each in (value if isinstance(value, list) else [value])
        ]

    def pairs(key: str) -> list[Pair]:
        if not isinstance(listed := data.get(key, []), list) or not all(
            isinstance(p, list) and len(p) == 2 for p in listed
        ):
            raise source.error(f"{key} must be a list of pairs of tasks")
        flat = numbers(key, [task for pair in listed for task in pair]) if listed else []
        found = [(first - 1, second - 1) for first, second in zip(flat[::2], flat[1::2], strict=True)]
        lines.pairs |= dict.fromkeys(found, lines.fields.get(key, 1))
        return found

    values = {name: numbers(key, data.get(key)) for name, key in _JSON_LISTS.items()}
    travel, margin = numbers("t", data.get("t")), numbers("s", data.get("s"))
    if len(set(travel)) != 1:
        raise source.error(f"travel times that differ by crane are not supported: {travel[:10]}", lines.fields["t"])
    if len(margin) != 1:
        raise source.error("the safety margin s must be one number", lines.fields["s"])
    for key, name in (("n", "times"), ("q", "starting_bays")):
        if key in data and numbers(key, data[key]) != [len(values[name])]:
            raise source.error(
                f"{key} is {data[key]}, and {_JSON_LISTS[name]} lists {len(values[name])}", lines.fields[key]
            )
    lines.fields |= {name: lines.fields[key] for name, key in (_JSON_LISTS | {"travel": "t", "margin": "s"}).items()}
    ship = Ship(**values, travel=travel[0], margin=margin[0], before=pairs("Phi"), apart=pairs("Psi"), names=None)
    require_sound(ship, source, lines)
    return ship


def _pairs(source: Source, items: list[_Item], bays: list[int], lines: Lines) -> list[Pair]:
    written = [_flat(source, item, "a pair") for item in items]
    for item, pair in zip(items, written, strict=True):
        if len(pair) != 2:
            raise source.error(f"a pair is two tasks, not {pair[:10]}", item.line)

    def stay_in_bays(first: int) -> bool:
        bay_of = dict(enumerate(bays, start=first))
        return all(earlier in bay_of and bay_of[earlier] == bay_of.get(later) for earlier, later in written)

    first = 1
    if any(0 in pair for pair in written) or (stay_in_bays(0) and not stay_in_bays(1)):
        first = 0
        source.warn("the pairs count tasks from 0, and were read so", items[0].line)
    pairs = [(earlier - first, later - first) for earlier, later in written]
    lines.pairs = {pair: item.line for pair, item in zip(pairs, items, strict=True)}
    return pairs


def _flat(source: Source, item: _Item, what: str) -> list[int]:
    numbers = [each.value for each in item.value if isinstance(each.value, int)] if isinstance(item.value, list) else []
    if not isinstance(item.value, list) or len(numbers) != len(item.value) or len(numbers) > MOST_TASKS:
        raise source.error(f"{what} must be plain numbers in brackets, at most {MOST_TASKS:,}", item.line)
    return numbers


def _parse(source: Source) -> list[_Item]:
    open_lists: list[_Item] = [_Item(1, [])]
    for line, word in _words(source):
        current = open_lists[-1].value
        assert isinstance(current, list)
        if word == "[":
            if len(open_lists) > 2:
                raise source.error("brackets nest too deep; is a `]` missing?", line)
            open_lists.append(_Item(line, []))
        elif word != "]":
            current.append(_Item(line, source.whole(word, "each value", line)))
        elif len(open_lists) == 1:
            raise source.error("a `]` closes nothing", line)
        else:
            opened = open_lists.pop()
            assert isinstance(open_lists[-1].value, list)
            open_lists[-1].value.append(_Item(current[0].line if current else opened.line, current))
    if len(open_lists) > 1:
        raise source.error("a `[` is never closed; is the file cut short?", open_lists[-1].line)
    assert isinstance(open_lists[0].value, list)
    return open_lists[0].value


def _words(source: Source) -> Iterator[tuple[int, str]]:
    line = 1
    for count, match in enumerate(re.finditer(r"[\[\]]|\n+|[^\s,;\[\]]+", source.text)):
        if count > _MOST_WORDS:
            raise source.error(f"longer than the limit of {MOST_PAIRS:,} pairs could make it", line)
        if match[0][0] == "\n":
            line += len(match[0])
        else:
            yield line, match[0]
