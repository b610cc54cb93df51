"""Copying and comparing genomes, which may be rows of numbers or any Python objects."""

import copy
from collections.abc import Hashable, Mapping, Set
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray


def copy_genomes(genomes: NDArray[Any]) -> NDArray[Any]:
    """Copy a batch, so that its genomes share nothing with the originals or with each other."""
    copies = genomes.copy()
    if not genomes.dtype.hasobject:
        return copies
    if genomes.dtype.names:
        for name in genomes.dtype.names:
            copies[name] = copy_genomes(genomes[name])
        return copies
    # One by one, or a parent that was selected twice would still be one object.
    return np.fromiter(map(copy.deepcopy, genomes.flat), object, genomes.size).reshape(genomes.shape)


def genome_identities(genomes: NDArray[Any]) -> list[Hashable]:
    """Return one hashable value for each genome, equal for genomes that have the same content.

    Args:
        genomes: A batch of any representation.

    Returns:
        The values, in the batch's order.

    Example:
        >>> len(set(genome_identities(np.array([[0, 1], [1, 0], [0, 1]]))))
        2
    """
    if not genomes.dtype.hasobject:
        return [genome.tobytes() for genome in genomes]
    return list(map(_Freezer().frozen, genomes))


class _Freezer:
    """Turns the content of any object into a hashable value."""

    def __init__(self) -> None:
        self._holders: list[int] = []  # the ids of the objects that the present one lies in
        self._cycles = 0
        self._known: dict[int, tuple[Any, Hashable]] = {}  # holds each object too, so that its id is not reused

    def frozen(self, value: Any) -> Hashable:
        """Return a hashable value for an object's content.

        An object that many genomes share, such as a node of DEAP's, is worked out once.
        """
        if id(value) in self._known:
            return self._known[id(value)][1]
        if value is None or isinstance(value, str | int | float | FunctionType | ModuleType):
            return value
        if id(value) in self._holders:  # such as a node's link to its parent
            self._cycles += 1
            return "cycle", self._holders.index(id(value))
        cycles = self._cycles
        self._holders.append(id(value))
        content = self._content(value)
        self._holders.pop()
        if cycles == self._cycles:  # or else it depends on where the object was met
            self._known[id(value)] = value, content
        return content

    def _content(self, value: Any) -> Hashable:
        if isinstance(value, type):  # by name, since DEAP remakes the classes of its constants when they are unpickled
            return value.__module__, value.__qualname__
        if isinstance(value, np.ndarray | np.void):
            return value.shape, self.frozen(value.tolist()) if value.dtype.hasobject else value.tobytes()
        if isinstance(value, list | tuple):
            return tuple(map(self.frozen, value))
        if isinstance(value, Mapping | Set):
            return frozenset(map(self.frozen, value.items() if isinstance(value, Mapping) else value))
        if any("__eq__" in vars(kind) for kind in type(value).__mro__[:-1]):  # it compares by content itself
            with suppress(TypeError):
                hash(value)
                return value
        return self.frozen(_ingredients(value))


def _ingredients(value: Any) -> Any:
    """Return the constructor, arguments and state from which `pickle` would rebuild an object."""
    recipe = value.__reduce_ex__(4)
    if isinstance(recipe, str):
        return recipe
    builder, arguments, state, items, entries = (*recipe, None, None, None)[:5]
    match state:
        case (None | dict() as attributes, dict() as slots):  # unpickling can move an attribute between the two
            state = (attributes or {}) | slots
    return builder, arguments, state, list(items or ()), list(entries or ())
