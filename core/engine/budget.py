"""When a run ends."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from evoquay.core.contracts.part import Settings

_Limit = Annotated[int, Field(ge=1, le=10**15)]


class Budget(Settings):
    """The limits of one run. The first one reached ends it."""

    evaluations: _Limit | None = None
    """Candidates scored, in local search too. Each replication of a simulation is one."""
    seconds: Annotated[float, Field(gt=0, le=10**9)] | None = None
    """Search time on the wall clock, without start-up and compilation."""
    generations: _Limit | None = None
    """Steps of the outermost algorithm. The first population is the first."""
    stall: _Limit | None = None
    """Generations in a row that bring nothing better."""
    target: float | None = None
    """A value of the objective that is good enough."""
    per_item: bool = False
    """Multiply `evaluations` and `seconds` by the instance's number of tasks or vessels."""

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if not (self.evaluations or self.seconds or self.generations or self.stall) and self.target is None:
            raise ValueError("a budget needs evaluations, seconds, generations, stall or target")
        return self

    def for_size(self, items: int) -> "Budget":
        """The limits for an instance with so many tasks or vessels."""
        if not self.per_item:
            return self
        scaled = {name: getattr(self, name) and getattr(self, name) * items for name in ("evaluations", "seconds")}
        return self.model_copy(update=scaled | {"per_item": False})


class Stop(BaseException):
    """Raised inside a search when its budget is spent. Only the engine and hybrids catch it."""
