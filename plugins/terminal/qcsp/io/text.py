"""Recognising a crane file's form, and reading the plain text of Meisel and Bierwirth's generator."""

import re

from evoquay.core import Source
from evoquay.plugins.terminal.qcsp.instance import MOST_PAIRS, MOST_TASKS, Lines, Pair, Ship, require_sound
from evoquay.plugins.terminal.qcsp.io.published import read_brackets, read_json

_HEADER = ("tasks", "bays", "precedence pairs", "pairs apart", "cranes", "travel time", "safety margin")
_LISTS = {"times": "processing times", "bays": "bays", "ready_times": "ready times", "starting_bays": "starting bays"}
_SECTIONS = ("phi", "psi", "end")


def read_text(source: Source) -> Ship:
    """Read a ship in any of the text formats, which are told apart by their punctuation."""
    if source.text.lstrip().startswith("{"):
        return read_json(source)
    source.refuse_other_forms("a table with the columns bay and moves in a .csv or .xlsx file, or a published instance")
    if "[" in source.text:
        return read_brackets(source)
    return _read_plain(source)


def _read_plain(source: Source) -> Ship:
    if source.text.count("\n") > 4 * MOST_PAIRS:
        raise source.error(f"more lines than the limit of {MOST_PAIRS:,} pairs could fill")
    rows = source.lines()
    if not rows:
        raise source.error("the file is empty", 1)
    header_line, header_text = rows[0]
    header = _numbers(source, header_line, header_text, "the header")
    if len(header) != len(_HEADER):
        raise source.error(
            f"the header needs {len(_HEADER)} numbers ({', '.join(_HEADER)}), not {len(header)}", header_line
        )
    tasks, bays, precedences, separations, cranes, travel, margin = header
    lines = Lines({"travel": header_line, "margin": header_line})
    lists = {}
    for position, (name, what) in enumerate(_LISTS.items(), start=1):
        if position >= len(rows):
            raise source.error(f"the file ends before the {what}", rows[-1][0])
        lines.fields[name], text = rows[position]
        lists[name] = _numbers(source, lines.fields[name], text, f"each of the {what}")
        expected, noun = (tasks, "tasks") if name in ("times", "bays") else (cranes, "cranes")
        if len(lists[name]) != expected:
            raise source.error(f"{len(lists[name])} {what}, and the header says {expected} {noun}", lines.fields[name])
    if outside := [task for task, bay in enumerate(lists["bays"]) if not 1 <= bay <= bays]:
        cause = f"task {outside[0] + 1} is in bay {lists['bays'][outside[0]]}, and the header says bays 1 to {bays}"
        raise source.error(cause, lines.fields["bays"])
    before, apart = _pairs(source, rows[len(_LISTS) + 1 :], lines, rows[-1][0])
    ship = Ship(**lists, travel=travel, margin=margin, before=before, apart=apart, names=None)
    require_sound(ship, source, lines)
    for name, pairs, expected in (("Phi", before, precedences), ("Psi", apart, separations)):
        if len(pairs) != expected:
            raise source.error(
                f"the header says {expected} pairs under {name}, and there are {len(pairs)}", header_line
            )
    return ship


def _pairs(source: Source, rows: list[tuple[int, str]], lines: Lines, last_line: int) -> tuple[list[Pair], list[Pair]]:
    sections: list[list[Pair]] = []
    for line, text in rows:
        if len(sections) == len(_SECTIONS):
            raise source.error("there is more after `end.`", line)
        if text.lower().rstrip(":.,; \t") == _SECTIONS[len(sections)]:
            sections.append([])
        elif not sections or text[0].isalpha():
            raise source.error(f"expected `{_marker(len(sections))}`, not {text[:40]!r}", line)
        elif len(numbers := _numbers(source, line, text, "a task of a pair")) != 2:
            raise source.error(f"a pair is two tasks, not {text[:40]!r}", line)
        else:
            sections[-1].append((numbers[0] - 1, numbers[1] - 1))
            lines.pairs.setdefault(sections[-1][-1], line)
    if len(sections) < len(_SECTIONS):
        raise source.error(f"the file ends without `{_marker(len(sections))}`; is it cut short?", last_line)
    return sections[0], sections[1]


def _marker(section: int) -> str:
    return ("Phi:", "Psi:", "end.")[section]


def _numbers(source: Source, line: int, text: str, what: str) -> list[int]:
    words = re.split(r"\s*[,;]\s*|\s+", text.rstrip(",; \t"), maxsplit=MOST_TASKS)
    if len(words) > MOST_TASKS:
        raise source.error(f"more numbers on a line than the limit of {MOST_TASKS:,} tasks", line)
    return [source.whole(word, what, line) for word in words]
