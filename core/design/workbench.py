"""What a tuning and a design both do with their spec: hold instances back, build settings, and write a preset."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from evoquay.core.catalogue.registry import Registry
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.contracts.problem import Case
from evoquay.core.files.own_files import marked, own_path
from evoquay.core.files.source import Text, resolve_path
from evoquay.core.files.writing import rescue_file
from evoquay.core.files.yaml_reader import plain
from evoquay.core.spec.assembly import builders_for, built_by_each
from evoquay.core.spec.experiment import Experiment
from evoquay.core.spec.sweeps import rebuilt
from evoquay.core.user_code.places import path_from
from evoquay.core.wording import printable

FRESH_SEEDS = 10


class Workbench:
    """The parts and instances of one experiment."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.cases = [each.case for each in experiment.instances]
        with experiment.imports:
            self.registry = Registry(experiment.plugins)
            self.builders = builders_for(self.cases, self.registry)

    def split(self, held_out: float, seed: int) -> tuple[Experiment, Experiment]:
        """For training and for judging. A lone instance is in both, with other seeds."""
        whole = self.experiment
        if len(whole.instances) == 1:
            fresh = range(max(whole.seeds) + 1, max(whole.seeds) + 1 + max(FRESH_SEEDS, len(whole.seeds)))
            return whole, replace(whole, seeds=tuple(fresh))
        order = np.random.default_rng(seed).permutation(len(whole.instances)).tolist()
        count = min(len(order) - 1, max(1, round(held_out * len(order))))
        training, unseen = (
            tuple(whole.instances[each] for each in part) for part in (order[count:], sorted(order[:count]))
        )
        return replace(whole, instances=training), replace(whole, instances=unseen)

    def built(self, settings: Any, cases: list[Case]) -> tuple[dict[str, Algorithm], frozenset[Path]]:
        """The algorithm for each type of problem, checked on the cases; and the files that it read."""
        with self.experiment.imports as imports, imports.watch.collecting() as read:
            built = built_by_each(self.builders, settings)
            for case in cases:
                built[case.problem.type].check(case)
        return built, frozenset(read)

    def preset_text(self, folder: Path, settings: Any) -> str:
        """For a file in this folder, with the plugins that it may need."""
        plugins = [path_from(folder, module.file) for module in self.experiment.plugins]
        content = ({"plugins": plugins} if plugins else {}) | plain(_seen_from(folder, settings))
        text: str = yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=_style(content))
        return text

    def write_preset(self, wanted: Path, title: str, settings: Any, note: str = "") -> Path:
        """A file for `solve --algorithm`. Returns where it went."""
        mark = f", {wanted.stem}. Use it as `preset: {wanted.name}`"
        lines = [
            f"{' '.join(title.split())[:200]}{mark}, or with `solve --algorithm`.",
            *textwrap.wrap(" ".join(note.split()), 110),
        ]
        heading = "".join(f"# {printable(line)}\n" for line in lines)
        return rescue_file(own_path(wanted, marked(mark)), heading + self.preset_text(wanted.parent, settings))


def _style(content: dict[str, Any]) -> bool | None:
    """Innermost mappings on one line, but not the whole file."""
    return None if any(isinstance(value, dict | list) for value in content.values()) else False


def _seen_from(folder: Path, value: Any) -> Any:
    """The settings, with their paths leading from the folder."""
    is_path = isinstance(value, Text) or (isinstance(value, str) and Path(value).is_absolute())
    if is_path and Path(value).suffix and resolve_path(value).is_file():
        return path_from(folder, resolve_path(value))
    return rebuilt(value, lambda _, item: _seen_from(folder, item))
