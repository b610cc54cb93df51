"""The problem `function`."""

import inspect
from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from evoquay.core import (
    Floats,
    InputError,
    InvalidPlan,
    LocalFunction,
    Objective,
    Plan,
    Problem,
    Source,
    Verdict,
    unknown,
)
from evoquay.plugins.function.functions import Function, PymooFunction, Unfinished, UsersFunction
from evoquay.plugins.function.true_fronts import true_front
from evoquay.plugins.function.variables import Variables
from evoquay.representations import Reals


class FunctionProblem(Problem[Function]):
    """Your own Python function, or one of pymoo's test problems by name.

    The function takes one NumPy vector and returns a number, or several: the objectives, then the
    constraints. A plan is `{"x": [...]}`.
    """

    default_evaluator = "function-call"
    needs_files = False
    has_checker = False

    function: LocalFunction | str
    """`file.py:name`, or a name such as `zdt1`, `dtlz2` or `rastrigin`. Naming a file runs it."""
    variables: Variables | None = None
    """What your function takes."""
    objectives: list[str] | None = None
    """Names for what your function returns; by default one, `value`. A test problem has f1, f2 and so on."""
    maximise: list[str] | bool = False
    """Which objectives to maximise, or `true` for all."""
    constraints: Annotated[int, Field(ge=0, le=100_000)] = 0
    """How many constraints follow the objectives. Each holds where it is 0 or less."""
    batch: bool = False
    """The function takes (genomes, variables), and returns a row for each."""
    noisy: bool = False
    """The function may give another value each time. The final plan then gets one fresh call."""
    options: dict[str, int | float | str] = {}
    """For a test problem, pymoo's arguments, such as `n_var`."""

    @field_validator("function", mode="before")
    @classmethod
    def _from_file(cls, value: Any) -> Any:
        return LocalFunction.named(value) if isinstance(value, str) and (".py" in value or ":" in value) else value

    @model_validator(mode="after")
    def _fits_its_source(self) -> Self:
        foreign = {"variables", "constraints", "batch"} if isinstance(self.function, str) else {"options"}
        if given := foreign & self.model_fields_set:
            source = "a test problem; your own function is written as file.py:name"
            raise ValueError(
                f"{min(given)} does not go with "
                f"{source if isinstance(self.function, str) else 'a function of your own'}"
            )
        if isinstance(self.function, LocalFunction) and self.variables is None:
            raise ValueError("say what the function takes, such as `variables: {reals: 10, low: -5, high: 5}`")
        return self

    def read(self, source: Source) -> Function:
        if isinstance(self.function, LocalFunction):
            assert self.variables is not None
            _require_one_argument(self.function)
            return UsersFunction(
                self.variables.space(), self.objectives or ["value"], self.constraints, self.function, self.batch
            )
        try:
            return PymooFunction.named(self.function, self.options)
        except InputError as error:
            raise self.error(error.cause, "function") from None

    def offered(self, instance: Function) -> tuple[Objective, ...]:
        maximised = self.maximise if isinstance(self.maximise, list) else instance.objectives * self.maximise
        for name in maximised:
            if name not in instance.objectives:
                raise self.error(unknown("objective", name, instance.objectives), "maximise")
        return tuple(Objective(name, name in maximised, noisy=self.noisy) for name in instance.objectives)

    def check(self, instance: Function, plan: Plan) -> Verdict:
        genomes = np.array([plan["x"]], np.float64 if isinstance(instance.space, Reals) else None)
        if fault := instance.space.fault(genomes):
            raise InvalidPlan(f"x is not what the function takes: {fault}")
        try:
            [values], [violation] = instance.values_and_violation(instance.outputs(genomes))
        except Unfinished as stop:
            raise stop.__cause__ or stop from None
        if not np.isfinite([*values, violation]).all():
            raise InvalidPlan("the function gives no finite value for x")
        return Verdict(dict(zip(instance.objectives, values.tolist(), strict=True)), violation=float(violation))

    def true_front(self, instance: Function, objectives: Sequence[Objective]) -> Floats | None:
        if not isinstance(instance, PymooFunction) or any(each.maximise for each in objectives):
            return None
        front = true_front(instance.problem)
        return None if front is None else front[:, [instance.objectives.index(each.name) for each in objectives]]

    def size(self, instance: Function) -> int:
        return instance.space.key_count or 1


def _require_one_argument(function: LocalFunction) -> None:
    try:
        signature = inspect.signature(function.load(), follow_wrapped=hasattr(function.load(), "py_func"))
    except (TypeError, ValueError):  # a compiled function may not tell
        return
    try:
        signature.bind(None)
    except TypeError:
        cause = f"{function.name}{signature} is called with one argument, the vector of all the variables"
        advice = "Unpack it inside, and give any other argument a default"
        raise InputError(f"{cause}. {advice}", function.place) from None
