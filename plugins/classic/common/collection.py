"""Files that hold several instances, with prose around them, as OR-Library publishes them."""

import re
from collections.abc import Sequence
from itertools import dropwhile, pairwise
from typing import NamedTuple, Self

from pydantic import model_validator

from evoquay.core import Count, Settings, Source, unknown
from evoquay.plugins.classic.common.numbers import Lines

_HEADING = re.compile(r"(?:instance|problem)\s+(\S+)|number of jobs.*", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?[0-9][0-9.,;]*")
_MOST_NAMES_SHOWN = 50


class Section(NamedTuple):
    """The lines of one instance, from its first numbers to its last. The name is empty if the file gives none."""

    name: str
    lines: Lines


def sections(source: Source) -> list[Section]:
    """Split a file at its headings: `instance NAME`, `problem NAME` or Taillard's `number of jobs, ...`.

    A file without headings is one section. What stands before the first heading is a preamble.
    """
    lines = source.lines()
    headings = [(place, match[1]) for place, (_, text) in enumerate(lines) if (match := _HEADING.fullmatch(text))]
    # A line of the preamble may look like a heading, but only true ones are underlined.
    underlined = {place - 1 for place, (_, text) in enumerate(lines) if text.startswith("+++")}
    headings = [each for each in headings if each[0] in underlined] or headings
    found, name = [], ""
    for (start, title), (end, _) in pairwise([*headings, (len(lines), "")]):
        name = title or name
        if numbers := _without_prose(lines[start + 1 : end]):
            found.append(Section(name, numbers))
            name = ""
    return found or [Section("", _without_prose(lines) or lines)]


def _without_prose(lines: Lines) -> Lines:
    """The lines without the description before the numbers, and the rules or `END OF DATA` after them."""
    kept = list(dropwhile(lambda line: _is_prose(line[1]), lines))
    while kept and not re.search("[0-9]", kept[-1][1]):
        kept.pop()
    return kept


def _is_prose(text: str) -> bool:
    """Whether most words are not numbers. A header with one mistyped number is not prose, and so is refused."""
    words = text.split()
    return 2 * sum(bool(_NUMBER.fullmatch(word)) for word in words) < len(words)


class InstanceChoice(Settings):
    """The parameters with which a problem chooses one instance of a file."""

    number: Count | None = None
    """Which instance to read, of a file that holds several. The first is 1."""
    name: str | None = None
    """Which instance to read, of a file that names them, such as `car1` in OR-Library's `flowshop1.txt`."""

    @model_validator(mode="after")
    def _chooses_once(self) -> Self:
        if self.number and self.name:
            raise ValueError("give either `number` or `name`")
        return self

    def chosen(self, source: Source, names: Sequence[str]) -> int:
        """The position of the chosen instance, from 0. `names` has an entry for each, which may be empty."""
        known = list(filter(None, names))
        if self.name is not None:
            matches = [place for place, each in enumerate(names) if each and _plain(each) == _plain(self.name)]
            if len(matches) == 1:
                return matches[0]
            if known and not matches:
                raise source.error(unknown("instance", self.name, known))
            raise source.error(f"the file has {len(matches)} instances named {self.name!r}; choose one with `number`")
        if self.number is None and len(names) > 1:
            shown = ", ".join(known[:_MOST_NAMES_SHOWN])
            by_name = f", or with its `name`: {shown}" if known else ""
            raise source.error(
                f"the file holds {len(names)} instances; choose one with the problem's `number`{by_name}"
            )
        if (self.number or 1) > len(names):
            raise source.error(f"`number` is {self.number}, and the file holds only {len(names)}")
        return (self.number or 1) - 1


def _plain(name: str) -> str:
    """Normalise an instance's name, as OR-Library writes `reC01` and `WEING1.DAT` for rec01 and weing1."""
    return name.lower().removesuffix(".dat")
