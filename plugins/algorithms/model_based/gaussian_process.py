"""A Gaussian process over keys, with a length scale for each (Rasmussen and Williams, 2006)."""

import math

import numpy as np

from evoquay.core import Floats, KeyKinds

_SMALLEST_NOISE = 1e-8


class Features:
    """Keys as coordinates: a number as it is, and a category as one coordinate for each choice."""

    def __init__(self, kinds: KeyKinds) -> None:
        widths = np.where(kinds.is_category, kinds.levels, 1)
        self.key_of = np.repeat(np.arange(len(widths)), widths)
        self._choice = np.concatenate([np.arange(width) for width in widths])
        self._levels = np.where(kinds.is_category, kinds.levels, 0)[self.key_of]

    def __call__(self, keys: Floats) -> Floats:
        spread = keys[:, self.key_of]
        return np.where(self._levels, (np.floor(spread * self._levels) == self._choice) * 0.5, spread)


class GaussianProcess:
    """A Gaussian process with a Matérn 5/2 kernel.

    Each `fit` moves the scales and the noise a few steps up their posterior density.
    """

    def __init__(self, kinds: KeyKinds) -> None:
        self._features = Features(kinds)
        width = len(kinds.levels)
        # Scales grow with the root of the dimension (Hvarfner, Hellsten and Nardi, 2024).
        self._usual = np.append(np.full(width, math.log(0.35 * math.sqrt(width))), math.log(1e-4))
        self._doubt = np.append(np.full(width, 1.2), 4.0)
        self._logs, self._steps, self._signs = self._usual.copy(), np.full(width + 1, 0.2), np.zeros(width + 1)

    @property
    def scales(self) -> Floats:
        """For each key, the distance over which the function changes."""
        return np.exp(self._logs[:-1])

    def fit(self, keys: Floats, values: Floats, extent: Floats, steps: int) -> None:
        """Fit the process to `values`, which has a column for each output, tuning the scales for some `steps`.

        The outputs share the length scales, which count in units of `extent`.
        """
        features = self._features(keys)
        self._centre, self._extent = features.mean(axis=0), extent[self._features.key_of]
        features = (features - self._centre) / self._extent
        self._offset = values.mean(axis=0)
        values = values - self._offset
        for step in range(steps + 1):
            self._points = features / self.scales[self._features.key_of]
            distances = self._distances(self._points)
            decay = np.exp(-distances)
            similarity = (1 + distances * (1 + distances / 3)) * decay
            self._whitener, noise = _inverse_factor(similarity, math.exp(self._logs[-1]) + _SMALLEST_NOISE)
            self._weights = self._whitener.T @ (self._whitener @ values)
            self._variances = np.maximum((values * self._weights).mean(axis=0), 1e-300)
            if step < steps:
                self._climb((1 + distances) * decay, noise)

    def predict(self, keys: Floats) -> tuple[Floats, Floats]:
        """Predict the means and the standard deviations at the keys, each as (rows, outputs)."""
        features = (self._features(keys) - self._centre) / self._extent
        distances = self._distances(features / self.scales[self._features.key_of])
        similarity = (1 + distances * (1 + distances / 3)) * np.exp(-distances)
        unexplained = np.maximum(1 - ((similarity @ self._whitener.T) ** 2).sum(axis=1), 1e-12)
        return similarity @ self._weights + self._offset, np.sqrt(unexplained[:, None] * self._variances)

    def _distances(self, points: Floats) -> Floats:
        squares = (points**2).sum(axis=1)[:, None] + (self._points**2).sum(axis=1) - 2 * points @ self._points.T
        return np.sqrt(5 * np.maximum(squares, 0))

    def _climb(self, kernel_slopes: Floats, noise: float) -> None:
        """Tune the scales and the noise by one step of Rprop (Riedmiller and Braun, 1993)."""
        weights, points = self._weights, self._points
        misfit = weights @ (weights / self._variances).T - weights.shape[1] * (self._whitener.T @ self._whitener)
        pulls = misfit * kernel_slopes
        by_feature = 5 / 3 * (pulls.sum(axis=1) @ points**2 - (points * (pulls @ points)).sum(axis=0))
        slopes = np.append(np.bincount(self._features.key_of, by_feature), noise * misfit.trace() / 2)
        signs = np.sign(slopes - (self._logs - self._usual) / self._doubt**2)
        self._steps = np.clip(self._steps * np.where(signs * self._signs < 0, 0.5, 1.2), 0.03, 0.4)
        self._logs, self._signs = np.clip(self._logs + signs * self._steps, self._usual - 9, self._usual + 10), signs


def _inverse_factor(similarity: Floats, noise: float) -> tuple[Floats, float]:
    """The inverse Cholesky factor of `similarity` with noise on its diagonal, and the noise that this took.

    With the inverse of the matrix itself, a small variance would be all rounding error.
    """
    while True:
        try:
            return np.linalg.inv(np.linalg.cholesky(similarity + noise * np.eye(len(similarity)))), noise
        except np.linalg.LinAlgError:
            if not noise < len(similarity):
                raise
            noise *= 10
