"""An instance whose evaluations are calls of the user's code, and what the engine asks of whoever makes those calls."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

from evoquay.core.contracts.evaluator import Scores
from evoquay.core.contracts.population import Floats, Genomes
from evoquay.core.contracts.problem import Verdict


class BlackBox(Protocol):
    """What an algorithm may know of a costly function before it is called."""

    @property
    def outputs(self) -> list[str]:
        """The names of the objectives, and then those of the constraints."""

    @property
    def batch_size(self) -> int:
        """How many candidates a search should offer at once, at least."""

    @property
    def is_noisy(self) -> bool:
        """Whether two calls for one candidate may differ."""


class Clock(Protocol):
    """A run's search time in seconds. Evaluations that are replayed set it to the time that they had."""

    def __call__(self) -> float: ...

    def hold_at(self, seconds: float) -> None: ...

    def release(self) -> None: ...


class InputFiles(Protocol):
    """The files that some evaluations rest on, as digests by name."""

    def news(self) -> dict[str, str]:
        """Those that are new or judged otherwise since the last call."""

    def resume(self, earlier: dict[str, str]) -> bool:
        """Whether these earlier files are unchanged. If so, they count from now on."""


class Answered(NamedTuple):
    """The genomes of a batch that were scored. If some are missing, time ran out or there is a `failure`."""

    genomes: Genomes
    scores: Scores
    failure: BaseException | None


class Calls(Protocol):
    """Makes all of one run's evaluations. Workers, the cache and the journal are behind it, unknown to algorithms."""

    starting_points: Genomes
    """To be scored, and handed to the search, before its first generation."""
    reason: str | None
    """Why the run should end, if the calls know of a reason."""
    failures: int
    first_failure: str

    @property
    def is_cached(self) -> bool:
        """Whether a repeated genome costs no evaluation."""

    @property
    def is_replaying(self) -> bool:
        """Whether some evaluations are paid for, and have not been asked for again yet."""

    @property
    def needs_pieces(self) -> bool:
        """Whether a batch is one call, so that the engine must divide it to keep a time limit."""

    def score(
        self,
        genomes: Genomes,
        choose: Callable[[list[str], Floats], Floats],
        clock: Clock,
        seconds_left: Callable[[], float],
    ) -> Answered:
        """Score at least one genome. `choose` picks the run's objectives from named columns."""

    def booked(self) -> None:
        """Hear that the engine has counted and recorded some new evaluations."""

    def check(self, genomes: Genomes, clock: Clock) -> list[Verdict | BaseException]:
        """Call again for the final plans, outside the budget."""

    def keep_journal(self, path: Path, files: InputFiles) -> None:
        """Write slow calls to this file as they end, and replay those that an earlier attempt wrote."""

    def close(self) -> None:
        """Stop any workers."""


class HasBlackBox(Protocol):
    """An evaluator of such an instance. In a run, its `Calls` take the place of `evaluate`."""

    def black_box(self) -> BlackBox:
        """What is known of the function."""

    def calls(self, seed: int) -> Calls:
        """New ones, for one run."""
