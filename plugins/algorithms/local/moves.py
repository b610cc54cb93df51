"""Small changes to any genome, made on its keys. Each takes copies of one row, and changes each copy in place."""

from collections.abc import Callable
from functools import partial

import numpy as np

from evoquay.core import Floats, Ints, KeyKinds

Move = Callable[[Floats, np.random.Generator], None]


def moves_for(kinds: KeyKinds) -> list[Move]:
    """List the moves that apply to keys of these kinds."""
    moves: list[Move] = []
    for order in range(1, kinds.order.max() + 1):
        if len(columns := np.flatnonzero(kinds.order == order)) > 1:
            changes = _swap, _insert, _reverse, _move_block
            moves += [partial(_reorder, columns, change, is_near) for change in changes for is_near in (True, False)]
    if len(columns := np.flatnonzero(kinds.is_category)):
        moves += [partial(_redraw, columns, kinds.levels, genes) for genes in (1, 2, 3)[: len(columns)]]
    if len(columns := np.flatnonzero(kinds.levels > 1)) > 1:
        moves.append(partial(_exchange, columns, kinds.levels))
    if len(columns := np.flatnonzero(kinds.is_integer)):
        moves += [partial(_count, columns, kinds.levels, genes) for genes in (1, 2)[: len(columns)]]
    if len(columns := np.flatnonzero(kinds.is_real)):
        moves += [partial(_shift, columns, genes, step) for genes in {1, len(columns)} for step in (0.3, 1e-2, 3e-4)]
    return moves


def _reorder(columns: Ints, change: Callable[..., Ints], is_near: bool, keys: Floats, rng: np.random.Generator) -> None:
    """Rearrange a random stretch of a permutation's keys. `change` maps each place in the stretch to a new one."""
    length = len(columns)
    reach, start, detail = rng.random((3, len(keys), 1))
    spans = (length**reach if is_near else 1 + (length - 1) * (1 - np.sqrt(1 - reach))).astype(np.int64)
    first = (start * (length - spans)).astype(np.int64)
    places = (keys[0, columns] * length).astype(np.int64)
    is_between = (places >= first) & (places <= first + spans)
    keys[:, columns] = (np.where(is_between, first + change(places - first, spans, detail), places) + 0.5) / length


def _swap(places: Ints, last: Ints, _: Floats) -> Ints:
    return np.where(places % last == 0, last - places, places)


def _insert(places: Ints, last: Ints, detail: Floats) -> Ints:
    return (places + np.where(detail < 0.5, 1, -1)) % (last + 1)


def _reverse(places: Ints, last: Ints, _: Floats) -> Ints:
    return last - places


def _move_block(places: Ints, last: Ints, detail: Floats) -> Ints:
    size = np.minimum((2 * ((last + 1) / 2) ** (2 * detail % 1) ** 2).astype(np.int64), last)
    return (places + np.where(detail < 0.5, size, -size)) % (last + 1)


def _redraw(columns: Ints, levels: Ints, genes: int, keys: Floats, rng: np.random.Generator) -> None:
    rows, chosen = _some(columns, genes, keys, rng)
    keys[rows, chosen] = (keys[rows, chosen] + rng.integers(1, levels[chosen]) / levels[chosen]) % 1


def _exchange(columns: Ints, levels: Ints, keys: Floats, rng: np.random.Generator) -> None:
    """Two genes that differ trade their values, which keeps how often each value is used."""
    rows, values = np.arange(len(keys)), (keys[0, columns] * levels[columns]).astype(np.int64)
    one = rng.integers(len(columns), size=len(keys))
    other = (rng.random((len(keys), len(columns))) * (values != values[one, None])).argmax(axis=1)
    for taker, giver in ((columns[one], other), (columns[other], one)):
        keys[rows, taker] = (values[giver] % levels[taker] + 0.5) / levels[taker]


def _count(columns: Ints, levels: Ints, genes: int, keys: Floats, rng: np.random.Generator) -> None:
    rows, chosen = _some(columns, genes, keys, rng)
    steps = np.floor((levels[chosen] / 2) ** rng.random(chosen.shape) ** 2) / levels[chosen]
    keys[rows, chosen] = _stepped(keys[rows, chosen], steps * rng.choice((-1, 1), chosen.shape))


def _shift(columns: Ints, genes: int, step: float, keys: Floats, rng: np.random.Generator) -> None:
    rows, chosen = _some(columns, genes, keys, rng)
    steps = step * 0.03 ** rng.random((len(keys), 1)) * rng.standard_normal(chosen.shape)
    keys[rows, chosen] = np.clip(keys[rows, chosen] + steps, 0, 1)


def _stepped(keys: Floats, steps: Floats) -> Floats:
    return np.clip(np.where(abs(keys + steps - 0.5) < 0.5, keys + steps, keys - steps), 0, 1)


def _some(columns: Ints, genes: int, keys: Floats, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Indices of so many random genes in each row."""
    chosen = columns[rng.integers(len(columns), size=(len(keys), genes))]
    return np.arange(len(keys))[:, None], chosen
