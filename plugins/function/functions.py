"""The two sources of a function, behind one way to call it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from evoquay.core import Floats, Genomes, InputError, LocalFunction, Representation, RunError
from evoquay.representations import Choices, Reals

_EQUALITY_TOLERANCE = 1e-4


@dataclass
class Function(ABC):
    """Takes genomes of `space`, and gives the `objectives`, then `constraints` that hold at 0 and below."""

    space: Representation
    objectives: list[str]
    constraints: int

    @abstractmethod
    def outputs(self, genomes: Genomes) -> Floats:
        """(genomes, objectives + constraints)."""

    def values_and_violation(self, genomes: Genomes) -> tuple[Floats, Floats]:
        """The objectives, and by how much the constraints are broken in all."""
        outputs = self.outputs(genomes.copy())  # the function may write into its argument
        return outputs[:, : len(self.objectives)], np.maximum(outputs[:, len(self.objectives) :], 0).sum(axis=1)


@dataclass
class UsersFunction(Function):
    """A function in a file of the user's."""

    function: LocalFunction
    takes_batches: bool

    def outputs(self, genomes: Genomes) -> Floats:
        call, width = self.function.load(), len(self.objectives) + self.constraints
        if not self.takes_batches:
            return np.array([self._numbers(call(genome), (width,)) for genome in genomes])
        answer = call(genomes)
        if isinstance(answer, tuple) and all(np.shape(column)[:1] == (len(genomes),) for column in answer):
            answer = np.column_stack(answer)
        return self._numbers(answer, (len(genomes), width))

    def _numbers(self, answer: Any, shape: tuple[int, ...]) -> Floats:
        try:
            numbers = np.asarray(np.hstack(answer) if isinstance(answer, tuple) and len(shape) == 1 else answer)
        except ValueError:
            numbers = np.array(None)
        if numbers.dtype.kind in "biuf" and (numbers.shape == shape or (*numbers.shape, 1) == shape):
            return numbers.astype(np.float64).reshape(shape)
        got = f"the shape {numbers.shape}" if numbers.dtype.kind in "biuf" else f"{answer!r:.60}"
        wanted = ", ".join([*self.objectives, *[f"{self.constraints} constraints"] * bool(self.constraints)])
        raise RunError(
            f"{self.function.place}: {self.function.name} must return numbers of the shape {shape} "
            f"({wanted}), and gave {got}"
        )


@dataclass
class PymooFunction(Function):
    """One of pymoo's test problems."""

    problem: Any

    @staticmethod
    def named(name: str, options: dict[str, Any]) -> "PymooFunction":
        """The problem that pymoo knows by this name, with objectives f1, f2 and so on."""
        from pymoo.problems import get_problem

        try:
            problem = get_problem(name, **options)
            low, high = np.broadcast_to(problem.bounds(), (2, problem.n_var)).astype(float)
        except Exception as error:
            advice = "A function of your own is written as file.py:name"
            raise InputError(f"pymoo cannot make the test problem {name!r}: {error} {advice}") from None
        space = Choices(high + 1) if problem.vtype in (int, bool) and not low.any() else Reals(low, high)
        objectives = [f"f{number + 1}" for number in range(problem.n_obj)]
        return PymooFunction(space, objectives, problem.n_ieq_constr + problem.n_eq_constr, problem)

    def outputs(self, genomes: Genomes) -> Floats:
        values, inequalities, equalities = self.problem.evaluate(genomes, return_values_of=["F", "G", "H"])
        return np.column_stack([values, inequalities, abs(equalities) - _EQUALITY_TOLERANCE])
