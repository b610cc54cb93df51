"""Simulates a saved crane plan in fresh scenarios, by the policy that it names."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from pydantic import ValidationError

from evoquay.core import Case, Floats, InputError, Plan, Settings
from evoquay.plugins.terminal.qcsp.evaluators.base import CraneEvaluator
from evoquay.plugins.terminal.qcsp.evaluators.priority import PriorityEvaluator
from evoquay.plugins.terminal.qcsp.evaluators.rule import RuleEvaluator
from evoquay.plugins.terminal.qcsp.evaluators.sequence import SequenceEvaluator
from evoquay.plugins.terminal.qcsp.kernels.arrays import Scenarios
from evoquay.plugins.terminal.qcsp.kernels.rule_dispatching import TERMINALS
from evoquay.plugins.terminal.qcsp.noise import USUAL_NOISE, Noise
from evoquay.representations import Program

_FINAL_SCENARIOS = 1  # tells this random stream from a search's
_TIMES_PER_BATCH = 200_000
_NORMAL_95 = 1.96


class _Policy(Settings):
    type: Literal["order", "dispatch"] = "order"
    direction: Literal["right", "left", "both"] = "both"
    priorities: list[int] | None = None
    rule: str | None = None


def estimate(case: Case, plan: Plan, noise: Noise | None, scenarios: int, seed: int) -> dict[str, Any]:
    """Simulate a plan and return statistics of its makespan.

    The noise is the given one, else the plan's, else the usual.
    """
    try:
        noise = noise or Noise.model_validate(plan.get("noise", USUAL_NOISE))
        policy = _Policy.model_validate(plan.get("policy", {}))
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"in the plan's noise or policy, {'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None
    ship, follow = case.instance, _follower(case, plan, policy)
    rng, batch = np.random.default_rng([seed, _FINAL_SCENARIOS]), 1 + _TIMES_PER_BATCH // ship.tasks
    sizes = [min(batch, scenarios - done) for done in range(0, scenarios, batch)]
    makespans = np.concatenate([follow(Scenarios.draw(ship, noise, size, rng)) for size in sizes])
    mean, deviation = float(makespans.mean()), float(makespans.std(ddof=1))
    half_width = _NORMAL_95 * deviation / scenarios**0.5
    return {
        "noise": noise.as_written(),
        "scenarios": scenarios,
        "mean": mean,
        "interval": [mean - half_width, mean + half_width],
        "standard_deviation": deviation,
        "worst": float(makespans.max()),
    }


def _follower(case: Case, plan: Plan, policy: _Policy) -> Callable[[Scenarios], Floats]:
    evaluator: CraneEvaluator
    if policy.type == "order":
        evaluator = SequenceEvaluator().bind(case, 0)
        genome = evaluator.encode(plan)
    elif policy.rule is not None:
        evaluator = RuleEvaluator(direction=policy.direction).bind(case, 0)
        genome = Program.parse(policy.rule, TERMINALS)
    elif sorted(policy.priorities or []) == list(range(1, case.instance.tasks + 1)):
        evaluator = PriorityEvaluator(direction=policy.direction).bind(case, 0)
        genome = np.array(policy.priorities) - 1
    else:
        raise InputError("a dispatch policy needs a `rule`, or `priorities` that hold each task once")
    return lambda scenarios: evaluator.outcomes(np.stack([genome]), scenarios).makespan[0]
