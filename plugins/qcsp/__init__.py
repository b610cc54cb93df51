"""Quay crane scheduling."""

from importlib.resources import files
from pathlib import Path

from evoquay.core import Evaluator, Improver, Lazy, Problem, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    problems = {"qcsp": "problem:CraneScheduling", "qcsp-rules": "rule_training:RuleTraining"}
    evaluators = {
        "qcsp-priority": "priority:PriorityEvaluator",
        "qcsp-rule": "rule:RuleEvaluator",
        "qcsp-assignment": "assignment:AssignmentEvaluator",
        "qcsp-sequence": "sequence:SequenceEvaluator",
        "qcsp-passes": "passes:PassesEvaluator",
        "qcsp-uncertain": "uncertain:UncertainEvaluator",
        "qcsp-fleet-rule": "rule_training:FleetRuleEvaluator",
    }
    improvers = {
        "qcsp-reassign": "reassign:Reassign",
        "qcsp-vnd": "descent:NeighbourhoodDescent",
        "qcsp-balance": "balancing:Balancing",
    }
    return (
        Lazy.all_of(Problem, __name__, problems)
        | Lazy.all_of(Evaluator, __name__, evaluators)
        | Lazy.all_of(Improver, __name__, improvers)
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    presets = Path(str(files("evoquay.configs"))) / "presets"
    return {"qcsp": [presets / "qcsp"], "qcsp-rules": [presets / "qcsp-rules"]}
