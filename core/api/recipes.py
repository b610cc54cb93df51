"""What a result says of the algorithm that found it."""

from dataclasses import dataclass
from typing import Any

from evoquay.core.engine.job import Job
from evoquay.core.spec.recipes import as_written, chosen_by


@dataclass(frozen=True, repr=False)
class ChosenRecipe:
    """It prints as YAML. It, or its `settings` once changed, can be given as the `algorithm` of another search."""

    name: str
    settings: dict[str, Any]

    @staticmethod
    def of(job: Job) -> "ChosenRecipe":
        """For an algorithm that chooses among others, the one that it chose."""
        name, algorithm = chosen_by(job.algorithm, job.case, job.budget)
        return ChosenRecipe(name, as_written(algorithm, job.case.problem.default_evaluator))

    def __repr__(self) -> str:
        import yaml

        return f"# {self.name}\n{yaml.safe_dump(self.settings, sort_keys=False, default_flow_style=None).rstrip()}"
