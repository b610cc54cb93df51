"""Validating an evaluator's compiled moves, and measuring their speed, once for each run."""

import inspect
import time
from dataclasses import dataclass
from typing import cast

import numpy as np

from evoquay.core import Context, HasMoves, Moves, RunError
from evoquay.operators.local_search.moves.steps import Steps, Walk, steps_for
from evoquay.representations.kernels.jit import is_compiled

_ARGUMENTS = {
    "change": "data, genome, item, option",
    "make": "data, genome, item, option",
    "begin": "data, genome",
    **dict.fromkeys(["focus", "option_of", "take_out"], "data, genome, item"),
}
_EVALUATIONS_TIMED = 500


@dataclass
class CompiledMoves:
    """An evaluator's moves and the steps compiled from them. `rate` is their evaluations a second, once measured."""

    moves: Moves
    steps: Steps
    rate: float = 0.0

    def evaluations_in(self, seconds: float, walk: Walk) -> float:
        """Estimate how many evaluations fit in this time, since a kernel has no clock. The first call times them."""
        if not self.rate:
            items = 1 + _EVALUATIONS_TIMED // walk.options
            self.steps.price_all(self.moves.data, walk, 0)  # which compiles it
            began = time.perf_counter()
            self.steps.price_all(self.moves.data, walk, items)
            self.rate = items * walk.options / max(1e-7, time.perf_counter() - began)
        return self.rate * seconds


def compiled_moves_of(context: Context) -> CompiledMoves:
    """Return the checked moves of the context's evaluator. They are cached on it, and left out of checkpoints."""
    cached = vars(context.evaluator)
    if "_compiled_moves" not in cached:
        moves = cast(HasMoves, context.evaluator).compiled_moves()
        if fault := _fault(moves):
            raise RunError(f"in the compiled moves of {context.evaluator}, {fault}")
        cached["_compiled_moves"] = CompiledMoves(moves, steps_for(moves))
    return cached["_compiled_moves"]


def _fault(moves: object) -> str | None:
    if not isinstance(moves, Moves):
        return "the result must be a `Moves`"
    if not all(isinstance(count, int | np.integer) and count > 0 for count in (moves.items, moves.options)):
        return "`items` and `options` must be whole numbers from 1"
    if isinstance(moves.data, list | dict):
        return "`data` must be an array, or a named tuple of arrays and numbers"
    for name, arguments in _ARGUMENTS.items():
        if (function := getattr(moves, name)) is not None:
            if not is_compiled(function):
                return f"`{name}` must be a function that is marked with `@helper`"
            if len(inspect.signature(function).parameters) != len(arguments.split()):
                return f"`{name}` must take ({arguments})"
    return None
