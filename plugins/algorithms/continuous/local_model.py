"""A model of a function near a Gaussian: a quadratic, with radial basis functions for what that misses."""

import numpy as np

from evoquay.core import Floats

_REACH = 2.0  # of a basis function, in the points' usual distance from the mean
_RIDGE = 1e-9


class LocalModel:
    """A surrogate model that interpolates the costs at the given points, which must be whitened."""

    def __init__(self, points: Floats, costs: Floats) -> None:
        self._scale = 1 / np.sqrt(max((points**2).sum(axis=1).mean(), 1e-30))
        self._points = points * self._scale
        self._lengths = (self._points**2).sum(axis=1)
        self._unit = abs(costs).max() or 1.0
        costs = costs / self._unit
        self._offset = costs.mean()
        similarity = self._similarity(self._points)
        similarity.flat[:: len(points) + 1] *= 1 + _RIDGE
        self._weights = np.linalg.solve(similarity, costs - self._offset)

    def __call__(self, points: Floats) -> Floats:
        return (self._similarity(points * self._scale) @ self._weights + self._offset) * self._unit

    def newton_point(self, point: Floats) -> Floats:
        """Take one Newton step from a point: return the minimum of the model's second-order expansion there."""
        point = point * self._scale
        offsets = point - self._points
        distances = np.sqrt((offsets**2).sum(axis=1)) / _REACH
        radial = self._weights * np.exp(-distances) / (3 * _REACH**2)
        quadratic = 2 * self._weights
        slope = (quadratic * (1 + self._points @ point)) @ self._points - (radial * (1 + distances)) @ offsets
        curvature = (self._points.T * quadratic) @ self._points + (offsets.T * radial) @ offsets / _REACH**2
        curvature.flat[:: len(point) + 1] -= radial @ (1 + distances)
        bends, axes = np.linalg.eigh(curvature)
        bends = np.maximum(abs(bends), 1e-9 * abs(bends).max() + 1e-300)
        return (point - axes @ (slope @ axes / bends)) / self._scale

    def _similarity(self, points: Floats) -> Floats:
        products = points @ self._points.T
        squares = (points**2).sum(axis=1)[:, None] + self._lengths - 2 * products
        distances = np.sqrt(np.maximum(squares, 0)) / _REACH
        return (1 + distances * (1 + distances / 3)) * np.exp(-distances) + (1 + products) ** 2
