"""A function in a user's file, as a part's parameter."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import core_schema

from evoquay.core.errors import InputError, Place, explain, located, quoted, unknown
from evoquay.core.files.source import place_of, resolve_path
from evoquay.core.user_code.local_module import LocalModule
from evoquay.core.user_code.provenance import UserCode


@dataclass(frozen=True)
class LocalFunction:
    """A function in a user's file. It travels to workers with its code, and its results are stale once that changes.

    Make one with `named`.

    Attributes:
        module: Its file.
        name: Its name there.

    Example:
        >>> _ = Path("rules.py").write_text("def double(x): return 2 * x")
        >>> LocalFunction.named("rules.py:double")(4)
        8
    """

    module: LocalModule
    name: str
    reference: str = ""
    """The `file.py:name` that the spec wrote, which stays the same when the study moves."""

    @staticmethod
    def named(reference: str) -> "LocalFunction":
        """Load the function that a spec writes as `file.py:name`. This runs its file."""
        with located(place_of(reference)):
            path, _, name = str(resolve_path(reference)).rpartition(":")
            if not path.endswith(".py"):
                raise InputError(f"a function is written as file.py:name, not as {quoted(reference)}")
            function = LocalFunction(LocalModule.at(path), name, Path(reference).as_posix())
            try:
                members = vars(function.module.load())
            except (Exception, SystemExit) as error:
                raise InputError(f"{path} failed to load: {explain(error)}") from None
            if not callable(members.get(name)):
                defined = [key for key, value in members.items() if callable(value)]
                raise InputError(f"in {path}: {unknown('function', name, defined)}")
            return function

    def load(self) -> Callable[..., Any]:
        """Return the Python function, importing its file if need be."""
        function: Callable[..., Any] = getattr(self.module.load(), self.name)
        return function

    def __call__(self, *arguments: Any) -> Any:
        """Call the function. In another process, this first loads its file there."""
        return self.load()(*arguments)

    @property
    def digest(self) -> str:
        """A hash of the function's name and of the files that its code depends on."""
        self.load()
        files = UserCode.of([], [self.module], [], []).files
        return f"{hashlib.sha256(repr(files).encode()).hexdigest()}:{self.name}"

    @property
    def place(self) -> Place:
        """Where the function is defined."""
        code = getattr(inspect.unwrap(self.load()), "__code__", None)
        if code is None or Path(code.co_filename).name == Path(self.module.file).name:
            return Place(self.module.written, code and code.co_firstlineno)
        return Place(code.co_filename, code.co_firstlineno)

    def __str__(self) -> str:
        return self.reference or f"{Path(self.module.file).name}:{self.name}"

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        return core_schema.json_or_python_schema(core_schema.str_schema(), core_schema.is_instance_schema(cls))
