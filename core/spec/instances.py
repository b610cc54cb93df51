"""Reading the instances that a spec names: files, globs and `generate` entries."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from evoquay.core.catalogue.validation import validate
from evoquay.core.contracts.part import Settings
from evoquay.core.contracts.problem import InstanceGenerator
from evoquay.core.errors import InputError, located, quoted, unless_quoted
from evoquay.core.files.source import Source, place_of, resolve_path
from evoquay.core.files.writing import note_input
from evoquay.core.spec.sweeps import variants
from evoquay.core.user_code.places import absolute

_RESULTS = re.compile(r"^results\.sqlite|^report(-\d+)?\.html$|\.evoquay-")


class Generated(Settings):
    """A spec's request for generated instances, which are the same every time."""

    generate: dict[str, Any]
    """The generator's parameters; see `evoquay describe PROBLEM`."""
    count: Annotated[int, Field(ge=1, le=10_000)] = 1
    """How many instances to generate."""
    seed: Annotated[int, Field(ge=0)] = 1
    """The generator's random seed. Another seed gives other instances."""


def matching_files(pattern: str) -> list[Path]:
    """The files that a path or glob from a spec means, in a fixed order."""
    path = resolve_path(pattern)
    if path.exists() or not any(letter in pattern for letter in "*?["):
        return [path]
    folder = getattr(pattern, "folder", Path())
    within = path.relative_to(folder) if path.is_relative_to(folder) else path
    names = glob.glob(str(within), root_dir=folder, recursive=True)  # noqa: PTH207
    if files := sorted(folder / name for name in names if (folder / name).is_file()):
        return files
    raise InputError(f"no file matches {path}", place_of(pattern))


def listed_paths(setting: Any) -> list[str]:
    """Return as a list a setting that a spec may write as one path or as several."""
    paths = [] if setting is None else setting if isinstance(setting, list) else [setting]
    if not all(isinstance(path, str) for path in paths):
        raise InputError(f"expected a list of files, not {quoted(setting)}{unless_quoted(setting)}")
    return list(paths)


def input_files(setting: Any) -> frozenset[Path]:
    """The files that `inputs` names, by paths, globs and folders."""
    files: set[Path] = set()
    for pattern in listed_paths(setting):
        with located(place_of(pattern)):
            for path in matching_files(pattern):
                if not path.exists():
                    Source.read(path)  # which says so, with the nearest name
                files |= {path, *_files_within(path)}
    for path in files:
        note_input(path)
    return frozenset(absolute(path) for path in files if path.is_file())


def _files_within(folder: Path) -> Iterator[Path]:
    """Yield the files under a folder, without hidden folders, caches and evoquay's results."""
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        yield from (Path(parent, name) for name in names if not _RESULTS.search(name))


def generate_instances(recipe: type[InstanceGenerator] | None, request: Generated) -> Iterator[Source]:
    """Generate the requested instances, each named after its parameters, seed and number."""
    if recipe is None:
        raise InputError("this problem has no generator")
    settings = validate(recipe, request.generate, subject="generate")
    words = [f"{key}{value}" for key, value in request.generate.items()]
    stem = "-".join(words or ["generated"])
    if request.seed != 1:
        stem += f"-seed{request.seed}"
    for number in range(1, request.count + 1):
        text = settings.write(np.random.default_rng([request.seed, number]))
        name = settings.known_name() or f"{stem}-{number:02}"
        yield Source(f"{name}{recipe.ending}", text.encode())


def read_instances(entries: Any, recipe: type[InstanceGenerator] | None) -> dict[str, Source]:
    """Read the instance files. Each is named by its stem, or by as much of its path as tells it from the others."""
    sources: dict[Path, Source] = {}
    for entry in entries if isinstance(entries, list) else [entries]:
        with located(place_of(entry)):
            for source in _sources(entry, recipe):
                sources.setdefault(Path(source.name).resolve(), source)
    names = {path: source.stem for path, source in sources.items()}
    for depth in range(1, max((len(path.parts) for path in sources), default=0) + 1):
        uses = Counter(names.values())
        names = {path: "/".join(path.parts[-depth:]) if uses[name] > 1 else name for path, name in names.items()}
    return {names[path]: source for path, source in sources.items()}


def instance_files(recipe: type[InstanceGenerator] | None) -> BeforeValidator:
    """Marks a `list[Source]` parameter that a spec writes like `instances`: paths, globs and `generate` entries.

    Args:
        recipe: The generator for `generate` entries; or None, to refuse those.

    Returns:
        A validator, for `Annotated`.

    Example:
        >>> from typing import Annotated
        >>> class Training(Settings):
        ...     shops: Annotated[list[Source], instance_files(None)]
        >>> _ = Path("small.txt").write_text("1 2 3")
        >>> [each.stem for each in Training(shops=["small*.txt"]).shops]
        ['small']
    """
    written = str | list[str | Generated]
    return BeforeValidator(
        lambda entries: list(read_instances(entries, recipe).values()), json_schema_input_type=written
    )


def _sources(entry: Any, recipe: type[InstanceGenerator] | None) -> Iterator[Source]:
    if isinstance(entry, str):
        yield from map(Source.read, matching_files(entry))
    elif isinstance(entry, dict):
        for variant in variants(entry):
            yield from generate_instances(recipe, validate(Generated, variant.settings))
    else:
        forms = "a path, a glob or a mapping with `generate`"
        raise InputError(f"an instance is {forms}, not {quoted(entry)}{unless_quoted(entry)}")
