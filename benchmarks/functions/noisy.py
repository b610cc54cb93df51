"""BBOB functions in 5 variables with noise added, scored by the true value of the point that is returned."""

import itertools
from typing import Any

import numpy as np

from benchmarks.trials import OURS

KEEPS_RIVAL_RUNS = True
FUNCTIONS = {1: "sphere", 7: "step ellipsoid", 8: "Rosenbrock", 10: "ellipsoid", 14: "different powers", 17: "Schaffer"}
_DIMENSION, _EVALUATIONS = 5, 5000
_INSTANCES = range(1, 6)
_NOISES = {
    "added": lambda rise, normal: rise + normal,
    "multiplied": lambda rise, normal: rise * np.exp(0.5 * normal),
}


def _default(function: Any, seed: int, algorithm: Any = OURS) -> Any:
    import evoquay

    space = [(-5, 5)] * _DIMENSION
    # One call is kept for the fresh value that `minimize` reports.
    return evoquay.minimize(function, space, algorithm=algorithm, noisy=True, evaluations=_EVALUATIONS - 1, seed=seed).x


def _bipop(function: Any, seed: int, *, handles_noise: bool = False) -> Any:
    """Under noise, its documentation advises the mean of the distribution in place of the best sample."""
    import cma

    rng = np.random.default_rng(seed)
    options = {"bounds": [-5, 5], "seed": seed, "verbose": -9, "maxfevals": _EVALUATIONS}
    handler = cma.NoiseHandler(_DIMENSION, maxevals=[1, 1, 30]) if handles_noise else None
    _, strategy = cma.fmin2(
        function, lambda: rng.uniform(-4, 4, _DIMENSION), 2, options, restarts=9, bipop=True, noise_handler=handler
    )
    return strategy.result.xbest, strategy.result.xfavorite


def _one_large_run(function: Any, seed: int) -> Any:
    import cma

    options = {"bounds": [-5, 5], "seed": seed, "verbose": -9, "maxfevals": _EVALUATIONS, "popsize": 50}
    _, strategy = cma.fmin2(function, np.random.default_rng(seed).uniform(-4, 4, _DIMENSION), 2, options)
    return strategy.result.xbest, strategy.result.xfavorite


SOLVERS = {
    OURS: lambda function, seed: [_default(function, seed)],
    "BIPOP": _bipop,
    "BIPOP with noise handling": lambda function, seed: _bipop(function, seed, handles_noise=True),
    "CMA-ES of 50": _one_large_run,
}


def trials() -> list[dict[str, Any]]:
    grid = itertools.product(_INSTANCES, _NOISES, FUNCTIONS, SOLVERS)
    return [
        {"solver": solver, "function": function, "noise": noise, "instance": instance}
        for instance, noise, function, solver in grid
    ]


def measure(solver: str, function: int, noise: str, instance: int) -> float:
    """How far the true value lies above the optimum. Of a rival's best sample and its mean, the better counts."""
    import ioh

    problem, rng = ioh.get_problem(function, instance, _DIMENSION), np.random.default_rng(instance)

    def rise(x: Any) -> float:
        return problem(x) - problem.optimum.y

    points = SOLVERS[solver](lambda x: float(_NOISES[noise](rise(x), rng.normal())), 100 * instance + function)
    return min(map(rise, points))
