"""The Pareto fronts of pymoo's test problems, without the downloads that pymoo would make for some."""

import inspect
import math
from contextlib import suppress
from itertools import count, product
from typing import Any
from unittest.mock import patch

import numpy as np

from evoquay.core import Floats

_POINTS = 500
_OPTIMAL_DISTANCE_GENES = {"DTLZ5": 0.5, "DTLZ6": 0.0, "DTLZ7": 0.0}


def true_front(problem: Any) -> Floats | None:
    """Points on the front, perhaps with dominated ones among them; None if it is known only from a file."""
    name = type(problem).__name__
    if name in _OPTIMAL_DISTANCE_GENES:
        positions = _grid(problem.n_obj - 1 if name == "DTLZ7" else 1)
        rest = np.full((len(positions), problem.n_var - positions.shape[1]), _OPTIMAL_DISTANCE_GENES[name])
        return problem.evaluate(np.hstack([positions, rest]), return_values_of=["F"])
    if name.startswith("WFG"):
        return problem.S * _wfg_shape(name, problem.n_obj)
    takes_directions = "ref_dirs" in inspect.signature(problem._calc_pareto_front).parameters
    with suppress(Exception), np.errstate(all="ignore"), patch("pymoo.util.remote.Remote.load", side_effect=OSError):
        front = problem.pareto_front(**({"ref_dirs": _directions(problem.n_obj)} if takes_directions else {}))
        return front if np.shape(front)[1:] == (problem.n_obj,) and np.isfinite(front).all() else None
    return None


def _wfg_shape(name: str, objectives: int) -> Floats:
    """The shape functions of Huband, Hingston, Barone and While (2006)."""
    if name not in ("WFG1", "WFG2", "WFG3"):
        directions = _directions(objectives)
        return directions / np.linalg.norm(directions, axis=1, keepdims=True)
    if name == "WFG3":  # a line, on which all positions but the first are one half
        positions = np.hstack([_grid(1), np.full((len(_grid(1)), objectives - 2), 0.5)])
        rising, falling = positions, 1 - positions
    else:
        positions = _grid(objectives - 1)
        rising, falling = 1 - np.cos(positions * np.pi / 2), 1 - np.sin(positions * np.pi / 2)
    ones, first = np.ones((len(positions), 1)), positions[:, 0]
    shape = (np.hstack([ones, np.cumprod(rising, axis=1)]) * np.hstack([falling, ones]))[:, ::-1].copy()
    if name == "WFG1":
        shape[:, -1] = 1 - first - np.cos(10 * np.pi * first + np.pi / 2) / (10 * np.pi)
    elif name == "WFG2":
        shape[:, -1] = 1 - first * np.cos(5 * np.pi * first) ** 2
    return shape


def _grid(dimensions: int) -> Floats:
    """Points that fill the unit cube; at random where even a coarse grid would be too large."""
    steps = math.floor((4 * _POINTS) ** (1 / dimensions))
    if steps < 6:
        return np.vstack([np.eye(dimensions), np.random.default_rng(0).random((4 * _POINTS, dimensions))])
    return np.array(list(product(np.linspace(0, 1, steps), repeat=dimensions)))


def _directions(objectives: int) -> Floats:
    """Return evenly spread reference directions, by the method of Das and Dennis (1998)."""
    from pymoo.util.ref_dirs import get_reference_directions

    partitions = next(each for each in count(1) if math.comb(each + objectives - 1, each) >= _POINTS)
    return get_reference_directions("das-dennis", objectives, n_partitions=partitions)
