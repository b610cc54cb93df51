"""What a result says of the algorithm that found it."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from evoquay.core.contracts.part import Part, resolved
from evoquay.core.engine.job import Job


@dataclass(frozen=True, repr=False)
class ChosenRecipe:
    """It prints as YAML. It, or its `settings` once changed, can be given as the `algorithm` of another search."""

    name: str
    settings: dict[str, Any]

    @staticmethod
    def of(job: Job) -> "ChosenRecipe":
        """For an algorithm that chooses among others, the one that it chose."""
        name, algorithm = job.algorithm.type, job.algorithm
        while hasattr(algorithm, "recipe_for"):
            name, algorithm = algorithm.recipe_for(job.case, job.budget)
        settings = _as_written(algorithm)
        return ChosenRecipe(str(name), settings if isinstance(settings, dict) else {"type": settings})

    def __repr__(self) -> str:
        import yaml

        return f"# {self.name}\n{yaml.safe_dump(self.settings, sort_keys=False, default_flow_style=None).rstrip()}"


def _as_written(value: Any) -> Any:
    """Without the defaults, and with a part that has only those as its name."""
    if isinstance(value, dict):
        return {str(key): _as_written(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_written(item) for item in value]
    if not isinstance(value, BaseModel):
        return resolved(value)
    settings = {}
    for name, field in type(value).model_fields.items():
        written = _as_written(getattr(value, name))
        is_usual = written == field.default or (name == "evaluator" and written == "function-call")
        if name == "type" or (name in value.model_fields_set and not is_usual):
            settings[name] = written
    return settings["type"] if isinstance(value, Part) and len(settings) == 1 else settings
