"""A file of whole numbers, whose header says how many follow."""

import numpy as np

from evoquay.core import InputError, Ints, Source


class Numbers:
    """Hands out its words in turn, however they are spread over the lines."""

    def __init__(self, source: Source, lines: list[tuple[int, str]]) -> None:
        self._source = source
        self._words = [(line, word) for line, text in lines for word in text.split()]
        self._taken = 0

    def __len__(self) -> int:
        """How many are left."""
        return len(self._words) - self._taken

    def count(self, what: str, most: int) -> int:
        """The next number, which must be from 1 to `most`."""
        [count] = self.take(1, what, least=1).tolist()
        if count > most:
            raise self.error(f"{what} is {count:,}, beyond the limit of {most:,}")
        return count

    def take(self, count: int, what: str, least: int | None = 0) -> Ints:
        """The next numbers. `what` names one of them."""
        if len(self) < count:
            found = f"{len(self):,} of the {count:,} that the header calls for" if count > 1 else "none"
            last_line = self._words[-1][0] if self._words else None
            raise self._source.error(f"the file ends too soon, where {what} should stand: it has {found}", last_line)
        numbers = np.zeros(count, np.int64)
        for place, (line, word) in enumerate(self._words[self._taken : self._taken + count]):
            numbers[place] = number = self._source.whole(word, what, line)
            if least is not None and number < least:
                raise self._source.error(f"{what} must be at least {least}, not {number}", line)
        self._taken += count
        return numbers

    def end(self, header: str) -> None:
        """Refuse any numbers that are left."""
        if self:
            cause = f"the header says {header}, but {len(self):,} more numbers follow than those need"
            raise self._source.error(cause, self._words[self._taken][0])

    def error(self, cause: str) -> InputError:
        """An error at the number that was taken last."""
        return self._source.error(cause, self._words[self._taken - 1][0])


def as_lines(*rows: object) -> str:
    """The text of a file with these rows of numbers."""
    return "".join(" ".join(map(str, np.ravel(np.asarray(row)))) + "\n" for row in rows)


def chosen_instance(source: Source, count: int, number: int | None) -> int:
    """Which of a file's instances is meant, counted from 0."""
    if number is None and count > 1:
        raise source.error(f"the file holds {count} instances; choose one with the problem's `number`")
    if (number or 1) > count:
        raise source.error(f"`number` is {number}, and the file holds only {count}")
    return (number or 1) - 1
