"""`--set KEY=VALUE`: changes to a spec from outside it."""

from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath
from typing import Any

from evoquay.core.catalogue.plugins import Plugins
from evoquay.core.errors import InputError, Place, quoted, unknown
from evoquay.core.files.source import BareName, Source
from evoquay.core.files.yaml_reader import Mapping, load_yaml

Override = tuple[str, Any, Place]
_KINDS = {"type", "preset"}


def parse_overrides(texts: Iterable[str]) -> list[Override]:
    """Parse the arguments of `--set`. Values are YAML, and paths in them are relative to the working folder."""
    overrides: list[Override] = []
    for text in texts:
        key, equals, value = text.partition("=")
        label = f"--set {text}"
        if not equals and text.endswith((".yaml", ".yml")):
            overrides += _from_file(Source.read(text))
            continue
        if not equals or not key.strip():
            raise InputError("expected KEY=VALUE, such as budget.seconds=5; or a YAML file", Place(label))
        parsed = load_yaml(Source(label, value.encode(errors="replace")), Path(), numbered=False)
        overrides.append((key.strip(), parsed, Place(label)))
    return overrides


def _from_file(source: Source) -> Iterator[Override]:
    """Read overrides from a YAML file. Each key of a section is one override, so the section's other keys stay."""
    if not isinstance(document := load_yaml(source), Mapping):
        raise source.error("expected settings, such as `budget: {seconds: 5}`")
    whole = {*_KINDS, "sweep", *Plugins().merged("evoquay_markers")}
    yield from _overrides_in(document, (), Place(source.name), whole)


def _overrides_in(section: Mapping, route: tuple[str, ...], file: Place, whole: set[str]) -> Iterator[Override]:
    """Flatten a section into dotted overrides. It descends into algorithms and parts that have no key of `whole`."""
    for key, value in section.items():
        if isinstance(value, Mapping) and (not route or (route[0] == "algorithms" and not value.keys() & whole)):
            yield from _overrides_in(value, (*route, key), file, whole)
        else:
            yield ".".join(map(str, (*route, key))), value, section.place_of(key) or file


def given_overrides(values: dict[str, Any] | None) -> list[Override]:
    """Convert a Python dict of dotted keys and values to overrides."""
    return [(key, from_python(value), Place(f"override {key}")) for key, value in (values or {}).items()]


def from_python(value: Any) -> Any:
    """Convert Python data to the types that the YAML reader gives."""
    if isinstance(value, Mapping):
        return value
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return Mapping({str(key): from_python(item) for key, item in value.items()})
    if isinstance(value, list | tuple | range):
        return [from_python(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return str(value) if isinstance(value, PurePath) else value


def apply_override(spec: Mapping, key: str, value: Any, place: Place) -> None:
    """Set the value at a dotted key, such as `algorithms.mine.population`."""
    steps = key.split(".")
    tweaks_algorithm = steps[0] == "algorithms" and len(steps) > 2 and steps[2] not in _KINDS
    if tweaks_algorithm and isinstance(known := spec.get("algorithms"), dict) and steps[1] not in known:
        raise InputError(unknown("algorithm", steps[1], known), place)
    node: Any = spec
    for depth, step in enumerate(steps):
        index: Any = step
        if isinstance(node, list):
            if not (step.isdecimal() and int(step) < len(node)):
                raise InputError(f"expected a position from 0 to {len(node) - 1}, not {quoted(step)}", place)
            index = int(step)
        elif not isinstance(node, Mapping):
            raise InputError(f"{'.'.join(steps[:depth])} is {quoted(node)}, and has no key {step}", place)
        elif step not in node or depth == len(steps) - 1:
            node[step], node.places[step] = None, place
            node.layers[step] = 1 + max(node.layers.values(), default=0)
        if depth == len(steps) - 1:
            node[index] = value
        elif node[index] is None:
            node[index] = Mapping(place=place)
        elif isinstance(node[index], str):
            is_algorithm = steps[0] == "algorithms" and depth == 1
            node[index] = Mapping({"preset" if is_algorithm else "type": BareName(node[index])}, place)
        node = node[index]
