"""Several objectives, beside pymoo's NSGA-II, NSGA-III and MOEA/D, scored by IGD+ (Ishibuchi and others, 2015)."""

import itertools
from functools import cache
from typing import Any

import numpy as np

from benchmarks.trials import OURS

RIVALS_NEED_EVOQUAY = True
_EVALUATIONS = 20_000
_POINTS = 100
_SEEDS = 1, 2
_PROBLEMS = [
    *((f"zdt{number}", 2) for number in (1, 2, 3, 4, 6)),
    *itertools.product(("dtlz1", "dtlz2", "dtlz4"), (3, 5, 8)),
    *itertools.product(("wfg4", "wfg6", "wfg9"), (2, 3, 5, 8)),
]
SOLVERS = OURS, "NSGA-II", "NSGA-III", "MOEA/D"


def problem_of(name: str, objectives: int) -> Any:
    """With the numbers of variables that their authors advise."""
    from pymoo.problems import get_problem

    if name.startswith("zdt"):
        return get_problem(name)
    if name.startswith("dtlz"):
        return get_problem(name, n_obj=objectives, n_var=objectives + (4 if name == "dtlz1" else 9))
    positions = max(4, 2 * (objectives - 1))
    return get_problem(name, n_obj=objectives, k=positions, n_var=positions + 20)


def distance(name: str, costs: Any) -> float:
    """IGD+ from the true front, which is scaled to reach 1 in each objective."""
    import moocore

    objectives = costs.shape[1]
    if name.startswith("zdt"):
        return float(moocore.igd_plus(costs, problem_of(name, 2).pareto_front(1000)))
    front = np.random.default_rng(0).dirichlet(np.ones(objectives), 5000)
    if name != "dtlz1":
        front /= np.linalg.norm(front, axis=1, keepdims=True)
    reach = 2 * np.arange(1, objectives + 1) if name.startswith("wfg") else 0.5 if name == "dtlz1" else 1
    return float(moocore.igd_plus(costs / reach, front))


@cache
def _directions(objectives: int) -> Any:
    from pymoo.util.ref_dirs import get_reference_directions

    return get_reference_directions("energy", objectives, _POINTS, seed=1)


def _rival(solver: str, objectives: int) -> Any:
    from pymoo.algorithms.moo.moead import MOEAD
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.nsga3 import NSGA3

    if solver == "MOEA/D":
        return MOEAD(_directions(objectives), n_neighbors=15, prob_neighbor_mating=0.7)
    return NSGA2(pop_size=_POINTS) if solver == "NSGA-II" else NSGA3(_directions(objectives), pop_size=_POINTS)


def trials() -> list[dict[str, Any]]:
    grid = itertools.product(_SEEDS, _PROBLEMS, SOLVERS)
    return [{"solver": solver, "name": name, "objectives": count, "seed": seed} for seed, (name, count), solver in grid]


def measure(solver: str, name: str, objectives: int, seed: int) -> float:
    """IGD+ of our front. For a rival, the better of its last population and of a front that is kept as ours is."""
    problem = problem_of(name, objectives)
    if solver == OURS:
        import evoquay

        found = evoquay.minimize(problem, evaluations=_EVALUATIONS, seed=seed)
        return distance(name, np.array([point.values for point in found.front]))
    import moocore
    from pymoo.optimize import minimize

    from evoquay.core import thinned

    seen: list[Any] = []
    problem.callback = lambda _, outputs: seen.extend(np.atleast_2d(outputs["F"]))
    result = minimize(problem, _rival(solver, objectives), ("n_eval", _EVALUATIONS), seed=seed)
    front = np.empty((0, objectives))
    for first in range(0, len(seen), _POINTS):
        front = moocore.filter_dominated(np.vstack([front, seen[first : first + _POINTS]]))
        front = front[thinned(front, _POINTS)] if len(front) > 2 * _POINTS else front
    return min(distance(name, result.pop.get("F")), distance(name, front[thinned(front, _POINTS)]))
