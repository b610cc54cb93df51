"""What goes into a run, and what comes out."""

from dataclasses import dataclass, field
from typing import Any, Literal

from evoquay.core.catalogue.local_module import LocalModule
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.engine.budget import Budget
from evoquay.core.engine.ledger import TracePoint


@dataclass(frozen=True, slots=True)
class Job:
    """One seed of one algorithm on one instance, with all that another machine needs to run it."""

    key: str
    label: str
    case: Case
    algorithm: Algorithm
    budget: Budget
    seed: int
    known_plans: tuple[Plan, ...] = ()
    front_size: int = 100
    plugins: tuple[LocalModule, ...] = ()

    def __str__(self) -> str:
        return f"{self.label} on {self.case.name}, seed {self.seed}"


@dataclass
class Result:
    """How a run ended, as plain data."""

    status: Literal["done", "infeasible", "failed"]
    reason: str
    """The limit that ended the run, `optimal`, `finished` or `interrupted`; or why it failed."""
    evaluations: int = 0
    generations: int = 0
    seconds: float = 0.0
    not_numbers: int = 0
    """How many scores were NaN or infinite."""
    ranked_by: dict[str, str] = field(default_factory=dict)
    """The objectives that results compare in, each with `min` or `max`."""
    objectives: dict[str, float] = field(default_factory=dict)
    """Of the best plan, from the problem's checker. Empty for a front."""
    front: list[list[float]] = field(default_factory=list)
    """With several objectives, their values for each plan."""
    bound: float | None = None
    """A proven lower bound on the cost."""
    plan: Plan = field(default_factory=dict, repr=False)
    """The plan file's content: one plan, or a `front` of them."""
    chart: dict[str, Any] | None = field(default=None, repr=False)
    trace: list[TracePoint] = field(default_factory=list, repr=False)
    """Each new best value: evaluations, seconds, value and the member that found it."""
    front_trace: list[tuple[int, float, list[list[float]]]] = field(default_factory=list, repr=False)
    """The front at some moments: evaluations, seconds and values."""
    credit: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    """Per member of a hybrid: evaluations, seconds and improvements."""
