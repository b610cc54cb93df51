"""Repairing a choice of items, and moves that end with a repair.

The linear relaxation gives each limit a price, and an item's worth is its value over its priced weights (Pirkul, 1987).
Items whose worth is near 1 are the core: good plans differ mostly in those (Puchinger, Raidl and Pferschy, 2010).
"""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints, Moves, clocks_paused
from evoquay.plugins.classic.knapsack.instance import Goods
from evoquay.representations import helper, kernel

_CORE = 30
_MOST_WEIGHTS_FOR_EXACT_PRICES = 300_000  # the simplex method takes ten seconds on the largest knapsack
_SMOOTHING = 0.01  # of the mean value
_DESCENT_EVALUATIONS = 60


class Packing(NamedTuple):
    """A knapsack as arrays for kernels. `room` is what is left of each limit, and moves are tried on `trial`."""

    values: Ints
    value_scale: int
    weights: Ints  # (items, limits)
    limits: Ints
    by_worth: Ints  # the best first
    core: Ints
    room: Ints
    trial: Ints
    trial_room: Ints


def packing_of(goods: Goods) -> Packing:
    """Build the arrays, ranking the items by the prices of the linear relaxation."""
    prices = (
        _exact_prices(goods) if goods.weights.size <= _MOST_WEIGHTS_FOR_EXACT_PRICES else _approximate_prices(goods)
    )
    priced = prices @ goods.weights
    by_worth = np.argsort(-goods.values / (priced + 1e-9), kind="stable")
    core = np.argsort(abs(goods.values - priced), kind="stable")[:_CORE]
    scratch = (np.zeros_like(each) for each in (goods.limits, goods.values, goods.limits))
    return Packing(goods.values, goods.value_scale, goods.weights.T.copy(), goods.limits, by_worth, core, *scratch)


def _exact_prices(goods: Goods) -> Floats:
    with clocks_paused():
        from scipy.optimize import linprog
    relaxed = linprog(-goods.values, A_ub=goods.weights, b_ub=goods.limits, bounds=(0, 1))
    return abs(relaxed.ineqlin.marginals) if relaxed.success else 1 / np.maximum(goods.limits, 1)


def _approximate_prices(goods: Goods) -> Floats:
    """Minimise the relaxation's dual, with its corners rounded: the limits' price plus each item's surplus."""
    with clocks_paused():
        from scipy.optimize import minimize
        from scipy.special import expit
    units = np.maximum(goods.weights.mean(axis=1), 1e-9) * len(goods.limits)
    values, weights = goods.values / max(goods.values.mean(), 1e-9), goods.weights / units[:, None]
    limits = goods.limits / units

    def dual(prices: Floats) -> tuple[float, Floats]:
        surplus = (values - prices @ weights) / _SMOOTHING
        return limits @ prices + _SMOOTHING * np.logaddexp(0, surplus).sum(), limits - weights @ expit(surplus)

    bounds, options = [(0, None)] * len(limits), {"maxfun": _DESCENT_EVALUATIONS}
    found = minimize(dual, np.ones(len(limits)), jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return found.x / units * goods.values.mean()


def exchanges(packing: Packing) -> Moves:
    """Build the compiled moves: an item goes in or out, in exchange for one of the core or, as last option, alone."""
    own = packing._replace(room=packing.room.copy())
    return Moves(own, len(packing.values), len(packing.core) + 1, _change, _make, _repair)


@kernel
def repair_all(packing: Packing, choices: Ints) -> Floats:
    """Repair each choice of items in place, and return their values."""
    values = np.zeros(len(choices))
    for row, taken in enumerate(choices):
        _repair(packing, taken)
        value = 0
        for item in range(len(taken)):
            value += taken[item] * packing.values[item]
        values[row] = value / packing.value_scale
    return values


@helper
def _repair(packing: Packing, taken: Ints) -> None:
    for limit in range(len(packing.room)):
        packing.room[limit] = packing.limits[limit]
    for item in range(len(taken)):
        if taken[item]:
            for limit in range(len(packing.room)):
                packing.room[limit] -= packing.weights[item, limit]
    _drop_and_add(packing, taken, packing.room, -1, -1)


@helper
def _drop_and_add(packing: Packing, taken: Ints, room: Ints, last: int, also_last: int) -> int:
    """Drop the items of least worth until the rest fit, and add those of most worth that do (Chu and Beasley, 1998).

    Two items may be named to come last in both. Returns the gain in value.
    """
    gain, rank = 0, len(taken)
    while rank and _is_overfull(room):
        rank -= 1
        item = packing.by_worth[rank]
        if taken[item] and item != last and item != also_last:
            gain += _flip(packing, taken, room, item)
    for item in (last, also_last):
        if item >= 0 and taken[item] and _is_overfull(room):
            gain += _flip(packing, taken, room, item)
    for item in packing.by_worth:
        if not taken[item] and _fits(packing, room, item) and item != last and item != also_last:
            gain += _flip(packing, taken, room, item)
    for item in (last, also_last):
        if item >= 0 and not taken[item] and _fits(packing, room, item):
            gain += _flip(packing, taken, room, item)
    return gain


@helper
def _change(packing: Packing, taken: Ints, item: int, option: int) -> float:
    other = packing.core[option] if option < len(packing.core) else -1
    if other >= 0 and taken[other] == taken[item]:
        return np.inf
    for each in range(len(taken)):
        packing.trial[each] = taken[each]
    for limit in range(len(packing.room)):
        packing.trial_room[limit] = packing.room[limit]
    gain = _exchange(packing, packing.trial, packing.trial_room, item, other)
    return np.inf if packing.trial[item] == taken[item] else -gain / packing.value_scale


@helper
def _make(packing: Packing, taken: Ints, item: int, option: int) -> None:
    _exchange(packing, taken, packing.room, item, packing.core[option] if option < len(packing.core) else -1)


@helper
def _exchange(packing: Packing, taken: Ints, room: Ints, item: int, other: int) -> int:
    gain = _flip(packing, taken, room, item) + (_flip(packing, taken, room, other) if other >= 0 else 0)
    return gain + _drop_and_add(packing, taken, room, item, other)


@helper
def _flip(packing: Packing, taken: Ints, room: Ints, item: int) -> int:
    sign = 1 - 2 * taken[item]
    taken[item] += sign
    for limit in range(len(room)):
        room[limit] -= sign * packing.weights[item, limit]
    return sign * packing.values[item]


@helper
def _fits(packing: Packing, room: Ints, item: int) -> bool:
    least = 0
    for limit in range(len(room)):
        least = min(least, room[limit] - packing.weights[item, limit])
    return least == 0


@helper
def _is_overfull(room: Ints) -> bool:
    least = 0
    for left in room:
        least = min(least, left)
    return least < 0
