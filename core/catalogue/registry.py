"""The parts and presets that the installed plugins and a spec's own files offer."""

import inspect
import logging
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, TypeVar

import pluggy

from evoquay.core.catalogue import hooks
from evoquay.core.catalogue.hooks import Lazy
from evoquay.core.errors import InputError, explain, unknown
from evoquay.core.user_code import installed
from evoquay.core.user_code.local_module import LocalModule

_log = logging.getLogger("evoquay")
KINDS = (
    "problem",
    "representation",
    "evaluator",
    "algorithm",
    "selection",
    "crossover",
    "mutation",
    "replacement",
    "improver",
)


class Standing(IntEnum):
    """Of two plugins that claim one name, the higher has it."""

    BUILT_IN = 0
    INSTALLED = 1
    LOCAL = 2


@dataclass(frozen=True)
class Entry:
    """A registered part. `origin` is the package with its version, or the local file."""

    kind: str
    name: str
    origin: str
    standing: Standing
    _target: type[Any] | Lazy

    def load(self) -> type[Any]:
        """The part's class."""
        if not isinstance(self._target, Lazy):
            return self._target
        try:
            module = self._target.target.partition(":")[0]
            with installed.importing(module) if self.standing is Standing.INSTALLED else nullcontext():
                return self._target.load()
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self.kind} {self.name!r} of {self.origin} failed to load: {explain(error)}") from None

    @property
    def summary(self) -> str:
        """The first line of the class's docstring."""
        target = self._target
        text = target.docstring() if isinstance(target, Lazy) else inspect.cleandoc(target.__doc__ or "")
        return text.partition("\n")[0]


@dataclass(frozen=True)
class Preset:
    """A recipe for one problem."""

    problem: str
    name: str
    origin: str
    standing: Standing
    path: Path

    def file(self, edition: int | None) -> Path:
        """A preset that has changed keeps its earlier editions in numbered folders beside it. None is today's."""
        earlier = self.path.parent / f"edition-{edition}" / self.path.name
        return earlier if edition and earlier.is_file() else self.path

    @property
    def editions(self) -> set[int]:
        """The numbers of the earlier ones."""
        return {
            int(each.parent.name.partition("-")[2]) for each in self.path.parent.glob(f"edition-[0-9]/{self.path.name}")
        }

    @property
    def summary(self) -> str:
        """The comment on the file's first line."""
        return first_comment(self.path)


def first_comment(path: Path) -> str:
    """That on the first line of a YAML file, if there is one."""
    first = path.read_text(encoding="utf-8").partition("\n")[0]
    return first.lstrip("# ") if first.startswith("#") else ""


Claim = TypeVar("Claim", Entry, Preset)


class Registry:
    """Asks each plugin once. A plugin that fails is named in a warning and left out.

    `up_to` passes over the plugins of a higher standing, so that a plugin's own recipes keep their meaning.
    """

    def __init__(self, local: Sequence[LocalModule] = ()) -> None:
        self._parts: dict[str, dict[str, list[Entry]]] = {kind: {} for kind in KINDS}
        self._presets: dict[str, dict[str, list[Preset]]] = {}
        self.local: list[LocalModule] = []  # those that loaded
        for point, standing, origin in _installed_plugins(_state_of_the_path()):
            with installed.importing(point.module):
                self._register(point.load, origin, standing, point.value)
        for module in {module.file: module for module in local}.values():
            self.local += [module] * self._register(module.load, module.written, Standing.LOCAL, module.written)

    def parts(self, kind: str | None = None, up_to: Standing = Standing.LOCAL) -> Iterator[Entry]:
        """The parts of one kind or of all, in order of kind and name."""
        for each in [kind] if kind else KINDS:
            yield from _holders(self._parts[each], up_to)

    def presets(self, problem: str | None = None, up_to: Standing = Standing.LOCAL) -> Iterator[Preset]:
        """The presets of one problem or of all."""
        for each in [problem] if problem else sorted(self._presets):
            yield from _holders(self._presets.get(each, {}), up_to)

    def part(self, kind: str, name: str, up_to: Standing = Standing.LOCAL) -> Entry:
        """The part of this kind and name, or an error with the nearest name."""
        if name in self._parts[kind]:
            return next(_holders({name: self._parts[kind][name]}, up_to), self._parts[kind][name][0])
        raise InputError(unknown(kind, name, self._parts[kind]) + self.hint_at_kind(name))

    def hint_at_kind(self, name: str) -> str:
        """The end of a message on a name that is unknown where it stands, if it is one of another kind."""
        kind = next((each for each in KINDS if name in self._parts[each]), None)
        return f" ({name} is of the kind {kind})" if kind else ""

    def _register(self, load: Callable[[], object], origin: str, standing: Standing, name: str) -> bool:
        try:
            parts, presets = (_ask_once if standing is Standing.BUILT_IN else _ask)(load(), origin, standing)
        except (Exception, SystemExit) as error:
            _log.warning("the plugin %s failed to load and is left out: %s", name, explain(error))
            return False
        for entry in parts:
            _claim(self._parts[entry.kind], entry, entry.kind)
        for preset in presets:
            _claim(self._presets.setdefault(preset.problem, {}), preset, f"{preset.problem} preset")
        return True


