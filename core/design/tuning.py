"""A tuning from start to end: trials on some instances, and a comparison on the others."""

import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from evoquay.core.catalogue.validation import validate
from evoquay.core.design.trials import Trials, holds_trials
from evoquay.core.design.workbench import Workbench
from evoquay.core.errors import InputError
from evoquay.core.execution.dispatch import Dispatcher
from evoquay.core.execution.studies import default_folder, run_experiment
from evoquay.core.files.own_files import own_path
from evoquay.core.files.yaml_reader import Mapping, plain
from evoquay.core.quiet import logger_level
from evoquay.core.results import format_1
from evoquay.core.results.records import Study, read_study
from evoquay.core.results.store import locked
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.document import Spec
from evoquay.core.spec.experiment import Experiment, StudyAlgorithm
from evoquay.core.spec.keys import digest_of
from evoquay.core.spec.ranges import starting_values
from evoquay.core.user_code.provenance import UserCode
from evoquay.core.wording import counted


@dataclass(frozen=True)
class TuningResult:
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
        ranged = [
            name for name, each in document.get("algorithms", {}).items() if plain(starting_values(each)) != plain(each)
        ]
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
        self._bench = Workbench(self._experiment)

    def run(self, dispatcher: Dispatcher) -> TuningResult:
        """Make the trials that are missing, write the preset, and compare."""
        training, held_out = self._bench.split(self._settings.held_out, self._settings.seed)
        with locked(self.folder), logger_level("optuna", logging.ERROR):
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
            preset = self._bench.write_preset(self.folder / "tuned.yaml", self._start.label, winner)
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
        return TuningResult(summary, preset, read_study(self.folder))

    def _tuned(self, settings: Any) -> StudyAlgorithm:
        built, read = self._bench.built(settings, self._bench.cases)
        return replace(self._start, label=f"{self._start.label} (tuned)", by_problem=built, read=read)

    def _names(self, start: Experiment) -> tuple[str, str]:
        """Of the trials of this tuning, and of those that release 1.0.0 would have made for it."""
        with start.imports:
            plugins = {module.file: UserCode.of([], [module], [], []).files for module in start.plugins}
        ranges, seed = plain(self._ranges), self._settings.seed
        name = digest_of([job.key for job in start.jobs()], json.dumps(ranges), list(plugins.values()), seed)
        return name, format_1.old_tuning_name(start, self.folder, ranges, seed)
