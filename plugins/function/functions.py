"""The instance of the problem `function`: what it takes, what it returns, and how it is called."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evoquay.core import BadAnswer, BlackBox, CallPolicy, Floats, Genomes, InputError, LocalFunction
from evoquay.plugins.function.answers import TruthAsConstraint, Unreadable, in_order, read_answer, read_batch_answer
from evoquay.plugins.function.layout import Layout


@dataclass
class Function(BlackBox):
    """It gives the `objectives`, then `constraints` that hold at 0 and below, then `equalities` that hold near 0."""

    source: Callable[[Any], Any] | None
    """None if the values are told."""
    layout: Layout
    objectives: list[str]
    constraints: int
    equalities: int
    tolerance: float
    policy: CallPolicy
    batch_size: int

    def __post_init__(self) -> None:
        self.space = self.layout.space
        self.start = self.space.sample(0, np.random.default_rng(0))
        self._first_keys: list[Any] = []
        self.outputs = [
            *self.objectives,
            *(f"constraint_{number + 1}" for number in range(self.constraints)),
            *(f"equality_{number + 1}" for number in range(self.equalities)),
        ]

    def function(self, *, portable: bool = False) -> Callable[[Any], Any]:
        assert self.source is not None
        return self.source.load() if isinstance(self.source, LocalFunction) and not portable else self.source

    def arguments(self, genomes: Genomes) -> Sequence[Any]:
        return self.layout.arguments(genomes)

    def batch_argument(self, genomes: Genomes) -> Any:
        return self.layout.batch_argument(genomes)

    def read(self, answer: Any) -> list[float]:
        if isinstance(answer, float) and len(self.outputs) == 1:
            return [answer]
        if (
            type(answer) is tuple
            and len(answer) == len(self.outputs)
            and all(isinstance(each, float) for each in answer)
        ):
            return list(answer)
        try:
            return read_answer(
                in_order(answer, self.objectives, self.outputs, self._first_keys),
                len(self.objectives),
                len(self.outputs),
            )
        except (Unreadable, TruthAsConstraint) as error:
            raise self._refusal(error, (len(self.outputs),)) from None

    def read_batch(self, answer: Any, count: int) -> Floats:
        try:
            return read_batch_answer(
                in_order(answer, self.objectives, self.outputs, self._first_keys),
                count,
                len(self.objectives),
                len(self.outputs),
            )
        except (Unreadable, TruthAsConstraint) as error:
            raise self._refusal(error, (count, len(self.outputs))) from None

    def called_here(self, genomes: Genomes) -> Floats:
        """The outputs by plain calls, outside any run."""
        if self.policy.takes_batches:
            return self.read_batch(self.function()(self.batch_argument(genomes)), len(genomes))
        return np.array([self.read(self.function()(each)) for each in self.arguments(genomes)])

    def inequalities(self, outputs: Floats) -> Floats | None:
        if len(self.outputs) == len(self.objectives):
            return None
        first_equality = len(self.objectives) + self.constraints
        constraints, equalities = outputs[:, len(self.objectives) : first_equality], outputs[:, first_equality:]
        return np.hstack([constraints, equalities - self.tolerance, -equalities - self.tolerance])

    def values_of(self, argument: Any) -> tuple[Any, ...]:
        return self.layout.values_of(argument)

    def differs(self, candidate: Any, asked: Any) -> bool:
        try:
            return self.values_of(self.layout.completed(candidate, asked)) != self.values_of(asked)
        except InputError:
            return True

    def is_adjusted(self, candidate: Any, asked: Any) -> bool:
        return self.layout.is_adjusted(self.layout.completed(candidate, asked), asked)

    def genome_in_place_of(self, candidate: Any, asked: Any) -> Genomes:
        try:
            return self.layout.genome_of(self.layout.completed(candidate, asked))
        except InputError as error:
            raise InputError(f"a candidate was rounded to one outside the space: {error.cause}") from None

    def columns(self, genomes: Genomes) -> dict[str, Any]:
        return self.layout.columns(genomes)

    def description(self) -> str:
        return f"{self.layout} {self.outputs}"

    def _refusal(self, error: Exception, shape: tuple[int, ...]) -> BadAnswer:
        name = f"{self.source.place}: {self.source.name}" if isinstance(self.source, LocalFunction) else "the function"
        if isinstance(error, TruthAsConstraint):
            return BadAnswer(
                f"{name} returns True or False as a constraint. Return a number that is 0 or less where the "
                "constraint holds: for `a <= b`, return `a - b`"
            )
        counts = {"constraints": self.constraints, "equalities": self.equalities}
        wanted = ", ".join([*self.objectives, *(f"{count} {kind}" for kind, count in counts.items() if count)])
        advice = ". Say what it returns with `objectives`, `constraints` and `equalities`"
        if str(error) == "None":
            advice = ". Does it lack a `return`? For a candidate that has no value, return NaN"
        return BadAnswer(f"{name} must return numbers of the shape {shape} ({wanted}), and gave {error}{advice}")
