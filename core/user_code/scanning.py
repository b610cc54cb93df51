"""The imports that a Python file has anywhere in it, whether or not they have run yet."""

import ast
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from evoquay.core.user_code.watching import file_digest, unwatched


class Import(NamedTuple):
    """One imported name. For example, `from ..a.b import c` has the level 2 and the parts a, b and c."""

    level: int
    parts: tuple[str, ...]

    def files(self, importer: Path, roots: Sequence[Path]) -> Iterator[Path]:
        """Yield the files under `roots` that this import would run: each package on the way, and the module."""
        own_first = sorted(roots or [importer.parent], key=lambda root: root != importer.parent)
        for folder in importer.parents[self.level - 1 : self.level] if self.level else own_first:
            found = []
            for part in self.parts:
                folder /= part
                found += [path for path in (folder / "__init__.py", folder.with_suffix(".py")) if path.is_file()][:1]
            if found:
                yield from found
                return


def imports_in(path: Path) -> list[Import]:
    """List the imports in a Python file. An invalid file gives none; importing it reports the error."""
    return _imports_in(path, file_digest(path))


@lru_cache(maxsize=2000)
def _imports_in(path: Path, _digest: str) -> list[Import]:
    try:
        with unwatched():
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
    except (OSError, SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    found = []
    for node in nodes:
        if isinstance(node, ast.Import):
            found += [Import(0, tuple(alias.name.split("."))) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = node.module.split(".") if node.module else []
            found += [Import(node.level, (*package, alias.name)) for alias in node.names]
    return found
