"""The parts and presets that the installed plugins and a spec's own files offer."""

import inspect
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import pluggy

from evoquay.core.catalogue import hooks
from evoquay.core.catalogue.hooks import Lazy
from evoquay.core.catalogue.local_module import LocalModule
from evoquay.core.errors import InputError, explain, unknown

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


@dataclass(frozen=True)
class Entry:
    """A registered part. `origin` is the package with its version, or the local file."""

    kind: str
    name: str
    origin: str
    _target: type[Any] | Lazy

    def load(self) -> type[Any]:
        """The part's class."""
        if not isinstance(self._target, Lazy):
            return self._target
        try:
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
    path: Path

    @property
    def summary(self) -> str:
        """The comment on the file's first line."""
        first = self.path.read_text(encoding="utf-8").partition("\n")[0]
        return first.lstrip("# ") if first.startswith("#") else ""


class Registry:
    """Asks each plugin once. A plugin that fails is named in a warning and left out."""

    def __init__(self, local: Sequence[LocalModule] = ()) -> None:
        self._parts: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        self._presets: dict[str, dict[str, Preset]] = {}
        for point in sorted(entry_points(group="evoquay"), key=lambda point: point.value):
            origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.value
            self._register(point.load, origin, point.value)
        for module in {module.digest: module for module in local}.values():
            self._register(module.load, module.source.name, module.source.name)

    def parts(self, kind: str | None = None) -> Iterator[Entry]:
        """The parts of one kind or of all, in order of kind and name."""
        for each in [kind] if kind else KINDS:
            yield from (entry for _, entry in sorted(self._parts[each].items()))

    def presets(self, problem: str | None = None) -> Iterator[Preset]:
        """The presets of one problem or of all."""
        for each in [problem] if problem else sorted(self._presets):
            yield from (preset for _, preset in sorted(self._presets.get(each, {}).items()))

    def part(self, kind: str, name: str) -> Entry:
        """The part of this kind and name, or an error with the nearest name."""
        if name in self._parts[kind]:
            return self._parts[kind][name]
        message = unknown(kind, name, self._parts[kind])
        if other := next((each for each in KINDS if name in self._parts[each]), None):
            message += f" ({name} is of the kind {other})"
        raise InputError(message)

    def _register(self, load: Callable[[], object], origin: str, name: str) -> None:
        try:
            parts, presets = _ask(load(), origin)
        except (Exception, SystemExit) as error:
            _log.warning("the plugin %s failed to load and is left out: %s", name, explain(error))
            return
        for entry in parts:
            _claim(self._parts[entry.kind], entry, entry.kind)
        for preset in presets:
            _claim(self._presets.setdefault(preset.problem, {}), preset, f"{preset.problem} preset")


def _ask(plugin: object, origin: str) -> tuple[list[Entry], list[Preset]]:
    # A manager of its own for each plugin, so that a failure or a clash can be laid at its door.
    manager = pluggy.PluginManager("evoquay")
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    manager.check_pending()
    if not manager.get_hookcallers(plugin):
        raise InputError("it has no function `evoquay_parts` marked with `@hookimpl`")
    parts = [entry for answer in manager.hook.evoquay_parts() for entry in _entries(answer, origin)]
    presets = {
        (problem, path.stem): Preset(problem, path.stem, origin, path)
        for answer in manager.hook.evoquay_presets()
        for problem, folders in answer.items()
        for folder in reversed(folders)
        for path in Path(folder).glob("*.yaml")
    }
    return parts, list(presets.values())


def _entries(answer: object, origin: str) -> Iterator[Entry]:
    if not isinstance(answer, Mapping):
        raise InputError("`evoquay_parts` must return a dict from names to classes")
    for name, target in answer.items():
        base = target.base if isinstance(target, Lazy) else target
        if not isinstance(base, type) or getattr(base, "kind", None) not in KINDS:
            raise InputError(f"{name!r} must be a subclass of Problem, Evaluator, Mutation or another kind")
        yield Entry(base.kind, name, origin, target)  # type: ignore[attr-defined]


def _claim(names: dict[str, Any], newcomer: Entry | Preset, what: str) -> None:
    holder = names.setdefault(newcomer.name, newcomer)
    if holder is not newcomer:
        raise InputError(f"both {holder.origin} and {newcomer.origin} claim the {what} {newcomer.name!r}")
