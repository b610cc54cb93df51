"""From a name or a mapping in a spec to a part, with presets filled in."""

import difflib
import inspect
from contextlib import suppress
from typing import Any, TypeVar

from evoquay.core.catalogue.registry import Registry
from evoquay.core.catalogue.validation import validate
from evoquay.core.contracts.algorithm import Algorithm, Solver
from evoquay.core.contracts.part import Misfit, Part, resolved
from evoquay.core.contracts.problem import Case
from evoquay.core.errors import InputError, located, quoted, unknown
from evoquay.core.files import limits
from evoquay.core.files.source import Source, place_of, resolve_path
from evoquay.core.files.yaml_reader import Mapping, load_yaml, plain

P = TypeVar("P", bound=Part)


class Builder:
    """Builds the parts for one problem. Pydantic calls it back for parts inside parts."""

    def __init__(self, registry: Registry, problem: str = "") -> None:
        self._registry = registry
        self._problem = problem
        self._presets = {preset.name: preset for preset in registry.presets(problem)} if problem else {}
        self._depth = 0

    def build(self, kind: type[P], value: Any) -> P:
        """The part of this kind that `value` describes."""
        self._depth += 1
        try:
            with located(place_of(value)):
                if self._depth > limits.YAML_DEPTH:
                    raise InputError("parts nest too deep; does a preset name itself?")
                return self._build(kind, value)
        finally:
            self._depth -= 1

    def alternatives(self, misfit: Misfit) -> list[str]:
        """The names of the parts that would fit where this one does not."""
        names = []
        kind = next(base for base in type(misfit.part).__mro__ if "kind" in vars(base))
        for entry in self._registry.parts(misfit.part.kind):
            with suppress(InputError):  # it needs parameters, or an extra that is not installed
                if misfit.objection(self.build(kind, entry.name)) is None:
                    names.append(entry.name)
        return names

    def algorithms_for(self, evaluator: Part, case: Case) -> list[str]:
        """The names of the algorithms that work with this evaluator as they are."""
        names = []
        for entry in self._registry.parts("algorithm"):
            with suppress(InputError):
                self.build(Algorithm, {"type": entry.name, "evaluator": resolved(evaluator)}).check(case)
                names.append(entry.name)
        return names

    def _build(self, kind: type[P], value: Any) -> P:
        settings = self._as_mapping(kind, value)
        if "preset" in settings and kind is Algorithm:
            return self.build(kind, self._expanded(settings))
        name = settings.get("type")
        if not isinstance(name, str):
            for key in settings:
                if key != "type" and difflib.get_close_matches(key, ["type", "preset"], cutoff=0.7):
                    raise InputError(unknown("key", key, ["type", "preset"]), settings.place_of(key))
            raise InputError(f"this {kind.kind} needs a `type`" + " or a `preset`" * (kind is Algorithm))
        with located(settings.place_of("type")):
            if kind is Algorithm and name in self._presets and not self._is_registered(kind, name):
                raise InputError(f"{name} is a preset; write `preset: {name}`")
            part_class: type[P] = self._registry.part(kind.kind, name).load()
            if inspect.isabstract(part_class):
                missing = ", ".join(sorted(part_class.__abstractmethods__))
                raise InputError(f"the class of {kind.kind} {name!r} must define {missing}")
        if issubclass(part_class, Solver) and "evaluator" not in settings:
            settings.update(self._default_evaluator())
        part = validate(part_class, settings, self, f"{kind.kind} {name!r}")
        part._place, part._places = settings.place, settings.places
        return part

    def _as_mapping(self, kind: type[Part], value: Any) -> Mapping:
        if isinstance(value, dict):
            return Mapping(value)
        if not isinstance(value, str):
            raise ValueError(f"expected a name, or a mapping with `type`, not {quoted(value)}")
        is_preset = kind is Algorithm and (value in self._presets or not self._is_registered(kind, value))
        if is_preset and value not in self._presets and not value.endswith((".yaml", ".yml")):
            names = {*self._presets, *(entry.name for entry in self._registry.parts("algorithm"))}
            if value == "default":
                raise InputError(f"{self._problem} has no default preset; name an algorithm, such as ga")
            raise InputError(unknown(f"preset or algorithm for {self._problem}", value, names))
        return Mapping({"preset" if is_preset else "type": value}, place_of(value))

    def _is_registered(self, kind: type[Part], name: str) -> bool:
        return any(entry.name == name for entry in self._registry.parts(kind.kind))

    def _expanded(self, settings: Mapping) -> Mapping:
        name = settings.pop("preset")
        with located(settings.place_of("preset")):
            if isinstance(name, str) and name in self._presets:
                path = self._presets[name].path
                # Without its places, a fault in a shipped preset points at the user's own line.
                recipe = plain(load_yaml(Source.read(path)))
            elif isinstance(name, str) and name.endswith((".yaml", ".yml")):
                recipe = load_yaml(Source.read(resolve_path(name)))
            else:
                raise InputError(unknown(f"preset for {self._problem}", name, self._presets))
            if not isinstance(recipe, dict):
                raise InputError(f"the preset {name} must be a mapping with `type` or `preset`")
        recipe = Mapping(recipe)
        recipe.pop("plugins", None)  # loaded with the spec's own
        return _overlaid(recipe, settings)

    def _default_evaluator(self) -> dict[str, str]:
        name = self._registry.part("problem", self._problem).load().default_evaluator
        if name is not None:
            return {"evaluator": name}
        entries = self._registry.parts("evaluator")
        names = [entry.name for entry in entries if self._problem in entry.load().problems]
        return {"evaluator": names[0]} if len(names) == 1 else {}


def _overlaid(base: dict[str, Any], changes: dict[str, Any]) -> Mapping:
    """`base` with the changes. A mapping changes the keys that it names, unless it names another part."""
    result = Mapping(base, place_of(changes))
    result.places |= getattr(changes, "places", {})
    for key, change in changes.items():
        old = result.get(key)
        old = {"type": old} if isinstance(old, str) and isinstance(change, dict) else old
        is_same_part = (
            isinstance(old, dict)
            and isinstance(change, dict)
            and all(change.get(name, old.get(name)) == old.get(name) for name in ("type", "preset"))
        )
        result[key] = _overlaid(old, change) if isinstance(old, dict) and is_same_part else change
    return result
