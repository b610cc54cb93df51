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
    """One hashable value for each genome, equal for genomes that have the same content."""
    if not genomes.dtype.hasobject:
        return [genome.tobytes() for genome in genomes]
    return [_frozen(genome, ()) for genome in genomes]


def _frozen(value: Any, holders: tuple[int, ...]) -> Hashable:
    """A hashable form of any object's content. `holders` are the ids of the objects that it lies in."""
    if value is None or isinstance(value, str | int | float | FunctionType | ModuleType):
        return value
    if isinstance(value, type):  # by name, since DEAP makes the classes of its constants anew when they are unpickled
        return value.__module__, value.__qualname__
    if id(value) in holders:  # such as a node's link to its parent
        return "cycle", holders.index(id(value))
    holders = (*holders, id(value))
    if isinstance(value, np.ndarray | np.void):
        return value.shape, _frozen(value.tolist(), holders) if value.dtype.hasobject else value.tobytes()
    if isinstance(value, list | tuple):
        return tuple(_frozen(each, holders) for each in value)
    if isinstance(value, Mapping | Set):
        return frozenset(_frozen(each, holders) for each in (value.items() if isinstance(value, Mapping) else value))
    if any("__eq__" in vars(kind) for kind in type(value).__mro__[:-1]):  # it compares by content itself
        with suppress(TypeError):
            hash(value)
            return value
    return _frozen(_ingredients(value), holders)


def _ingredients(value: Any) -> Any:
    """What `pickle` would rebuild an object from."""
    recipe = value.__reduce_ex__(4)
    if isinstance(recipe, str):
        return recipe
    builder, arguments, state, items, entries = (*recipe, None, None, None)[:5]
    match state:
        case (None | dict() as attributes, dict() as slots):  # unpickling can move an attribute between the two
            state = (attributes or {}) | slots
    return builder, arguments, state, list(items or ()), list(entries or ())
