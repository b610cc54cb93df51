"""Reading and writing files of numbers whose header says how many follow."""

import re

import numpy as np

from evoquay.core import InputError, Ints, Source

Lines = list[tuple[int, str]]
"""Lines of a file, each with its number."""

_DECIMAL = re.compile(r"([+-]?[0-9]+)\.([0-9]*[1-9])0*")
_MOST_DECIMALS = 6


class Numbers:
    """Reads the numbers in some lines one after another, however they are spread over those lines."""

    def __init__(self, source: Source, lines: Lines) -> None:
        source.refuse_other_forms("an instance as a text of numbers")
        self._source = source
        self._words = [(line, word) for line, text in lines for word in text.split()]
        self._taken = 0

    def __len__(self) -> int:
        """How many numbers are left."""
        return len(self._words) - self._taken

    def count(self, what: str, most: int) -> int:
        """Read the next number as a count, which must be from 1 to `most`."""
        [count] = self.take(1, what, least=1).tolist()
        if count > most:
            raise self.error(f"{what} is {count:,}, beyond the limit of {most:,}")
        return count

    def take(self, count: int, what: str, least: int | None = 0) -> Ints:
        """Read the next `count` numbers, which must be whole. `what` names one of them in messages."""
        numbers = [self._whole(word, what, line, least) for line, word in self._next_words(count, what)]
        return np.array(numbers, np.int64)

    def take_decimals(self, count: int, what: str) -> Ints:
        """Read the next `count` numbers, which may have decimals but must not be negative.

        They are returned in millionths.
        """
        numbers = []
        for line, word in self._next_words(count, what):
            match = _DECIMAL.fullmatch(word)
            whole, fraction = match.groups() if match else (word, "")
            if len(fraction) > _MOST_DECIMALS or not re.fullmatch(r"\+?[0-9]+(\.0*)?", whole):
                cause = f"{what} must be a number from 0, with up to {_MOST_DECIMALS} decimals after a point"
                raise self._source.error(f"{cause}, not {word[:40]!r}", line)
            millionths = int(fraction.ljust(_MOST_DECIMALS, "0"))
            numbers.append(self._source.whole(whole, what, line) * 10**_MOST_DECIMALS + millionths)
        return np.array(numbers, np.int64)

    def end(self, header: str) -> None:
        """Refuse any numbers that are left."""
        if self:
            cause = f"the header says {header}, but {len(self):,} more numbers follow than those need"
            raise self._source.error(cause, self._words[self._taken][0])

    def error(self, cause: str) -> InputError:
        """An error at the number that was taken last."""
        return self._source.error(cause, self._words[self._taken - 1][0])

    def _next_words(self, count: int, what: str) -> Lines:
        if len(self) < count:
            found = f"{len(self):,} of the {count:,} that the header calls for" if count > 1 else "none"
            last_line = self._words[-1][0] if self._words else None
            raise self._source.error(f"the file ends too soon, where {what} should stand: it has {found}", last_line)
        self._taken += count
        return self._words[self._taken - count : self._taken]

    def _whole(self, word: str, what: str, line: int, least: int | None) -> int:
        number = self._source.whole(word, what, line)
        if least is not None and number < least:
            raise self._source.error(f"{what} must be at least {least}, not {number}", line)
        return number


def common_scale(*millionths: Ints) -> tuple[int, list[Ints]]:
    """The least power of ten that makes all these results of `take_decimals` whole, and the numbers times that."""
    unit = 10**_MOST_DECIMALS
    while any((each % unit).any() for each in millionths):
        unit //= 10
    return 10**_MOST_DECIMALS // unit, [each // unit for each in millionths]


def as_lines(*rows: object) -> str:
    """The text of a file with these rows of numbers."""
    return "".join(" ".join(map(str, np.ravel(np.asarray(row)))) + "\n" for row in rows)
