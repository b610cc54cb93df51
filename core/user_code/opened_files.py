"""Which files one of Python's audit events (PEP 578) opens."""

import os
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

STARTS_A_PROGRAM = frozenset({"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.fork"})
EVENTS = STARTS_A_PROGRAM | {"open", "sqlite3.connect", "ctypes.dlopen"}
_LONGEST_WORD = 2000


def files_in(event: str, arguments: tuple[Any, ...]) -> list[tuple[str, bool]]:
    """The names of the files in one of the `EVENTS`, each with whether it is opened for reading."""
    if event in ("subprocess.Popen", "os.system"):
        words, folder = (arguments[1], arguments[2]) if event == "subprocess.Popen" else (arguments[0], None)
        return [(path, True) for path in files_named_in(words if isinstance(words, list) else [words], folder)]
    if event in STARTS_A_PROGRAM or not isinstance(arguments[0], str | bytes | os.PathLike):
        return []
    name = os.fsdecode(arguments[0])
    if event == "sqlite3.connect":  # what is committed may so far stand only in its write-ahead log
        name = name.removeprefix("file:").partition("?")[0]
        return [] if name in ("", ":memory:") else [(name, True), (f"{name}-wal", True)]
    if event == "ctypes.dlopen":
        return [(name, True)] if os.path.isfile(name) else []  # noqa: PTH113
    return [(name, not arguments[2] & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL))]


def files_named_in(command: Sequence[Any], folder: Any) -> list[str]:
    """The files that a command's words name: alone, after `=`, in a line for the shell, or as a Python module."""
    words = [os.fsdecode(word) for word in command]
    pieces = [piece for word in words for piece in re.split(r"""[\s='"<>|;&]+""", word[:_LONGEST_WORD])]
    modules = [f"{word.replace('.', '/')}.py" for flag, word in pairwise(words) if flag == "-m"]
    paths = (os.path.join(os.fsdecode(folder or ""), name) for name in dict.fromkeys([*words, *pieces, *modules]))  # noqa: PTH118
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113
