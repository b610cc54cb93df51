"""A hash of a function as it is in memory: its code, the user's code that it names, and the values that they use."""

import dis
import functools
import hashlib
import pickle
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from evoquay.core.calling.packing import is_users
from evoquay.core.user_code.command import Command
from evoquay.core.user_code.installed import is_users_module, sources_of
from evoquay.core.user_code.watching import file_digest


def fingerprint(function: Any) -> str:
    """Equal in two processes for the same function. Files that it reads as it runs are no part of it."""
    digest = hashlib.sha256()
    with suppress(RecursionError):
        for fact in _facts(function, {}):
            digest.update(fact if isinstance(fact, bytes) else fact.encode(errors="replace"))
    return digest.hexdigest()[:32]


def _facts(value: Any, seen: dict[int, Any]) -> Iterator[str | bytes]:
    yield f"|{type(value).__name__}"
    if isinstance(value, int | float | complex | str | bytes | None):
        yield repr(value)
    elif id(value) in seen:
        yield f"again {seen[id(value)][0]}"
    else:
        seen[id(value)] = len(seen), value  # it is kept, so that no other object gets its id
        if (parts := _parts(value)) is not None:
            for part in parts:
                yield from _facts(part, seen)
        else:
            with suppress(Exception):  # such as a connection
                yield pickle.dumps(value)


def _parts(value: Any) -> list[Any] | None:
    """None for a library's object, which counts as it pickles."""
    if isinstance(value, list | tuple | dict | set | frozenset):
        return (
            sorted(value, key=repr)
            if isinstance(value, set | frozenset)
            else list(value.items() if isinstance(value, dict) else value)
        )
    if isinstance(value, CodeType):
        imported = [each.argval for each in dis.get_instructions(value) if each.opname == "IMPORT_NAME"]
        return [value.co_code, value.co_names, value.co_consts, list(map(_digests_of, imported))]
    if isinstance(value, Command):
        return [value.words, sorted(map(file_digest, value.files))]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, ModuleType):
        return [value.__name__, _digests_of(value.__name__)]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, classmethod | staticmethod | functools.cached_property):
        return [getattr(value, "__func__", None) or getattr(value, "func", None)]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        members = [each for name, each in vars(value).items() if callable(each) or not name.startswith(("__", "_abc"))]
        return [value.__name__, *([members, value.__bases__] if is_users(value.__module__) else [])]
    if callable(wrapped := getattr(value, "__dict__", {}).get("__wrapped__")):  # compiled or cached
        return [wrapped]
    is_opened = is_users(type(value).__module__) or type(value).__module__.startswith("evoquay.")
    return [type(value), vars(value)] if is_opened and hasattr(value, "__dict__") else None


def _digests_of(module: str) -> list[str]:
    """Of a module of the user's, with all that it imports of theirs."""
    top = module.partition(".")[0]
    return [file_digest(path) for _, path in sources_of(top)] if top and is_users_module(top) else []


def _function_parts(function: FunctionType) -> list[Any]:
    cells = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            cells.append(cell.cell_contents)
    if not is_users(function.__globals__.get("__name__")) and function.__globals__.get("__package__"):
        return [function.__qualname__, cells]
    used = [function.__globals__.get(name) for name in _names(function.__code__)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, used]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
