"""A tuning from start to end: trials on some instances, and a comparison on the others."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from evoquay.core.catalogue.registry import Registry
from evoquay.core.catalogue.validation import validate
from evoquay.core.design.trials import Trials, holds_trials
from evoquay.core.errors import InputError
from evoquay.core.execution.dispatch import Dispatcher
from evoquay.core.execution.studies import default_folder, run_experiment
from evoquay.core.files.own_files import marked, own_path
from evoquay.core.files.source import Text, resolve_path
from evoquay.core.files.writing import write_file
from evoquay.core.files.yaml_reader import Mapping, plain
from evoquay.core.results import format_1
from evoquay.core.results.records import Study, read_study
from evoquay.core.results.store import locked
from evoquay.core.spec.assembly import assemble, builders_for, built_by_each
from evoquay.core.spec.document import Spec
from evoquay.core.spec.experiment import Experiment, StudyAlgorithm
from evoquay.core.spec.keys import digest_of
from evoquay.core.spec.ranges import starting_values
from evoquay.core.spec.sweeps import rebuilt
from evoquay.core.user_code.places import path_from
from evoquay.core.user_code.provenance import UserCode
from evoquay.core.wording import counted

_FRESH_SEEDS = 10
_PRESET_MARK = ", tuned. Use it as `preset: tuned.yaml`"


@dataclass(frozen=True)
class Outcome:
    """What a tuning found."""

    summary: str
    preset: Path
    comparison: Study


class TuningSession:
    """Tunes the one algorithm of a spec that has ranges. Any others join the final comparison."""

    def __init__(self, document: Mapping, folder: Path | None) -> None:
        self._experiment = assemble(document)
        self._settings = validate(Spec, document).tuning
        self.folder = folder or Path(f"{default_folder(self._experiment)}-tuning")
        ranged = [name for name, each in document["algorithms"].items() if plain(starting_values(each)) != plain(each)]
        starts = [each for each in self._experiment.algorithms if each.family in ranged]
        if len(starts) != 1:
            cause = (
                "tune needs one algorithm with ranges and without sweeps, such as `population: {tune: {low: "
                "20, high: 500}}`"
            )
            raise InputError(f"{cause}; this spec has {len(starts)}", document.place_of("algorithms"))
        [self._start] = starts
        self._ranges = Mapping(document["algorithms"][self._start.family])
        self._ranges.pop("budget", None)
        with self._experiment.imports:
            cases = [each.case for each in self._experiment.instances]
            self._builders = builders_for(cases, Registry(self._experiment.plugins))

    def run(self, dispatcher: Dispatcher) -> Outcome:
        """Make the trials that are missing, write the preset, and compare."""
        training, held_out = self._split()
        with locked(self.folder):
            start = replace(training, algorithms=(self._start,))
            storage = own_path(self.folder / "trials.sqlite", holds_trials)
            codes = [code for [code] in start.user_code()]
            code = replace(codes[0], files={label: digest for each in codes for label, digest in each.files.items()})
            trials = Trials(storage, self._names(start), code, self._ranges, self._settings.seed)
            trials.run(
                self._settings.trials,
                lambda settings: replace(training, algorithms=(self._tuned(settings),)),
                dispatcher,
            )
            winner, gain, counts = trials.best()
            write_file(preset := own_path(self.folder / "tuned.yaml", marked(_PRESET_MARK)), self._as_preset(winner))
        others = [each for each in held_out.algorithms if each is not self._start]
        untuned = replace(self._start, label=f"{self._start.label} (start)")
        run_experiment(replace(held_out, algorithms=(self._tuned(winner), untuned, *others)), self.folder, dispatcher)
        unseen = (
            "fresh seeds"
            if training.instances == held_out.instances
            else counted(len(held_out.instances), "held-out instance")
        )
        summary = (
            f"{counts}. On {counted(len(training.instances), 'training instance')} the winner is "
            f"{gain:.2f}% better than "
            f"the start, which flatters it. On {unseen}:"
        )
        return Outcome(summary, preset, read_study(self.folder))

    def _split(self) -> tuple[Experiment, Experiment]:
        whole = self._experiment
        if len(whole.instances) == 1:
            fresh = range(max(whole.seeds) + 1, max(whole.seeds) + 1 + max(_FRESH_SEEDS, len(whole.seeds)))
            return whole, replace(whole, seeds=tuple(fresh))
        order = np.random.default_rng(self._settings.seed).permutation(len(whole.instances)).tolist()
        count = min(len(order) - 1, max(1, round(self._settings.held_out * len(order))))
        training, held_out = (
            tuple(whole.instances[each] for each in part) for part in (order[count:], sorted(order[:count]))
        )
        return replace(whole, instances=training), replace(whole, instances=held_out)

    def _tuned(self, settings: Any) -> StudyAlgorithm:
        with self._experiment.imports as imports, imports.watch.collecting() as read:
            built = built_by_each(self._builders, settings)
            for instance in self._experiment.instances:
                built[instance.case.problem.type].check(instance.case)
        return replace(self._start, label=f"{self._start.label} (tuned)", by_problem=built, read=frozenset(read))

    def _names(self, start: Experiment) -> tuple[str, str]:
        """Of the trials of this tuning, and of those that release 1.0.0 would have made for it."""
        with start.imports:
            plugins = {module.file: UserCode.of([], [module], [], []).files for module in start.plugins}
        ranges, seed = plain(self._ranges), self._settings.seed
        name = digest_of([job.key for job in start.jobs()], json.dumps(ranges), list(plugins.values()), seed)
        return name, format_1.old_tuning_name(start, self.folder, ranges, seed)

    def _as_preset(self, settings: Any) -> str:
        plugins = [path_from(self.folder, module.file) for module in self._experiment.plugins]
        content = ({"plugins": plugins} if plugins else {}) | plain(self._relocated(settings))
        return f"# {self._start.label}{_PRESET_MARK}, or with `solve --algorithm`.\n" + yaml.safe_dump(
            content, sort_keys=False
        )

    def _relocated(self, value: Any) -> Any:
        """Paths in the settings, as seen from the preset's folder."""
        if isinstance(value, Text) and Path(value).suffix and resolve_path(value).is_file():
            return path_from(self.folder, resolve_path(value))
        return rebuilt(value, lambda _, item: self._relocated(item))
