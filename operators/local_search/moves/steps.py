"""The compiled building blocks of descent, annealing, tabu search and iterated greedy."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from evoquay.core import Floats, Genomes, Ints, Moves
from evoquay.representations import Stream, below, helper, kernel
from evoquay.representations.kernels.arrays import copy_into

NEGLIGIBLE = 1e-9  # of the cost, since changes that are added up gather rounding errors


class Walk(NamedTuple):
    """The state of a search over moves: its current and best genome.

    The costs and `evaluations` are arrays of one number, for kernels to write in.
    """

    genome: Genomes
    cost: Floats
    best: Genomes
    best_cost: Floats
    evaluations: Ints
    items: int
    options: int
    negligible: float  # a gain, even where the cost has come near 0
    stream: Stream


class Steps(NamedTuple):
    """An evaluator's move functions with defaults filled in, and the compiled routines built on them."""

    change: Callable[..., float]
    make: Callable[..., None]
    begin: Callable[..., None]
    focus: Callable[..., None]
    option_of: Callable[..., int] | None
    take_out: Callable[..., float] | None
    shares_work: bool
    start: Callable[..., None]
    price_all: Callable[..., float]
    best_option: Callable[..., tuple[int, float]]
    descend: Callable[..., bool]


def steps_for(moves: Moves) -> Steps:
    """Build the `Steps` for some moves. All instances of an evaluator share them, so they compile once."""
    return _steps_for(moves._replace(data=None, items=0, options=0))


@cache
def _steps_for(moves: Moves) -> Steps:
    change, make, begin, focus = moves.change, moves.make, moves.begin or _no_beginning, moves.focus or _no_focus

    @kernel
    def start(data: Any, walk: Walk) -> None:
        begin(data, walk.genome)
        walk.best[:] = walk.genome

    @kernel
    def price_all(data: Any, walk: Walk, items: int) -> float:
        """Price every option of `items` items, only to measure how long that takes."""
        least = np.inf
        for turn in range(items):
            item = turn * walk.items // items
            focus(data, walk.genome, item)
            for option in range(walk.options):
                least = min(least, change(data, walk.genome, item, option))
        return least

    @helper
    def best_option(data: Any, walk: Walk, item: int) -> tuple[int, float]:
        """Return an item's best option and its change in cost, breaking ties at random."""
        focus(data, walk.genome, item)
        chosen, least, ties = -1, np.inf, 0
        for option in range(walk.options):
            rise = change(data, walk.genome, item, option)
            if rise < least:
                chosen, least, ties = option, rise, 1
            elif rise == least < np.inf:
                ties += 1
                if below(walk.stream, ties) == 0:
                    chosen = option
        walk.evaluations[0] += walk.options
        return chosen, least

    @helper
    def descend(data: Any, walk: Walk, items: Ints, allowed: int) -> bool:
        """Gives these items their best options in a random turn, until none gains. False if `allowed` cuts it short."""
        shuffle(items, len(items), walk.stream)
        in_vain = turn = 0
        while in_vain < len(items):
            if walk.evaluations[0] + walk.options > allowed:
                return False
            option, rise = best_option(data, walk, items[turn])
            in_vain = 0 if rise < -max(walk.negligible, NEGLIGIBLE * abs(walk.cost[0])) else in_vain + 1
            if rise <= 0:
                make(data, walk.genome, items[turn], option)
                walk.cost[0] += rise
            turn = (turn + 1) % len(items)
        return True

    shares_work = moves.focus is not None
    return Steps(
        change, make, begin, focus, moves.option_of, moves.take_out, shares_work, start, price_all, best_option, descend
    )


@helper
def keep_if_best(walk: Walk) -> None:
    """Record the current genome as the best if it is. Call it after any move that may have lowered the cost."""
    if walk.cost[0] < walk.best_cost[0] - NEGLIGIBLE * abs(walk.cost[0]) / 1000:
        copy_into(walk.best, walk.genome)
        walk.best_cost[0] = walk.cost[0]


@helper
def shuffle(items: Ints, count: int, stream: Stream) -> None:
    """Shuffle in place, so that the first `count` items are a random sample of all."""
    for place in range(count):
        other = place + below(stream, len(items) - place)
        items[place], items[other] = items[other], items[place]


@helper
def _no_beginning(data: Any, genome: Genomes) -> None:
    pass


@helper
def _no_focus(data: Any, genome: Genomes, item: int) -> None:
    pass
