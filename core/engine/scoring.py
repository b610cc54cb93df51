"""Calling an evaluator: in pieces short enough to stop in, and with its answer checked."""

from collections.abc import Callable
from typing import Any

import numpy as np

from evoquay.core.contracts.evaluator import Evaluator, Scores
from evoquay.core.contracts.population import Genomes, Ints, Population
from evoquay.core.engine.clock import Stopwatch
from evoquay.core.errors import RunError

_PIECE_SECONDS = 0.01


class Scorer:
    """Scores batches with one bound evaluator."""

    def __init__(self, evaluator: Evaluator[Any]) -> None:
        self.evaluator = evaluator
        self._signs = np.array([float(objective.sign) for objective in evaluator.objectives])
        self._piece = 1

    def score(self, genomes: Genomes, out_of_time: Callable[[], bool]) -> tuple[Population, Ints]:
        """The scored genomes and the evaluations that each took; only the first ones if time runs out."""
        pieces: list[tuple[Population, Ints]] = []
        done = 0
        while done < len(genomes) and not (pieces and out_of_time()):
            piece, watch = np.ascontiguousarray(genomes[done : done + self._piece]), Stopwatch()
            pieces.append(self._score_piece(piece))
            done += len(piece)
            fits_in_time = int(len(piece) * _PIECE_SECONDS / max(watch(), 1e-6))
            self._piece = max(1, min(fits_in_time, max(self._piece, 16 * len(piece))))
        if len(pieces) == 1:
            return pieces[0]
        return Population.join(*(scored for scored, _ in pieces)), np.concatenate([n for _, n in pieces])

    def _score_piece(self, genomes: Genomes) -> tuple[Population, Ints]:
        answer = self.evaluator.evaluate(genomes)
        values, violation, evaluations = answer if isinstance(answer, Scores) else Scores(answer)
        count, width = len(genomes), len(self._signs)
        values = np.asarray(values, dtype=np.float64)
        if values.shape != (count, width) and (width > 1 or values.shape != (count,)):
            raise RunError(f"{self.evaluator} must return scores of shape ({count}, {width}), not {values.shape}")
        costs = values.reshape(count, width) * self._signs
        violation = np.zeros(count) if violation is None else np.maximum(violation, 0.0)
        if not np.isfinite(costs.sum() + violation.sum()):
            failed = ~(np.isfinite(costs).all(axis=1) & np.isfinite(violation))
            costs[failed] = violation[failed] = np.inf
        spent = np.ones(count, np.int64) if evaluations is None else evaluations
        return Population(genomes, costs, violation), spent
