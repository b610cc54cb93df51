"""A design from start to end: the race, its final, the ablation, and a verdict on what none of them saw."""

import logging
import math
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evoquay.core.catalogue.validation import validate
from evoquay.core.contracts.algorithm import Algorithm
from evoquay.core.contracts.problem import Objective
from evoquay.core.design.ablation import ablate
from evoquay.core.design.drawing import Drawer
from evoquay.core.design.jury import Jury
from evoquay.core.design.racing import Race, final
from evoquay.core.design.recipes import Recipe, with_usual_names
from evoquay.core.design.rules import Rules
from evoquay.core.design.run_log import RunLog
from evoquay.core.design.space import Candidate, Space
from evoquay.core.design.track import Track
from evoquay.core.design.workbench import Workbench
from evoquay.core.errors import InputError, RunError, located
from evoquay.core.execution.dispatch import Dispatcher
from evoquay.core.execution.studies import default_folder, run_experiment
from evoquay.core.files.yaml_reader import Mapping
from evoquay.core.results.design_account import DesignAccount, Worth
from evoquay.core.results.store import locked, opened_store
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.document import Designing, Spec
from evoquay.core.spec.experiment import StudyAlgorithm
from evoquay.core.spec.recipes import as_written, chosen_by
from evoquay.core.wording import counted

_log = logging.getLogger("evoquay")
_FINAL_SHARE = 0.08
_ABLATION_SHARE = 0.22
_FEWEST_RUNS_TO_SEARCH = 10


class Design(NamedTuple):
    """The winner's settings, and the file that holds them."""

    recipe: Recipe
    preset: Path


class DesignSession:
    """Whatever is wrong with the spec comes out when this is made, before any run."""

    def __init__(self, document: Mapping, folder: Path | None) -> None:
        document = Mapping(document)
        document["design"] = written = Mapping({}) if document.get("design") is None else document["design"]
        experiment, spec = assemble(document), validate(Spec, document)
        self.folder = folder or Path(f"{default_folder(experiment)}-design")
        self._settings, self._budget = spec.design or Designing(), spec.budget
        self._bench = bench = Workbench(experiment)
        if len(bench.builders) > 1:
            raise InputError("a design is for one type of problem", document.place_of("problem"))
        if spec.budget.target == "reference" and any(each.reference is None for each in experiment.instances):
            raise InputError(
                "`target: reference` needs a reference value for every instance", document.place_of("budget")
            )
        self._training, held_out = bench.split(self._settings.held_out, self._settings.seed)
        with experiment.imports, located(document.place_of("design")):
            self._space = Space(bench, Rules(self._settings, Mapping(written), bench.registry), spec.budget)
            self._space.require_valid_fixed_parameters()
            self._jury = Jury(bench, held_out, spec.budget)
            self._starts = self._starting_points()
            self._require_something_to_do()

    def run(self, dispatcher: Dispatcher) -> Design:
        """Make the runs that the folder does not hold yet, write the preset, and store the verdict."""
        with locked(self.folder), closing(RunLog(self.folder / "race.sqlite")) as log:
            track = Track(self._training, self._budget, self._settings, log, dispatcher)
            with self._bench.experiment.imports:
                race, winner, worths = self._search(track)
            recipe = with_usual_names(winner.algorithm, winner.recipe)
            preset = self._bench.write_preset(self.folder / "designed.yaml", self._bench.experiment.name, recipe)
        verdict = self._jury.experiment(winner, track.allowance.left)
        _log.info("the verdict takes %s", counted(len(verdict), "run"))
        run_experiment(verdict, self.folder, replace(dispatcher, timeout=track.timeout))
        account = DesignAccount(
            label=verdict.algorithms[0].label,
            recipe=preset.read_text("utf-8"),
            candidates=race.candidates,
            runs=track.allowance.runs,
            trained_on=[each.case.name for each in self._training.instances],
            rivals_left_out=self._jury.left_out(verdict),
            leaders=race.leaders,
            worths=worths,
            dropouts=list(track.dropouts.values()),
        )
        with opened_store(self.folder) as store:
            store.add_design(account)
        return Design(recipe, preset)

    def _search(self, track: Track) -> tuple[Race, Candidate, list[Worth]]:
        allowance = track.allowance

        def runs_left(later_share: float) -> int:
            """Of those that the verdict and the later stages do not need."""
            verdict = self._jury.runs_wanted(allowance.total)
            return max(0, allowance.left - verdict - math.ceil(later_share * (allowance.total - verdict)))

        drawer = Drawer(self._space, np.random.default_rng(self._settings.seed))
        race = Race(track, drawer, lambda: runs_left(_FINAL_SHARE + _ABLATION_SHARE))
        self._settle_the_measure(track)
        track.stage = "racing"
        race.open(self._starts)
        race.refine()
        track.stage = "the final"
        # A starting point that lost by bad luck has another chance, since the winner must not be worse.
        winner = final(track, [*race.elites[:1], *self._starts[:1], *race.elites[1:]], runs_left(_ABLATION_SHARE))
        if winner is None:
            raise RunError(_why_none_won(track))
        track.stage = "ablation"
        _log.info(
            "after %s, the winner is %s; its parts are taken away in turn",
            counted(allowance.runs, "run"),
            winner.outline,
        )
        return race, *ablate(winner, self._space, track, runs_left(0))

    def _settle_the_measure(self, track: Track) -> None:
        """The first rival's results set it. Whether those of other evaluators compare with them shows only in a run."""
        by_score: dict[tuple[Objective, ...], list[StudyAlgorithm]] = defaultdict(list)
        for rival in self._jury.rivals:
            by_score[self._space.scored_by(rival.algorithm)].append(rival)
        for score, rivals in by_score.items():
            probe = Candidate.of(rivals[0].algorithm, rivals[0].label, rivals[0].read)
            if not track.compares(probe):
                self._space.leave_out_what_scores(score)
                self._jury.dismiss(rivals)
                self._starts = [each for each in self._starts if self._space.scored_by(each.algorithm) != score]

    def _starting_points(self) -> list[Candidate]:
        """The rivals that keep to the design's rules; `default` first."""
        given = self._bench.experiment.algorithms
        starts: dict[str, Candidate] = {}
        for rival in sorted(self._jury.rivals, key=lambda each: each.label != "default"):
            recipe = as_written(self._as_run(rival.algorithm))
            if (self._settings.presets or rival in given) and (start := self._space.candidate(recipe, rival.label)):
                starts.setdefault(start.key, start)
        return list(starts.values())

    def _as_run(self, algorithm: Algorithm) -> Algorithm:
        """One that chooses among recipes starts as the one that it would choose."""
        instance = self._training.instances[0]
        return chosen_by(algorithm, instance.case, self._budget.for_instance(instance.size, instance.reference))[1]

    def _require_something_to_do(self) -> None:
        least = self._jury.fewest_runs + _FEWEST_RUNS_TO_SEARCH
        if (self._settings.runs or least) < least:
            raise InputError(
                f"this design needs at least {least} runs, {self._jury.fewest_runs} of them for the verdict"
            )
        if not (self._starts or Drawer(self._space, np.random.default_rng(0)).fresh()):
            cause = f"; the last that was tried: {self._space.last_objection}" * bool(self._space.last_objection)
            raise InputError(f"no recipe fits the problem with the parts that the design allows{cause}")


def _why_none_won(track: Track) -> str:
    reasons = [f"{each.outline} on {each.instance}: {each.reason}" for each in track.dropouts.values()]
    return (
        f"every candidate was dropped; the first was {reasons[0]}" if reasons else "the time was up before a run ended"
    )
