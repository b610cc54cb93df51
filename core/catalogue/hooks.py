"""The two hooks through which every plugin registers, built-in or not."""

import ast
import importlib
import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("evoquay")
hookimpl = pluggy.HookimplMarker("evoquay")
"""Marks a plugin's `evoquay_parts` or `evoquay_presets`. `Lazy` has an example."""


@dataclass(frozen=True)
class Lazy:
    """Stands for a class in `evoquay_parts`, so that its module is imported only when a spec uses it.

    Attributes:
        base: The kind of part that it is, such as `Mutation`.
        target: Where the class is, as `package.module:Class`.

    Example:
        >>> @hookimpl
        ... def evoquay_parts():
        ...     return {"rotate": Lazy(Mutation, "my_parts.rotate:Rotate")}
        >>> evoquay_parts()["rotate"].base.kind
        'mutation'
    """

    base: type[Any]
    target: str

    @staticmethod
    def all_of(base: type[Any], package: str, targets: Mapping[str, str]) -> dict[str, "Lazy"]:
        """Several classes of one kind, from modules within `package`."""
        return {name: Lazy(base, f"{package}.{target}") for name, target in targets.items()}

    def load(self) -> type[Any]:
        """Import the class."""
        module, _, name = self.target.partition(":")
        loaded: type[Any] = getattr(importlib.import_module(module), name)
        return loaded

    def docstring(self) -> str:
        """The class's docstring, read from its source without running that."""
        module, _, name = self.target.partition(":")
        return _class_docstrings(module).get(name, "")


@cache
def _class_docstrings(module: str) -> dict[str, str]:
    spec = importlib.util.find_spec(module)
    if spec is None or not (spec.origin or "").endswith(".py"):
        return {}
    statements = ast.parse(Path(str(spec.origin)).read_bytes()).body
    return {node.name: ast.get_docstring(node) or "" for node in statements if isinstance(node, ast.ClassDef)}


def shipped_presets(name: str) -> Path:
    """A folder of evoquay's own presets."""
    return Path(str(files("evoquay.configs"))) / "presets" / name


@hookspec
def evoquay_parts() -> Mapping[str, type[Any] | Lazy]:
    """The plugin's parts, under the names that specs use."""
    raise NotImplementedError


@hookspec
def evoquay_presets() -> Mapping[str, Sequence[Path]]:
    """For each problem, folders of presets: YAML files that each hold one algorithm.

    Where two of one plugin's folders have a file of the same name, the first counts.
    """
    raise NotImplementedError
