"""A new plan for an instance that has changed, near the plan in force."""

import logging
from dataclasses import replace

from evoquay.core.contracts.planning import ForPlanners
from evoquay.core.contracts.problem import Case, InvalidPlan, Plan
from evoquay.core.engine.checking import judge
from evoquay.core.engine.job import Result
from evoquay.core.engine.picking import pick
from evoquay.core.errors import InputError, Place, RunError, located, quoted
from evoquay.core.files.plans import plans_in
from evoquay.core.spec.experiment import Experiment

_log = logging.getLogger("evoquay")


class Replanning:
    """`experiment` is the search to make, and `revised` turns its result into one for the instance as it was read."""

    def __init__(self, experiment: Experiment, in_force: Plan, now: str, origin: str) -> None:
        """`origin` names the plan in force in messages."""
        [instance] = experiment.instances
        self._case = case = instance.case
        if not isinstance(case.problem, ForPlanners):
            raise InputError(f"{case.problem} has no replanning; `solve --start` goes on from a plan")
        self._problem = case.problem
        if "front" in in_force:
            _log.warning("%s is a front, so its compromise is taken; `evoquay pick` chooses another", origin)
        with located(Place(origin)):
            if (other := in_force.get("problem", case.problem.type)) != case.problem.type:
                raise InputError(f"the plan is for {quoted(other)}, not for {case.problem.type}")
            try:
                self._under_way = self._problem.under_way(
                    case.instance, pick(in_force) if "front" in in_force else in_force, now
                )
            except InvalidPlan as error:
                raise InputError(str(error)) from None
        searched = replace(instance, case=replace(case, instance=self._under_way), known_plans=())
        self.experiment = replace(experiment, instances=(searched,))

    def revised(self, result: Result) -> Result:
        """Checked once more. The search's bound and proof are left out, since those count the cost of changes."""
        if not result.plan:
            return result
        plans = [self._checked(plan) for plan in plans_in(result.plan)]
        header = {"problem": self._case.problem.type, "instance": self._case.name}
        if "front" in result.plan:
            return replace(result, plan=result.plan | {"front": plans})
        reason = "finished" if result.reason == "optimal" else result.reason
        return replace(result, reason=reason, plan=header | plans[0], objectives=plans[0]["objectives"], bound=None)

    def _checked(self, found: Plan) -> Plan:
        case: Case = self._case
        plan = self._problem.revised(case.instance, self._under_way, found)
        verdict = judge(case, plan)
        if verdict.faults:
            raise RunError(f"the checker refused the new plan: {'; '.join(verdict.faults[:3])}")
        objectives = {each.name: verdict.objectives[each.name] for each in case.objectives}
        return case.problem.present(case.instance, {"objectives": objectives} | plan)
