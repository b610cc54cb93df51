"""Berth allocation with quay cranes."""

from importlib.resources import files
from pathlib import Path

from evoquay.core import Crossover, Evaluator, Improver, Lazy, Problem, hookimpl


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
        Lazy.all_of(Problem, __name__, problems)
        | Lazy.all_of(Evaluator, __name__, evaluators)
        | Lazy.all_of(Crossover, __name__, {"berth-windows": "search.windows:WindowCrossover"})
        | Lazy.all_of(Improver, __name__, improvers)
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    presets = Path(str(files("evoquay.configs"))) / "presets"
    return {"bacap": [presets / "bacap"], "bacasp": [presets / "bacasp", presets / "bacap"]}