def _state_of_the_path() -> tuple[tuple[str, tuple[str, ...]], ...]:
    """It changes when a package is installed or removed."""
    state = []
    for folder in map(os.path.abspath, sys.path):
        with suppress(OSError):
            state.append((folder, tuple(name for name in os.listdir(folder) if name.endswith("-info"))))  # noqa: PTH208
    return tuple(state)


@lru_cache(maxsize=1)
def _installed_plugins(_path: object) -> list[tuple[EntryPoint, Standing, str]]:
    """Each with its origin. Reading every package's metadata takes longer than a short search."""
    found = [
        (point, _standing(point), f"{point.dist.name} {point.dist.version}" if point.dist else point.value)
        for point in entry_points(group="evoquay")
    ]
    return sorted(found, key=lambda each: (each[1], each[0].value))


def _standing(point: EntryPoint) -> Standing:
    return Standing.BUILT_IN if point.module.startswith("evoquay.") else Standing.INSTALLED


def _holders(claims: Mapping[str, list[Claim]], up_to: Standing) -> Iterator[Claim]:
    for _, rivals in sorted(claims.items()):
        yield from [each for each in rivals if each.standing <= up_to][-1:]


def _ask(plugin: object, origin: str, standing: Standing) -> tuple[list[Entry], list[Preset]]:
    # A manager of its own for each plugin, so that a failure or a clash can be laid at its door.
    manager = pluggy.PluginManager("evoquay")
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    manager.check_pending()
    if not manager.get_hookcallers(plugin):
        raise InputError("it has no function `evoquay_parts` marked with `@hookimpl`")
    parts = [entry for answer in manager.hook.evoquay_parts() for entry in _entries(answer, origin, standing)]
    presets = {
        (problem, path.stem): Preset(problem, path.stem, origin, standing, path)
        for answer in manager.hook.evoquay_presets()
        for problem, folders in answer.items()
        for folder in reversed(folders)
        for path in Path(folder).glob("*.yaml")
    }
    return parts, list(presets.values())


_ask_once = cache(_ask)


def _entries(answer: object, origin: str, standing: Standing) -> Iterator[Entry]:
    if not isinstance(answer, Mapping):
        raise InputError("`evoquay_parts` must return a dict from names to classes")
    for name, target in answer.items():
        base = target.base if isinstance(target, Lazy) else target
        if not isinstance(base, type) or getattr(base, "kind", None) not in KINDS:
            raise InputError(f"{name!r} must be a subclass of Problem, Evaluator, Mutation or another kind")
        yield Entry(base.kind, name, origin, standing, target)  # type: ignore[attr-defined]


def _claim(names: dict[str, list[Claim]], newcomer: Claim, what: str) -> None:
    """Plugins register from the lowest standing up."""
    rivals = names.setdefault(newcomer.name, [])
    if rivals and rivals[-1].standing == newcomer.standing:
        raise InputError(f"both {rivals[-1].origin} and {newcomer.origin} claim the {what} {newcomer.name!r}")
    if rivals:
        _log.warning(
            "the %s %r of %s takes the place of that of %s, whose presets keep their own",
            what,
            newcomer.name,
            newcomer.origin,
            rivals[-1].origin,
        )
    rivals.append(newcomer)
