"""Berth allocation with quay cranes."""

from importlib.resources import files
from pathlib import Path

from evoquay.core import Crossover, Evaluator, Improver, Lazy, Problem, hookimpl


@hookimpl
def evoquay_parts() -> dict[str, Lazy]:
    problems = {"bacap": "problem:BerthsWithCraneCounts", "bacasp": "problem:BerthsWithNamedCranes"}
    evaluators = {"berth-keys": "keys:KeysEvaluator", "berth-placement": "placement:PlacementEvaluator"}
    improvers = {
        "berth-idle-cranes": "idle_cranes:IdleCranes",
        "berth-annealing": "annealing:BerthAnnealing",
        "berth-ruin": "ruin:RuinAndRecreate",
        "berth-push": "ruin:Pushing",
        "berth-matheuristic": "matheuristic:Matheuristic",
    }
    return (
        Lazy.all_of(Problem, __name__, problems)
        | Lazy.all_of(Evaluator, __name__, evaluators)
        | Lazy.all_of(Crossover, __name__, {"berth-windows": "windows:WindowCrossover"})
        | Lazy.all_of(Improver, __name__, improvers)
    )


@hookimpl
def evoquay_presets() -> dict[str, list[Path]]:
    presets = Path(str(files("evoquay.configs"))) / "presets"
    return {"bacap": [presets / "bacap"], "bacasp": [presets / "bacasp", presets / "bacap"]}
