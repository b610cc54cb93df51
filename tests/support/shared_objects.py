"""Snapshots of the objects that all users of pymoo, DEAP and cma in one process share.

Take `before = shared_objects()`, do the work, and assert that `changed_since(before)` is empty.
"""

import importlib
import pkgutil
import sys
from collections import deque
from contextlib import suppress
from functools import cache
from types import FunctionType, ModuleType

import numpy as np

_LIBRARIES = "pymoo", "deap", "cma"
_DEEPEST = 8
# The libraries fill these themselves on first use, whoever calls them.
_OWN_CACHES = ("pymoo.functions.FunctionLoader._FunctionLoader__instance",)


def shared_objects():
    """For each loaded module of the libraries: its globals, class attributes and default arguments, by value."""
    _load_libraries()
    modules = {name: each for name, each in list(sys.modules.items()) if name.partition(".")[0] in _LIBRARIES}
    return {name: dict(_members(name, module, name)) for name, module in modules.items()}


def changed_since(before):
    """The dotted names of the shared objects that were changed, added or removed since a snapshot."""
    after = shared_objects()
    return sorted(
        name
        for module, members in before.items()
        for name in members.keys() | after[module].keys()
        if members.get(name) != after[module].get(name) and name not in _OWN_CACHES
    )


@cache
def _load_libraries():
    """A module that is first loaded after a snapshot could not be compared."""
    for name in ("cma", "deap.algorithms", "deap.creator", "deap.gp", "pymoo.problems", "pymoo.util.remote"):
        importlib.import_module(name)
    for package in ("pymoo.algorithms.moo", "pymoo.algorithms.soo.nonconvex"):
        for module in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
            with suppress(Exception):  # some need a library that may be missing
                importlib.import_module(module.name)


def _members(path, owner, module):
    for name, value in list(vars(owner).items()):
        if isinstance(value, ModuleType) or (name.startswith("__") and not callable(value)):
            continue
        value = value.__func__ if isinstance(value, staticmethod | classmethod) else value
        yield f"{path}.{name}", _by_value(value)
        if isinstance(value, FunctionType):
            function = getattr(value, "__wrapped__", value)
            defaults = [getattr(function, each, None) for each in ("__defaults__", "__kwdefaults__")]
            yield f"{path}.{name}(defaults)", _by_value(defaults)
        elif isinstance(value, type) and isinstance(owner, ModuleType) and value.__module__ == module:
            yield from _members(f"{path}.{name}", value, module)


def _by_value(value, depth=0):
    """Something that compares equal as long as the value and all that it holds stay the same."""
    if isinstance(value, int | float | str | bytes | None):
        return repr(value)
    if isinstance(value, np.random.Generator):
        return repr(value.bit_generator.state)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.shape, value.tobytes()
    if depth < _DEEPEST and not isinstance(value, type | FunctionType | ModuleType):
        if isinstance(value, dict):
            return {repr(key): _by_value(each, depth + 1) for key, each in list(value.items())}
        if isinstance(value, list | tuple | set | deque | np.ndarray):
            return [_by_value(each, depth + 1) for each in (value.flat if isinstance(value, np.ndarray) else value)]
        if type(value).__module__.partition(".")[0] in _LIBRARIES and hasattr(value, "__dict__"):
            return type(value).__name__, _by_value(vars(value), depth + 1)
    return id(value)
