"""A search's genomes as a function of the real keys alone, with slopes from differences."""

from typing import Any

import numpy as np

from evoquay.core import Floats, Population
from evoquay.plugins.algorithms.adapters.key_search import KeySearch

_FORWARD_STEP = 1e-9
_CENTRAL_STEP = 1e-7
_FIRST_STEP = 3e4  # BFGS mends too long a step sooner than too short a one
_FIRST_STEP_AGAIN = 1e-4
_SAFETY = 1e-11  # in keys, inside each constraint, since the last step lands on either side of it
_PENALTY = 1e3
_PATIENCE = 4
_NO_GAIN = 1e-12


class Stalled(Exception):
    """The descent has stopped making progress."""


class Sloped:
    """Cost and constraints are scaled by their first slopes, so that no unit matters."""

    def __init__(self, search: KeySearch[Any], start: Population, *, is_penalised: bool) -> None:
        self._search, self._reals = search, np.flatnonzero(search.kinds.is_real)
        self.is_penalised = is_penalised or start.constraints is None
        self._start = self._best = start
        self._keys = search.keys_of(start)[0]

    @property
    def has_gained(self) -> bool:
        """Whether it has found anything better than its start."""
        return bool(self._best.beats(self._start)[0])

    def begin(self, *, is_central: bool, has_slopes: bool) -> Floats:
        """Prepare for a descent from the best point so far, and return that."""
        self._is_central, self._since_a_gain, self._merit = is_central, 0, np.inf
        self._point = self._search.keys_of(self._best)[0, self._reals]
        self._outputs, self._slopes = _outputs_of(self._best)[0], None
        self._origin = self._outputs[0]
        self._scales = abs(self._outputs) + (self._outputs == 0)
        if has_slopes:
            steepness = np.linalg.norm(self._slopes_at(self._point), axis=1)
            self._scales = np.where(steepness > 0, steepness, self._scales)
            self._scales[0] /= _FIRST_STEP_AGAIN if is_central else _FIRST_STEP
        return self._point.copy()

    def cost(self, point: Floats) -> float:
        outputs = self._outputs_at(point)
        penalty = _PENALTY * np.maximum(outputs[1:] / self._scales[1:], 0).sum() if self.is_penalised else 0
        return float(min((outputs[0] - self._origin) / self._scales[0] + penalty, 1e10))

    def cost_slope(self, point: Floats) -> Floats:
        slopes = self._slopes_at(point) / self._scales[:, None]
        return slopes[0] + _PENALTY * self.is_penalised * slopes[1:][self._outputs[1:] > 0].sum(axis=0)

    def slack(self, point: Floats) -> Floats:
        return -np.minimum(self._outputs_at(point)[1:] / self._scales[1:], 1e10) - _SAFETY

    def slack_slopes(self, point: Floats) -> Floats:
        return -self._slopes_at(point)[1:] / self._scales[1:, None]

    def _outputs_at(self, point: Floats) -> Floats:
        point = np.clip(point, 0, 1)
        if not np.array_equal(point, self._point):
            if not np.isfinite(point).all():
                raise Stalled
            # Workers that would be idle try other lengths of the same step.
            lengths = np.append(1, np.geomspace(0.1, 4, self._search.batch_size - 1))[:, None]
            points = np.where(lengths == 1, point, np.clip(self._point + lengths * (point - self._point), 0, 1))
            self._point, self._outputs, self._slopes = point, self._scored(points)[0], None
        return self._outputs

    def _slopes_at(self, point: Floats) -> Floats:
        """(outputs, reals)."""
        outputs, point = self._outputs_at(point), self._point
        if self._slopes is None:
            self._watch_progress(outputs)
            step = _CENTRAL_STEP if self._is_central else _FORWARD_STEP
            if self._is_central:
                above, below = np.minimum(point + step, 1), np.maximum(point - step, 0)
                ups, downs = np.split(self._scored(np.vstack([_each_moved(point, to) for to in (above, below)])), 2)
            else:
                above, below = np.where(point + step <= 1, point + step, point - step), point
                ups, downs = self._scored(_each_moved(point, above)), outputs
            with np.errstate(invalid="ignore", over="ignore"):
                self._slopes = np.nan_to_num((ups - downs).T / (above - below), posinf=0, neginf=0)
        return self._slopes

    def _watch_progress(self, outputs: Floats) -> None:
        merit = outputs[0] + np.maximum(outputs[1:] / self._scales[1:], 0).sum() * self._scales[0]
        has_moved = not abs(merit - self._merit) <= _NO_GAIN * abs(merit)
        self._since_a_gain, self._merit = 0 if has_moved else self._since_a_gain + 1, merit
        if self._since_a_gain >= _PATIENCE or not np.isfinite(merit):
            raise Stalled

    def _scored(self, points: Floats) -> Floats:
        search = self._search
        keys = np.tile(self._keys, (search.whole_batches(len(points)), 1))
        keys[: len(points), self._reals] = points
        keys[len(points) :, self._reals] = search.context.rng.random((len(keys) - len(points), len(self._reals)))
        scored = search.evaluate(keys)
        self._best = Population.join(self._best, scored).best()
        return _outputs_of(scored)[: len(points)]


def _each_moved(point: Floats, to: Floats) -> Floats:
    return np.where(np.eye(len(point), dtype=bool), to, point)


def _outputs_of(scored: Population) -> Floats:
    """The cost, and then the constraints."""
    outputs = np.hstack([scored.costs, scored.constraint_columns()])
    return np.where(np.isfinite(scored.violation)[:, None], outputs, np.inf)
