"""How ants build permutations, choices and products of them, where an evaluator offers no construction."""

import numpy as np

from evoquay.core import Colony, Construction, Floats, Genomes, Ints, Representation
from evoquay.representations import Choices, Permutation, Product, Stream, below, choose_step, helper, kernel


def general_constructions(space: Representation) -> dict[str, Construction]:
    """Return the general constructions that fit the space, by name.

    They differ in what the trail of a permutation remembers.
    """
    if not _is_discrete(space):
        return {}
    return {"position": _construction(space, by_successor=False), "successor": _construction(space, by_successor=True)}


def _is_discrete(space: Representation) -> bool:
    if isinstance(space, Product):
        return all(map(_is_discrete, space.parts.values()))
    return isinstance(space, Permutation | Choices)


def _construction(space: Representation, *, by_successor: bool) -> Construction:
    if isinstance(space, Product):
        parts = {name: _construction(part, by_successor=by_successor) for name, part in space.parts.items()}
        return _ProductWalks(space, parts)
    if isinstance(space, Choices):
        return _ChoiceWalks(space.counts)
    assert isinstance(space, Permutation)
    return _SuccessorWalks(space.length) if by_successor else _PositionWalks(space.length)


class _ChoiceWalks(Construction):
    """Builds vectors of choices. The trail has a row for each gene, and a column for each option."""

    def __init__(self, counts: Ints) -> None:
        self._counts = counts

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._counts), int(self._counts.max())

    def walk(self, colony: Colony, ants: int, stream: Stream) -> Genomes:
        genes, options = self.shape
        genomes = np.empty((ants, genes), np.int64)
        _walk_choices(colony, self._counts, np.empty(options, np.int64), np.empty(options), stream, genomes)
        return genomes

    def steps(self, genome: Ints) -> tuple[Ints, Ints]:
        return np.arange(len(genome)), genome


class _PositionWalks(Construction):
    """Builds permutations by position, for assignments and schedules. The trail is (positions, items)."""

    def __init__(self, length: int) -> None:
        self._length = length

    @property
    def shape(self) -> tuple[int, int]:
        return self._length, self._length

    def walk(self, colony: Colony, ants: int, stream: Stream) -> Genomes:
        genomes = np.empty((ants, self._length), np.int64)
        positions, items = np.arange(self._length), np.arange(self._length)
        _walk_positions(colony, positions, items, np.empty(self._length), stream, genomes)
        return genomes

    def steps(self, genome: Ints) -> tuple[Ints, Ints]:
        return np.arange(len(genome)), genome


class _SuccessorWalks(Construction):
    """Builds permutations item after item, for tours.

    The trail has a row for each item and one for the start, and a column for the next item.
    """

    def __init__(self, length: int) -> None:
        self._length = length

    @property
    def shape(self) -> tuple[int, int]:
        return self._length + 1, self._length

    def walk(self, colony: Colony, ants: int, stream: Stream) -> Genomes:
        genomes = np.empty((ants, self._length), np.int64)
        _walk_successors(colony, np.arange(self._length), np.empty(self._length), stream, genomes)
        return genomes

    def steps(self, genome: Ints) -> tuple[Ints, Ints]:
        return np.append(self._length, genome[:-1]), genome


class _ProductWalks(Construction):
    """Builds each part of a product with its own construction. The parts' trails stand one below the other."""

    def __init__(self, space: Product, parts: dict[str, Construction]) -> None:
        self._space = space
        self._parts = parts
        ends = np.cumsum([0, *(part.shape[0] for part in parts.values())]).tolist()
        self._rows = {name: slice(ends[number], ends[number + 1]) for number, name in enumerate(parts)}

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = zip(*(part.shape for part in self._parts.values()), strict=True)
        return sum(rows), max(columns)

    def walk(self, colony: Colony, ants: int, stream: Stream) -> Genomes:
        batches = {
            name: part.walk(colony._replace(trail=colony.trail[self._rows[name]]), ants, stream)
            for name, part in self._parts.items()
        }
        return self._space.join(**batches)

    def steps(self, genome: np.void) -> tuple[Ints, Ints]:
        steps = {name: part.steps(genome[name]) for name, part in self._parts.items()}
        return (
            np.concatenate([rows + self._rows[name].start for name, (rows, _) in steps.items()]),
            np.concatenate([columns for _, columns in steps.values()]),
        )


@kernel
def _walk_choices(colony: Colony, counts: Ints, options: Ints, appeal: Floats, stream: Stream, genomes: Ints) -> None:
    for ant in range(len(genomes)):
        for gene, count in enumerate(counts):
            # A greedy ant takes the first of equal trails, so the options begin anywhere.
            first = below(stream, count)
            for slot in range(count):
                options[slot] = (first + slot) % count
            genomes[ant, gene] = _take(colony, gene, options[:count], appeal, stream)


@kernel
def _walk_positions(
    colony: Colony, positions: Ints, items: Ints, appeal: Floats, stream: Stream, genomes: Ints
) -> None:
    """Build a permutation for each ant. Positions are filled in random order, so none always gets the leftovers."""
    for ant in range(len(genomes)):
        _shuffle(positions, stream)
        _shuffle(items, stream)
        for filled, position in enumerate(positions):
            genomes[ant, position] = _take(colony, position, items[filled:], appeal, stream)


@kernel
def _walk_successors(colony: Colony, items: Ints, appeal: Floats, stream: Stream, genomes: Ints) -> None:
    for ant in range(len(genomes)):
        _shuffle(items, stream)
        latest = len(items)
        for position in range(len(items)):
            latest = _take(colony, latest, items[position:], appeal, stream)
            genomes[ant, position] = latest


@helper
def _take(colony: Colony, row: int, columns: Ints, appeal: Floats, stream: Stream) -> int:
    """Choose one of the columns by the trail alone, and swap it to the front so that the rest are those still open."""
    for slot in range(len(columns)):
        appeal[slot] = 1
    slot = choose_step(colony, row, columns, appeal, stream)
    columns[0], columns[slot] = columns[slot], columns[0]
    return int(columns[0])


@helper
def _shuffle(values: Ints, stream: Stream) -> None:
    for last in range(1, len(values)):
        other = below(stream, last + 1)
        values[last], values[other] = values[other], values[last]
