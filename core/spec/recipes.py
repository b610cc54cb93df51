"""Converting a built part back to the shortest settings that describe it."""

from dataclasses import dataclass
from typing import Any

import yaml
from pydantic import BaseModel

from evoquay.core.contracts.algorithm import Algorithm, Solver
from evoquay.core.contracts.budget import Budget
from evoquay.core.contracts.part import Part, resolved
from evoquay.core.contracts.problem import Case
from evoquay.core.engine.job import Job
from evoquay.core.files.source import Source
from evoquay.core.spec.keys import is_default
from evoquay.core.user_code.places import absolute


def as_written(value: Any, usual_evaluator: str | None = None) -> Any:
    """Return a part's settings as a spec would write them, without presets and defaults.

    A part that has only defaults becomes its name, unless it is an algorithm.
    """
    if isinstance(value, dict):
        return {str(key): as_written(item, usual_evaluator) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_written(item, usual_evaluator) for item in value]
    if isinstance(value, Source):
        return str(absolute(value.name))
    if not isinstance(value, BaseModel):
        return resolved(value)
    settings = {
        name: as_written(getattr(value, name), usual_evaluator)
        for name in type(value).model_fields
        if not is_default(value, name)
    }
    if isinstance(value, Solver) and settings["evaluator"] == usual_evaluator:
        del settings["evaluator"]
    is_bare = isinstance(value, Part) and value.kind != "algorithm" and settings.keys() == {"type"}
    return settings["type"] if is_bare else settings


def chosen_by(algorithm: Algorithm, case: Case, budget: Budget) -> tuple[str, Algorithm]:
    """Return the name and the algorithm that a selecting algorithm would run; for any other, that algorithm itself."""
    name = algorithm.type
    while hasattr(algorithm, "recipe_for"):
        name, algorithm = algorithm.recipe_for(case, budget)
    return str(name), algorithm


@dataclass(frozen=True, repr=False)
class ChosenRecipe:
    """The algorithm that a job runs, which prints as YAML. It, or its `settings`, can be given as an `algorithm`."""

    name: str
    settings: dict[str, Any]

    @staticmethod
    def of(job: Job) -> "ChosenRecipe":
        """Return the settings of a job's algorithm.

        If its algorithm chooses among others, this is the one that it chose.
        """
        name, algorithm = chosen_by(job.algorithm, job.case, job.budget)
        return ChosenRecipe(name, as_written(algorithm, job.case.problem.default_evaluator))

    def __repr__(self) -> str:
        return f"# {self.name}\n{yaml.safe_dump(self.settings, sort_keys=False, default_flow_style=None).rstrip()}"
