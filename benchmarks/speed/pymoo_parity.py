"""The hypervolume of our `nsga2` and `spea2` beside pymoo's own, with equal settings and evaluations.

Our result is an archive, here no larger than the population; pymoo's is the front of its last population.
"""

import statistics
from tempfile import TemporaryDirectory

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy.stats import mannwhitneyu

import evoquay
from evoquay.core import Floats

FUNCTIONS = ("zdt1", "dtlz2")
ALGORITHMS = {"nsga2": NSGA2, "spea2": SPEA2}
POPULATION = 50
EVALUATIONS = 4000
SEEDS = 30
CROSSOVER_RATE, CROSSOVER_ETA = 0.9, 15
MUTATION_RATE, MUTATION_ETA = 0.6, 20
REFERENCE = 1.1  # in each objective; both true fronts lie within 0 and 1


def measure() -> pd.DataFrame:
    """One row for each function and algorithm."""
    seeds = list(range(1, SEEDS + 1))
    rows = []
    for function in FUNCTIONS:
        for algorithm in ALGORITHMS:
            ours = [_hypervolume(front) for front in _our_fronts(function, algorithm, seeds)]
            theirs = [_hypervolume(_pymoo_front(function, algorithm, seed)) for seed in seeds]
            rows.append(
                {
                    "Function": function.upper(),
                    "Algorithm": algorithm,
                    "Our hypervolume (sd)": _summary(ours),
                    "pymoo's hypervolume (sd)": _summary(theirs),
                    "Mann-Whitney p": f"{mannwhitneyu(ours, theirs).pvalue:.2g}",
                }
            )
    return pd.DataFrame(rows)


def _our_fronts(function: str, algorithm: str, seeds: list[int]) -> list[Floats]:
    settings = {
        "type": algorithm,
        "population": POPULATION,
        "crossover": {"type": "sbx", "eta": CROSSOVER_ETA},
        "crossover_rate": CROSSOVER_RATE,
        "mutation": {"type": "polynomial", "eta": MUTATION_ETA},
        "mutation_rate": MUTATION_RATE,
    }
    spec = {
        "problem": {"type": "function", "function": function},
        "algorithms": {algorithm: settings},
        "budget": {"evaluations": EVALUATIONS},
        "seeds": seeds,
        "front_size": POPULATION,
    }
    with TemporaryDirectory() as folder:
        results = evoquay.run(spec, folder)
        fronts = [results.plan(seed=seed)["front"] for seed in seeds]
    return [np.array([list(plan["objectives"].values()) for plan in front]) for front in fronts]


def _pymoo_front(function: str, algorithm: str, seed: int) -> Floats:
    crossover = SBX(prob=CROSSOVER_RATE, eta=CROSSOVER_ETA)
    mutation = PM(prob=MUTATION_RATE, eta=MUTATION_ETA, at_least_once=True)  # as ours, which always moves a gene
    solver = ALGORITHMS[algorithm](pop_size=POPULATION, crossover=crossover, mutation=mutation)
    front: Floats = minimize(get_problem(function), solver, ("n_eval", EVALUATIONS), seed=seed).F
    return front


def _hypervolume(front: Floats) -> float:
    return float(moocore.hypervolume(front, ref=[REFERENCE] * front.shape[1]))


def _summary(values: list[float]) -> str:
    return f"{statistics.fmean(values):.4f} ({statistics.stdev(values):.4f})"
