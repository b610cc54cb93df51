"""Solving one problem from within another, whose instances depend on its plans."""

from evoquay.core.catalogue.builder import Builder
from evoquay.core.catalogue.registry import Registry
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.contracts.budget import Budget
from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.engine.job import Job
from evoquay.core.engine.run import execute
from evoquay.core.errors import RunError


def default_plan(case: Case, evaluations: int) -> Plan:
    r"""Run the problem's `default` preset with seed 1, and return its checked plan, the same on every machine.

    Args:
        case: The instance with its problem.
        evaluations: The budget.

    Returns:
        The best plan found.

    Example:
        >>> _ = Path("shop.csv").write_text("job,saw,drill\nshelf,3,1\ndoor,1,4")
        >>> default_plan(Solving("flowshop", "shop.csv").case, 100)["order"]
        [2, 1]
    """
    algorithm = Builder(Registry(), case.problem.type).build(Algorithm, "default")
    result = execute(Job("", "default", case, algorithm, Budget(evaluations=evaluations), 1))
    if result.status != "done":
        raise RunError(f"no plan was found for {case.name}: {result.reason}")
    return result.plan
