"""Quay crane scheduling."""

from pathlib import Path

from evoquay.core import Lazy, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    problems = {"qcsp": "problem:CraneScheduling", "qcsp-rules": "rule_training:RuleTraining"}
    evaluators = {
        "qcsp-priority": "evaluators.priority:PriorityEvaluator",
        "qcsp-rule": "evaluators.rule:RuleEvaluator",
        "qcsp-assignment": "evaluators.assignment:AssignmentEvaluator",
        "qcsp-sequence": "evaluators.sequence:SequenceEvaluator",
        "qcsp-passes": "evaluators.passes:PassesEvaluator",
        "qcsp-uncertain": "evaluators.uncertain:UncertainEvaluator",
        "qcsp-fleet-rule": "evaluators.fleet:FleetRuleEvaluator",
    }
    improvers = {
        "qcsp-reassign": "search.reassign:Reassign",
        "qcsp-vnd": "search.descent:NeighbourhoodDescent",
        "qcsp-balance": "search.balancing:Balancing",
    }
    return (
        Lazy.all_of("problem", __name__, problems)
        | Lazy.all_of("evaluator", __name__, evaluators)
        | Lazy.all_of("algorithm", __name__, {"qcsp-beam": "search.beam:Beam"})
        | Lazy.all_of("improver", __name__, improvers)
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"qcsp": [shipped_presets("qcsp")], "qcsp-rules": [shipped_presets("qcsp-rules")]}
