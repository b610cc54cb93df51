"""When a run ends."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evoquay.core.contracts.part import Settings

_Limit = Annotated[int, Field(ge=1, le=10**15)]


class Budget(Settings):
    """The limits of one run. The first one reached ends it.

    Example:
        >>> Budget(evaluations=1000).has_length, Budget(stall=20).has_length
        (True, False)
    """

    evaluations: _Limit | None = None
    """Candidates scored, in local search too. Each replication of a simulation is one."""
    seconds: Annotated[float, Field(gt=0, le=10**9)] | None = None
    """Search time on the wall clock, without start-up and compilation."""
    generations: _Limit | None = None
    """Steps of the outermost algorithm. The first population is the first."""
    stall: _Limit | None = None
    """Generations in a row that bring nothing better."""
    target: float | Literal["reference"] | None = None
    """A value of the objective that is good enough; or `reference`, for each instance's reference value."""
    per_item: bool = False
    """Multiply `evaluations` and `seconds` by the instance's number of tasks or vessels."""

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if not (self.has_length or self.stall) and self.target is None:
            raise ValueError("a budget needs evaluations, seconds, generations, stall or target")
        return self

    @property
    def has_length(self) -> bool:
        """Whether a run can know how far along it is. A stall rule or a target does not tell."""
        return bool(self.evaluations or self.seconds or self.generations)

    def for_instance(self, items: int, reference: float | None) -> "Budget":
        """The limits for an instance with so many tasks or vessels, and this reference value."""
        changes: dict[str, object] = {"target": reference} if self.target == "reference" else {}
        if self.per_item:
            changes |= {name: limit * items for name in ("evaluations", "seconds") if (limit := getattr(self, name))}
        return self.model_copy(update=changes | {"per_item": False}) if changes else self


class Stop(BaseException):
    """Raised inside a search when its budget is spent. Only the engine and hybrids catch it.

    It is no `Exception`, so that a part's own `except Exception` lets it pass.

    Example:
        >>> issubclass(Stop, Exception)
        False
    """
