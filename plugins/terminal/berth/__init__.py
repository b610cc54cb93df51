"""Berth allocation with quay cranes."""

from pathlib import Path

from evoquay.core import Lazy, hookimpl, shipped_presets


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    problems = {"bacap": "problem:BerthsWithCraneCounts", "bacasp": "problem:BerthsWithNamedCranes"}
    evaluators = {
        "berth-keys": "evaluators.keys:KeysEvaluator",
        "berth-placement": "evaluators.placement:PlacementEvaluator",
    }
    improvers = {
        "berth-idle-cranes": "search.idle_cranes:IdleCranes",
        "berth-annealing": "search.annealing:BerthAnnealing",
        "berth-ruin": "search.ruin:RuinAndRecreate",
        "berth-push": "search.ruin:Pushing",
        "berth-matheuristic": "search.matheuristic:Matheuristic",
    }
    return (
        Lazy.all_of("problem", __name__, problems)
        | Lazy.all_of("evaluator", __name__, evaluators)
        | Lazy.all_of("crossover", __name__, {"berth-windows": "search.windows:WindowCrossover"})
        | Lazy.all_of("improver", __name__, improvers)
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    return {"bacap": [shipped_presets("bacap")], "bacasp": [shipped_presets("bacasp"), shipped_presets("bacap")]}
