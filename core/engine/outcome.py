"""From a run's accounts to its checked result."""

import math
from dataclasses import replace

import numpy as np

from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.engine.checking import checked_plan
from evoquay.core.engine.job import Result
from evoquay.core.engine.ledger import Ledger
from evoquay.core.engine.picking import knee
from evoquay.core.errors import RunError


def failed(cause: str, ledger: Ledger | None = None) -> Result:
    """The result of a run that gave no plan."""
    return replace(_spent(ledger), status="failed", reason=cause) if ledger else Result("failed", cause)


def finished(case: Case, ledger: Ledger, reason: str) -> Result:
    """Check the best plan, or each plan of the front."""
    result = replace(_spent(ledger), reason=reason)
    if ledger.best is None:
        all_nan = f"all {ledger.not_numbers} scores were NaN or infinite"
        raise RunError(all_nan if ledger.not_numbers else "the search ended before it scored a plan")
    if ledger.best.violation > 0:
        result.status = "infeasible"
    result.ranked_by = {each.name: "max" if each.maximise else "min" for each in ledger.objectives}
    shown = _fill_in_best(result, case, ledger) if ledger.archive is None else _fill_in_front(result, case, ledger)
    result.plan = {"problem": case.problem.type, "instance": case.name} | result.plan
    chart = case.problem.chart(case.instance, shown)
    result.chart = None if chart is None else vars(chart)
    return result


def _spent(ledger: Ledger) -> Result:
    ledger.hand_clock_to("")
    credit = {name: dict(vars(account)) for name, account in ledger.credit.items()}
    return Result("done", "", ledger.evaluations, ledger.generations, ledger.clock(), ledger.not_numbers, credit=credit)


def _fill_in_best(result: Result, case: Case, ledger: Ledger) -> Plan:
    assert ledger.best is not None
    plan = checked_plan(case, ledger.best, ledger.objectives)
    if "ranked_by" in plan:
        result.ranked_by = {plan["ranked_by"]: "min"}
    if math.isfinite(ledger.bound):
        [objective], [cost] = ledger.objectives, ledger.best.costs
        if ledger.bound > cost + 1e-6:
            raise RunError(f"the proven bound {ledger.bound} lies above the cost {cost} of a valid plan")
        result.bound = ledger.bound * objective.sign
        gap = (cost - ledger.bound) / abs(cost) if cost else 0.0
        proof = {"bound": result.bound, "gap": gap, "optimal": cost <= ledger.bound}
        plan = {"objectives": plan["objectives"]} | proof | plan
    result.objectives, result.plan, result.trace = plan["objectives"], plan, ledger.trace
    return plan


def _fill_in_front(result: Result, case: Case, ledger: Ledger) -> Plan:
    import moocore

    assert ledger.archive is not None and ledger.best is not None
    objectives = ledger.objectives
    ledger.archive.thin()
    solutions = sorted(ledger.archive.solutions or [ledger.best], key=lambda solution: solution.rank)
    plans = [checked_plan(case, solution, objectives) for solution in solutions]
    signs = np.array([objective.sign for objective in objectives])
    values = np.array([[plan["objectives"][each.name] for each in objectives] for plan in plans], float)
    # The checker's last digits may differ from the kernel's, and ties must not pass for trade-offs.
    kept = np.flatnonzero(moocore.is_nondominated(np.round(values * signs, 10)))
    plans, values = [plans[row] for row in kept], values[kept]
    result.front = values.tolist()
    result.plan = {"directions": result.ranked_by, "front": plans}
    result.front_trace = [
        (moment.evaluations, moment.seconds, (moment.costs * signs).tolist()) for moment in ledger.snapshots
    ]
    return plans[knee(values * signs)]
