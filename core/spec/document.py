"""A spec as it is written: finding it, and the keys at its top."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from evoquay.core.contracts.budget import Budget
from evoquay.core.contracts.part import Settings
from evoquay.core.errors import InputError, Place, quoted, unknown
from evoquay.core.files import limits
from evoquay.core.files.source import Source
from evoquay.core.files.yaml_reader import Mapping, load_yaml
from evoquay.core.spec.overrides import Override, apply_override


class Tuning(Settings):
    """How `evoquay tune` searches."""

    trials: Annotated[int, Field(ge=1, le=100_000)] = 40
    """How many settings to try, the starting ones first."""
    held_out: Annotated[float, Field(gt=0, lt=1)] = 0.33
    """The share of the instances that only the final comparison sees. A lone instance gets fresh seeds instead."""
    seed: Annotated[int, Field(ge=0, le=10**9)] = 1
    """For that choice, and for the search."""


class Designing(Settings):
    """How `evoquay design` searches, and among which parts."""

    runs: Annotated[int, Field(ge=1, le=limits.RUNS)] | None = None
    """The most runs in all: race, ablation and verdict. Without `seconds`, 2000."""
    seconds: Annotated[float, Field(gt=0, le=10**9)] | None = None
    """About so much time in all, on the wall clock."""
    held_out: Annotated[float, Field(gt=0, lt=1)] = 0.33
    """The share of the instances that only the verdict sees. A lone instance gets fresh seeds instead."""
    seed: Annotated[int, Field(ge=0, le=10**9)] = 1
    """For that choice, and for the search."""
    presets: bool = True
    """Whether the problem's presets are starting points. They are rivals in the verdict either way."""
    depth: Annotated[int, Field(ge=0, le=2)] = 2
    """How deep hybrids may nest: 0 for none, 1 for hybrids of plain algorithms, 2 for hybrids of hybrids."""
    without: list[str] = []
    """Parts to leave out, as `NAME` or, where two kinds share a name, `KIND NAME`."""
    only: dict[str, str | list[str]] = {}
    """For a kind of part, the only ones to use, as in `{mutation: [swap, insert]}`."""
    fixed: dict[str, dict[str, Any]] = {}
    """For a part, the parameters that it has wherever it is used, as in `{ga: {population: 50}}`."""
    timeout: Annotated[float, Field(gt=0, le=10**9)] | None = None
    """The seconds after which a run is stopped, and its candidate dropped. By default, far more than a run needs."""


class Spec(Settings):
    """An experiment: every algorithm runs on every instance with every seed."""

    name: str | int | None = None
    """The title of the report, and the default folder under `results/`. By default, the file's name."""
    description: str = ""
    """A few words for the report."""
    plugins: Any = None
    """Python files that add parts. Naming a file runs it."""
    problem: Any
    """`type`, the problem's parameters, `instances` and, for gaps, `reference`. Or a list of such problems."""
    algorithms: Annotated[dict[str, Any], Field(min_length=1)] = {}
    """Your names for the algorithms to compare, each with its settings. A spec with `design` needs none."""
    budget: Budget
    """When a run ends. An algorithm may have a `budget` of its own."""
    seeds: Any = 1
    """How many seeds, counting from 1; or a list of them."""
    start_from: Any = None
    """Plan files, or globs of them, from which runs start. Each serves the instance that it solves."""
    inputs: Any = None
    """Files, globs or folders that the results rest on, and that Python does not open itself."""
    front_size: Annotated[int, Field(ge=2, le=10_000)] = 100
    """With several objectives, the most plans that a run keeps."""
    tuning: Tuning = Tuning()
    """For `evoquay tune`; other commands ignore it."""
    design: Designing | None = None
    """For `evoquay design`; other commands ignore it."""

    @model_validator(mode="after")
    def _has_something_to_run(self) -> Self:
        if not self.algorithms and self.design is None:
            raise ValueError("algorithms is missing")
        return self

    @field_validator("seeds")
    @classmethod
    def _as_list(cls, seeds: Any) -> list[int]:
        if type(seeds) is int and 1 <= seeds <= limits.RUNS:
            return list(range(1, seeds + 1))
        if not (isinstance(seeds, list) and seeds and all(type(s) is int and 0 <= s < 2**63 for s in seeds)):
            raise ValueError(
                f"expected a count from 1 to {limits.RUNS:,}, or a list of whole numbers from 0 up; not {quoted(seeds)}"
            )
        if len(set(seeds)) < len(seeds):
            raise ValueError("a seed is repeated")
        return seeds

    @property
    def seed_list(self) -> list[int]:
        """The seeds, also where the spec leaves them out."""
        return self.seeds if isinstance(self.seeds, list) else [1]


def shipped_configs() -> dict[str, Path]:
    """The specs that come with the package, by name: `quickstart`, `papers/...` and `examples/...`."""
    root = Path(str(files("evoquay.configs")))
    paths = [*root.glob("*.yaml"), *sorted(root.glob("examples/*.yaml")), *sorted(root.glob("papers/*.yaml"))]
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in paths}


def find_spec(name: str | Path) -> Path:
    """The file that a path, or the name of a shipped config, means."""
    path, shipped = Path(name), shipped_configs()
    shipped |= {file.stem: file for file in shipped.values()}
    if path.is_file() or path.suffix or (path.exists() and str(name) not in shipped):
        return path
    if str(name) not in shipped:
        raise InputError(unknown("file or shipped config", str(name), shipped))
    return shipped[str(name)]


def read_document(name: str | Path, overrides: Sequence[Override] = ()) -> Mapping:
    """The spec's YAML, with the overrides applied."""
    source = Source.read(find_spec(name))
    document = load_yaml(source)
    if not isinstance(document, Mapping):
        raise InputError("a spec is a mapping with `problem`, `algorithms` and `budget`", Place(source.name, 1))
    document.setdefault("name", source.stem)
    for override in overrides:
        apply_override(document, *override)
    return document
