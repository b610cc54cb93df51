"""Mixed variables, beside Optuna's TPE and CatCMAwM."""

import itertools
from typing import Any

import numpy as np

from benchmarks.functions.mixed_functions import FUNCTIONS, Mixed
from benchmarks.trials import OURS

KEEPS_RIVAL_RUNS = True
BUDGETS = 200, 2000
_SEEDS = {200: range(1, 8), 2000: range(1, 4)}


def _default(mixed: Mixed, evaluations: int, seed: int, algorithm: Any = OURS) -> float:
    import evoquay as eq

    kinds = (
        {f"real{number}": eq.Real(*bounds) for number, bounds in enumerate(mixed.reals)},
        {f"integer{number}": eq.Integer(*bounds) for number, bounds in enumerate(mixed.integers)},
        {f"category{number}": eq.Categorical(list(range(count))) for number, count in enumerate(mixed.categories)},
    )

    def value(x: dict[str, Any]) -> float:
        return _value(mixed, *([x[name] for name in names] for names in kinds))

    space = kinds[0] | kinds[1] | kinds[2]
    return eq.minimize(value, space, algorithm=algorithm, evaluations=evaluations, seed=seed).value


def _tpe(mixed: Mixed, evaluations: int, seed: int) -> float:
    import optuna

    def value(trial: Any) -> float:
        return _value(
            mixed,
            [trial.suggest_float(f"real{number}", *bounds) for number, bounds in enumerate(mixed.reals)],
            [trial.suggest_int(f"integer{number}", *bounds) for number, bounds in enumerate(mixed.integers)],
            [trial.suggest_categorical(f"category{number}", range(n)) for number, n in enumerate(mixed.categories)],
        )

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(value, n_trials=evaluations)
    return study.best_value


def _catcma(mixed: Mixed, evaluations: int, seed: int) -> float:
    """It starts again whenever it says that it should stop."""
    from cmaes import CatCMAwM

    wholes = [list(range(low, high + 1)) for low, high in mixed.integers]
    values: list[float] = []
    optimizer = None
    while len(values) < evaluations:
        if optimizer is None or optimizer.should_stop():
            optimizer = CatCMAwM(mixed.reals, wholes, mixed.categories or None, seed=seed + 1000 * len(values))
        asked = [optimizer.ask() for _ in range(optimizer.population_size)]
        values += [_value(mixed, each.x, each.z, each.c.argmax(axis=1) if mixed.categories else []) for each in asked]
        optimizer.tell(list(zip(asked, values[-len(asked) :], strict=True)))
    return min(values[:evaluations])


def _value(mixed: Mixed, reals: Any, integers: Any, categories: Any) -> float:
    return mixed.value(np.array(reals, float), np.array(integers, int), np.array(categories, int))


SOLVERS = {OURS: _default, "TPE": _tpe, "CatCMAwM": _catcma}


def trials() -> list[dict[str, Any]]:
    return [
        {"solver": solver, "function": function, "evaluations": evaluations, "seed": seed}
        for evaluations in BUDGETS
        for seed, function, solver in itertools.product(_SEEDS[evaluations], FUNCTIONS, SOLVERS)
    ]


def measure(solver: str, function: str, evaluations: int, seed: int) -> float:
    """The least value found."""
    return SOLVERS[solver](FUNCTIONS[function](np.random.default_rng(seed)), evaluations, seed)
