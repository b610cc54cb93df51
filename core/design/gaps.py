"""Runs on one instance with one seed, as gaps to the best of them; and the lead of one candidate over another."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evoquay.core.contracts.population import Floats
from evoquay.core.engine.job import Result
from evoquay.core.results.indicators import FrontScale

_ROUNDING = 1e-12
_INFEASIBLE = 100.0  # behind the worst feasible run


def compared_by(result: Result) -> Any:
    """The front, or the one objective."""
    return result.front or result.objectives[next(iter(result.ranked_by))]


def gaps_among(values: Sequence[Any], directions: dict[str, str]) -> Floats:
    """In per cent while small. Large ones grow like a logarithm, so that one wild run does not decide a mean."""
    is_feasible = np.array([value is not None for value in values])
    gaps = np.zeros(len(values))
    if is_feasible.any():
        costs = _costs([value for value in values if value is not None], directions)
        best = costs.min()
        unit = max(abs(best) or min(abs(costs[costs != 0]), default=1), 1e-150 * abs(costs).max())
        excess = costs / unit - best / unit
        gaps[is_feasible] = 100 * np.arcsinh(np.where(excess > _ROUNDING, excess, 0))
        gaps[~is_feasible] = gaps.max() + _INFEASIBLE
    return gaps


def _costs(values: list[Any], directions: dict[str, str]) -> Floats:
    if len(directions) == 1:
        return np.array(values, float) * (-1 if "max" in directions.values() else 1)
    fronts = [np.array(front, float) for front in values]
    scale = FrontScale.of(fronts, directions)
    return -np.array([scale.hypervolume(front) for front in fronts])


class Lead(NamedTuple):
    """The mean of paired differences in gap, with its standard error."""

    mean: float
    error: float
    runs: int

    @staticmethod
    def of(gaps: Floats, rival_gaps: Floats) -> "Lead":
        """Positive if the first is the better."""
        leads = rival_gaps - gaps
        error = leads.std(ddof=1) / math.sqrt(len(leads)) if len(leads) > 1 else math.inf
        return Lead(float(leads.mean()), float(error) * (error > _ROUNDING), len(leads))

    def is_real(self, level: float) -> bool:
        """By a one-sided paired t-test."""
        from scipy.special import stdtrit

        return self.runs > 1 and self.mean > stdtrit(self.runs - 1, 1 - level) * self.error
