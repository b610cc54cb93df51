"""The two sources of a function, behind one way to call it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from evoquay.core import Floats, Genomes, InputError, LocalFunction, Representation, RunError
from evoquay.plugins.function.answers import TruthAsConstraint, Unreadable, read_answer, read_batch_answer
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
        """(genomes, objectives + constraints). Raises `Unfinished` if the function fails."""

    def values_and_violation(self, outputs: Floats) -> tuple[Floats, Floats]:
        """The objectives, and by how much the constraints are broken in all."""
        return outputs[:, : len(self.objectives)], np.maximum(outputs[:, len(self.objectives) :], 0).sum(axis=1)


class Unfinished(Exception):
    """Raised from a function's own error, with the outputs of the genomes before it."""

    def __init__(self, outputs: Floats) -> None:
        self.outputs = outputs


@dataclass
class UsersFunction(Function):
    """A function in a file of the user's."""

    function: LocalFunction
    takes_batches: bool

    def outputs(self, genomes: Genomes) -> Floats:
        call, objectives, rows = self.function.load(), len(self.objectives), []
        width, genomes = objectives + self.constraints, genomes.copy()  # the function may write into its argument
        try:
            if self.takes_batches and len(genomes) == width > 1:  # a square answer could hold rows or columns
                parts = np.split(genomes, [width - 1])
                return np.vstack([read_batch_answer(call(each), len(each), objectives, width) for each in parts])
            if self.takes_batches:
                return read_batch_answer(call(genomes), len(genomes), objectives, width)
            for genome in genomes:
                rows.append(read_answer(call(genome), objectives, width))
        except (Exception, SystemExit) as error:
            shape = (len(genomes), width) if self.takes_batches else (width,)
            raise Unfinished(np.array(rows).reshape(-1, width)) from self._reworded(error, shape)
        return np.array(rows)

    def _reworded(self, error: BaseException, shape: tuple[int, ...]) -> BaseException:
        name = f"{self.function.place}: {self.function.name}"
        if isinstance(error, TruthAsConstraint):
            return RunError(
                f"{name} returns True or False as a constraint. Return a number that is 0 or less where the "
                "constraint holds: for `a <= b`, return `a - b`"
            )
        if isinstance(error, Unreadable):
            wanted = ", ".join([*self.objectives, *[f"{self.constraints} constraints"] * bool(self.constraints)])
            return RunError(f"{name} must return numbers of the shape {shape} ({wanted}), and gave {error}")
        return error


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
        values, inequalities, equalities = self.problem.evaluate(genomes.copy(), return_values_of=["F", "G", "H"])
        return np.column_stack([values, inequalities, abs(equalities) - _EQUALITY_TOLERANCE])
