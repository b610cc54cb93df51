"""SciPy's local methods as a stage."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal

import numpy as np

from evoquay.core import Budget, Context, Count, Evaluator, Population, clocks_paused, loading, warnings_ignored
from evoquay.plugins.algorithms.adapters.key_search import KeySearch, KeySolver
from evoquay.plugins.algorithms.continuous.folding import folded, unfolded
from evoquay.plugins.algorithms.continuous.sloped import Sloped, Stalled

_UNTIL_IT_STALLS = {
    "slsqp": {"ftol": 1e-30, "maxiter": 10**6},
    "l-bfgs-b": {"ftol": 0, "gtol": 0, "maxiter": 10**6, "maxfun": 10**9, "maxcor": 30},
    "nelder-mead": {"xatol": 1e-12, "fatol": np.inf, "maxiter": 10**9, "adaptive": True},
    "powell": {"xtol": 1e-8, "ftol": 1e-13, "maxiter": 10**6},
}


class ScipyLocal(KeySolver):
    """One of SciPy's local methods, on the real genes. A generation is one whole descent.

    It starts from the best solution that it is handed, or else at random. Slopes come from differences, whose step
    grows with the jitter or rounding that it measures.
    """

    method: Literal["slsqp", "l-bfgs-b", "nelder-mead", "powell"] = "slsqp"
    """`slsqp` follows the slopes of the objective and of each constraint, and `l-bfgs-b` suits hundreds of genes. The
    other two need no slopes. All but `slsqp` take a broken constraint as a penalty."""
    starts: Count | None = 1
    """The number of descents, after which it ends. All but the first start at random. With `null` there is no end."""

    @classmethod
    def is_worth_drawing(cls, evaluator: Evaluator[Any], budget: Budget) -> bool:
        return bool(evaluator.space.key_kinds.is_real.any())

    def objection(self, evaluator: Evaluator[Any]) -> str | None:
        reason = super().objection(evaluator)
        return reason or (None if evaluator.space.key_kinds.is_real.any() else f"finds no real in {evaluator.space}")

    def start(self, context: Context) -> "_Search":
        return _Search(self, context)


class _Search(KeySearch[ScipyLocal]):
    _descents = 0

    def advance(self) -> None:
        start = self.arrivals(1) or self.evaluate(self.context.rng.random((self.batch_size, self.width))).best()
        if np.isfinite(start.violation[0]):
            self._descents += 1
            self._descend(start)
        self.finished = self.settings.starts is not None and self._descents >= self.settings.starts

    def _descend(self, start: Population) -> None:
        with clocks_paused(), loading():
            from scipy.optimize import minimize
        function = Sloped(self, start, is_penalised=self.settings.method != "slsqp")
        descend = self._by_slopes if self.settings.method in ("slsqp", "l-bfgs-b") else self._without_slopes
        for is_second in (False, True):
            with suppress(Stalled), warnings_ignored():
                method = self.settings.method
                descend(partial(minimize, method=method, options=_UNTIL_IT_STALLS[method]), function, is_second)
            if not function.has_gained:
                return

    def _by_slopes(self, minimize: Callable[..., Any], function: Sloped, is_second: bool) -> None:
        """Central differences cost twice as much, and go on where forward ones are too rough."""
        point = function.begin(is_central=is_second, has_slopes=True)
        constraints = (
            [] if function.is_penalised else [{"type": "ineq", "fun": function.slack, "jac": function.slack_slopes}]
        )
        minimize(function.cost, point, jac=function.cost_slope, bounds=[(0, 1)] * len(point), constraints=constraints)

    def _without_slopes(self, minimize: Callable[..., Any], function: Sloped, is_second: bool) -> None:
        """Given bounds, these methods flatten against them and stay there."""
        point = unfolded(function.begin(is_central=False, has_slopes=False))
        minimize(lambda each: function.cost(folded(each)), point)
