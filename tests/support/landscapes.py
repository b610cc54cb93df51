"""Functions with a known least value of 0, away from the centre of their space. Each takes a batch."""

import numpy as np

import evoquay


def optimum(width):
    return np.random.default_rng(width).uniform(-4, 4, width)


def rotated_ellipsoid(x):
    width = x.shape[1]
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(width, width)))[0]
    return ((x - optimum(width)) @ rotation) ** 2 @ np.logspace(0, 4, width)


def rastrigin(x):
    x = x - optimum(x.shape[1])
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def search(function, width, algorithm, evaluations, **keywords):
    space = [(-5, 5)] * width if isinstance(width, int) else width
    return evoquay.minimize(function, space, algorithm=algorithm, evaluations=evaluations, batch=True, **keywords)
