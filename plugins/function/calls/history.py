"""Every evaluation of a run, in order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Genomes
from evoquay.plugins.function.calls.large_arrays import let_go, with_room


class Outcome(NamedTuple):
    """One finished evaluation. `genome` is a batch of one, and the outputs of a failure are NaN."""

    number: int
    genome: Genomes
    outputs: list[float]
    seconds: float
    error: str | None = None
    asked: Genomes | None = None
    """The genome that the search asked for, if `genome` was measured in its place."""

    @property
    def requested(self) -> Genomes:
        """The genome that the search asked for."""
        return self.genome if self.asked is None else self.asked


class History:
    """A run's evaluations in order. It only grows, so its first rows are the history of an earlier moment."""

    def __init__(self, no_genomes: Genomes, width: int) -> None:
        self.errors: dict[int, str] = {}
        self.asked: dict[int, Genomes] = {}  # for the rows that were measured in place of another genome
        self._count = 0
        self._genomes = no_genomes
        self._numbers = np.empty((0, width + 1))  # the outputs, and the seconds

    def __len__(self) -> int:
        return self._count

    @property
    def genomes(self) -> Genomes:
        """The genome of each evaluation."""
        return self._genomes[: self._count]

    @property
    def outputs(self) -> Floats:
        """The function's outputs, of shape (evaluations, outputs)."""
        return self._numbers[: self._count, :-1]

    @property
    def seconds(self) -> Floats:
        """The run's time at the end of each evaluation."""
        return self._numbers[: self._count, -1]

    def extend(self, genomes: Genomes, outputs: Floats, seconds: Floats, errors: dict[int, str]) -> None:
        """Add rows. `errors` counts from the first of them."""
        start, end = self._count, self._count + len(genomes)
        if end > len(self._genomes):  # memory that is not written to yet costs nothing
            self._genomes, self._numbers = with_room(self.genomes, 2 * end), with_room(self._numbers[:start], 2 * end)
        self._genomes[start:end], self._numbers[start:end, :-1], self._numbers[start:end, -1] = (
            genomes,
            outputs,
            seconds,
        )
        self.errors |= {start + row: error for row, error in errors.items()}
        self._count = end
        let_go(self._genomes)

    def first(self, count: int) -> "History":
        """Return the history of the first `count` evaluations. It shares their rows until it grows."""
        earlier = History(self._genomes[:0], 0)
        earlier._count, earlier._genomes, earlier._numbers = count, self._genomes[:count], self._numbers[:count]
        earlier.errors = {row: error for row, error in self.errors.items() if row < count}
        earlier.asked = {row: genome for row, genome in self.asked.items() if row < count}
        return earlier

    def since(self, start: int) -> Iterator[Outcome]:
        """Yield the evaluations from row `start` on."""
        for row in range(start, self._count):
            *outputs, seconds = self._numbers[row].tolist()
            yield Outcome(
                row, self._genomes[row : row + 1], outputs, seconds, self.errors.get(row), self.asked.get(row)
            )

    def __getstate__(self) -> dict[str, object]:
        return vars(self.first(self._count))

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"asked": {}} | state)  # release 1.1.0 had none
