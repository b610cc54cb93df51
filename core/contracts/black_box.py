"""A function whose calls the engine makes itself, so that it can spread, limit, remember and replay them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from evoquay.core.contracts.evaluator import ConstrainedScores, Scores
from evoquay.core.contracts.population import Floats, Genomes, Ints
from evoquay.core.contracts.representation import Representation
from evoquay.core.errors import InputError, RunError


class CallPolicy(NamedTuple):
    """How a function is called."""

    takes_batches: bool = False
    is_noisy: bool = False
    is_cached: bool = False
    skips_failures: bool = False
    workers: int = 1
    scheduler: str | None = None
    timeout: float | None = None


class BadAnswer(RunError, InputError):
    """An answer that is not the numbers asked for. It is the user's to mend, so it is never skipped."""


class BlackBox(ABC):
    """An instance that is a function. Its outputs are the `objectives`, then what makes up the violation."""

    space: Representation
    objectives: list[str]
    outputs: list[str]
    policy: CallPolicy
    batch_size: int
    """How many candidates a search should offer at once, at least."""
    start: Genomes
    """To be scored before the search begins."""

    @abstractmethod
    def function(self, *, portable: bool = False) -> Callable[[Any], Any]:
        """What to call. If `portable`, in the form that is best sent to another process of this machine."""

    @abstractmethod
    def arguments(self, genomes: Genomes) -> Sequence[Any]:
        """For each genome what the function takes, as a copy that it may write into."""

    @abstractmethod
    def batch_argument(self, genomes: Genomes) -> Any:
        """The same for a function that takes batches."""

    @abstractmethod
    def read(self, answer: Any) -> list[float]:
        """The outputs for one candidate. Raises `BadAnswer`."""

    @abstractmethod
    def read_batch(self, answer: Any, count: int) -> Floats:
        """(count, outputs) numbers. Raises `BadAnswer`."""

    @abstractmethod
    def inequalities(self, outputs: Floats) -> Floats | None:
        """For each row, all its constraints as numbers that hold at 0 or less. None if there are none."""

    def scores(self, values: Floats, outputs: Floats, evaluations: Ints | None = None) -> Scores:
        """These values of the objectives, with the constraints among the outputs."""
        if (inequalities := self.inequalities(outputs)) is None:
            return Scores(values, None, evaluations)
        return ConstrainedScores(values, inequalities, evaluations)

    def violation(self, outputs: Floats) -> Floats:
        """For each row, by how much its constraints are broken in all."""
        inequalities = self.inequalities(outputs)
        return np.zeros(len(outputs)) if inequalities is None else np.maximum(inequalities, 0).sum(axis=1)

    @abstractmethod
    def values_of(self, argument: Any) -> tuple[Any, ...]:
        """A candidate as plain values, equal for equal candidates. Raises `InputError` if it is none."""

    @abstractmethod
    def differs(self, candidate: Any, asked: Any) -> bool:
        """Whether any variable of a candidate has been given another value than it was `asked` with."""

    @abstractmethod
    def is_adjusted(self, candidate: Any, asked: Any) -> bool:
        """Whether a changed candidate looks like the one that was `asked` for, rounded or slightly off."""

    @abstractmethod
    def genome_in_place_of(self, candidate: Any, asked: Any) -> Genomes:
        """The genome of such a candidate. Raises `InputError` if it is outside the space."""

    @abstractmethod
    def columns(self, genomes: Genomes) -> dict[str, Any]:
        """The variables as the columns of a table."""

    @abstractmethod
    def description(self) -> str:
        """Equal for two functions whose genomes and outputs mean the same."""


class HasBlackBox(Protocol):
    """An evaluator whose genomes are those of its instance, and whose scores are its outputs."""

    def black_box(self) -> BlackBox:
        """The instance."""
