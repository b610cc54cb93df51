"""A user's Python file as a module that can travel to a worker, with the neighbours that it imports."""

import ast
import hashlib
import importlib.machinery
import importlib.util
import linecache
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from evoquay.core.files.cache import cache_folder
from evoquay.core.files.source import Source
from evoquay.core.files.writing import write_file

LOCAL_PREFIX = "evoquay_local_"


@dataclass(frozen=True)
class LocalModule:
    """The file, and the files beside it that it imports, each after those that it needs."""

    source: Source
    neighbours: tuple[Source, ...] = ()

    @staticmethod
    def of(source: Source) -> "LocalModule":
        """Collect the neighbours from the file's folder."""
        found: dict[str, Source] = {}
        _collect_neighbours(source, {source.stem}, found)
        return LocalModule(source, tuple(found.values()))

    @cached_property
    def digest(self) -> str:
        """A hash of all the code."""
        return hashlib.sha256("".join(each.digest for each in (*self.neighbours, self.source)).encode()).hexdigest()

    def load(self) -> ModuleType:
        """Run the file, once for each version of its code. Its classes pickle under that version's name."""
        name = f"{LOCAL_PREFIX}{self.digest[:16]}"
        if name not in sys.modules:
            for neighbour in self.neighbours:
                self._execute(neighbour.stem, neighbour)
            self._execute(name, self.source)
        return sys.modules[name]

    def _execute(self, name: str, source: Source) -> None:
        path = self._path_on_this_machine(source)
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        linecache.checkcache(str(path))
        try:
            exec(compile(source.text, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise

    def _path_on_this_machine(self, source: Source) -> Path:
        """Tracebacks and numba need a real file, which a remote worker does not have."""
        path = Path(source.name).absolute()
        if path.suffix == ".py" and path.is_file() and path.read_bytes() == source.data:
            return path
        copy = cache_folder() / "local" / self.digest[:16] / f"{source.stem}.py"
        if not copy.is_file():
            write_file(copy, source.text)
        return copy


def _collect_neighbours(source: Source, seen: set[str], found: dict[str, Source]) -> None:
    for name in _imported_names(source):
        path = Path(source.name).with_name(f"{name}.py")
        if name not in seen and path.is_file() and not _is_installed(name, path):
            seen.add(name)
            neighbour = Source.read(path)
            _collect_neighbours(neighbour, seen, found)
            found[name] = neighbour


def _is_installed(name: str, path: Path) -> bool:
    """A file called `random.py` beside a plugin must not take the place of the real module."""
    spec = importlib.machinery.PathFinder.find_spec(name)
    return name in sys.stdlib_module_names or (spec is not None and spec.origin != str(path.absolute()))


def _imported_names(source: Source) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source.text)))
    except (SyntaxError, RecursionError, MemoryError):
        return []  # `load` reports it
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module]
    return [name for name in names if "." not in name]
