"""A hash of all that numba would compile into a function: its code, its callees and the constants that they read.

It is taken from the objects in memory, so it holds wherever they came from, and whatever is on disk by now.
"""

import dis
import hashlib
import inspect
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.typing.templates import builtin_registry
from numba.np.ufunc.dufunc import DUFunc

_COMPILER_LIBRARIES = frozenset({"numba", "numpy", "scipy", *sys.stdlib_module_names})


def fingerprint(function: FunctionType) -> str:
    """Return a hash that is equal for two functions which compile to the same code."""
    digest = hashlib.sha256()
    for fact in _facts(function, {}):
        digest.update(fact if isinstance(fact, bytes) else fact.encode())
    return digest.hexdigest()


def _facts(value: Any, seen: dict[int, Any]) -> Iterator[str | bytes]:
    yield f"|{type(value).__name__}:"
    if isinstance(value, bool | int | float | complex | str | bytes | np.generic | np.dtype | None):
        yield repr(value) + str(getattr(value, "value", "") if isinstance(value, Enum) else "")
    elif isinstance(value, np.ndarray):
        yield from (f"{value.dtype}{value.shape}", value.tobytes())
    elif isinstance(value, tuple | list | frozenset):
        yield repr(getattr(value, "_fields", len(value)))
        for item in sorted(value, key=repr) if isinstance(value, frozenset) else value:
            yield from _facts(item, seen)
    elif isinstance(value, CodeType):
        yield from (value.co_code, repr((value.co_names, value.co_varnames)))
        yield from _facts(value.co_consts, seen)
    elif id(value) in seen:
        yield str(list(seen).index(id(value)))
    else:
        seen[id(value)] = value
        yield from _definition(value, seen)


def _definition(value: Any, seen: dict[int, Any]) -> Iterator[str | bytes]:
    function = getattr(value, "py_func", None) or getattr(value, "__wrapped__", None) or value
    home = value.__name__ if isinstance(value, ModuleType) else getattr(function, "__module__", None) or ""
    yield f"{home}.{getattr(function, '__qualname__', None) or getattr(function, '__name__', '')}"
    if isinstance(value, Dispatcher):  # one that was declared with signatures compiles for no others
        declared = "" if getattr(value, "_can_compile", True) else value.nopython_signatures
        yield f"{value.targetoptions}{value.locals}{declared}"
    elif isinstance(value, DUFunc):
        yield f"{value.targetoptions}{value.types if value._frozen else ''}"
    if home.partition(".")[0] in _COMPILER_LIBRARIES or isinstance(value, ModuleType):
        return
    if isinstance(function, FunctionType):
        cells = [None if cell == CellType() else cell.cell_contents for cell in function.__closure__ or ()]
        names = dict(zip(function.__code__.co_freevars, cells, strict=True))
        used = list(_globals_read(function.__code__, function.__globals__ | names))
        yield from _facts((function.__code__, function.__defaults__, used, _overloads(function)), seen)
    elif isinstance(value, type) and issubclass(value, tuple | Enum):
        members = [(each.name, each.value) for each in value] if issubclass(value, Enum) else value._fields  # type: ignore[attr-defined]
        yield from _facts([members, list(getattr(value, "_field_defaults", {}).values())], seen)
    else:
        with suppress(Exception):  # such as a jitted class
            yield inspect.getsource(sys.modules[home]) if callable(value) else pickle.dumps(value)


def _overloads(function: FunctionType) -> list[Any]:
    """Return the implementations that numba compiles in place of a plain function, as registered by `overload`."""
    kinds = [kind for each, kind in builtin_registry.globals if each is function]
    return [getattr(each, "_overload_func", None) for kind in kinds for each in getattr(kind, "templates", ())]


def _globals_read(code: CodeType, names: dict[str, Any]) -> Iterator[Any]:
    """The values of the names that the code loads, and of `module.name`."""
    last: Any = None
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_DEREF"):
            last = names.get(instruction.argval)
            yield last
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(last, ModuleType):
            last = getattr(last, instruction.argval, None)
            yield last
        elif instruction.opname != "EXTENDED_ARG":
            last = None
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_read(inner, names)
