"""`evoquay design`: from nothing, from the presets, and beside recipes that are drawn at random."""

import json
import sqlite3
import statistics
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import evoquay
from benchmarks.spread import with_error
from benchmarks.studies import FOLDER, shipped_runs
from evoquay.core.analysis.comparison import Comparison, comparisons
from evoquay.core.execution.dispatch import open_dispatcher
from evoquay.core.results.records import read_study
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.overrides import from_python
from evoquay.core.wording import p_value
from evoquay.plugins.tuning.design.designing import DesignSession
from evoquay.plugins.tuning.design.recipes import outline
from evoquay.plugins.tuning.design.run_log import LoggedRun, RunLog
from evoquay.plugins.tuning.design.run_table import RunTable
from evoquay.plugins.tuning.design.sampling import Sampler

# Each with its generator's settings, and the seconds of one run. The search was tuned on instances of other seeds.
_PROBLEMS: dict[str, tuple[dict[str, Any], float]] = {
    "qcsp": ({"tasks": 50, "bays": 15, "cranes": 4, "capacity": 400}, 0.15),
    "bacap": ({"vessels": 40}, 0.15),
    "flowshop": ({"jobs": 50, "machines": 20}, 0.1),
    "qap": ({"size": 50}, 0.1),
}
_PAPERS = ("hga", "hgp", "eda", "eda-ls", "haco-est", "haco-lwl", "brkga", "brkga-ls", "brkga-math", "dde")
_RUNS, _SHORT_SECONDS = 2000, 0.05
_BLOCKS_OF_A_RANDOM_RECIPE = 4


def from_nothing() -> pd.DataFrame:
    """With no starting point but the plain `ga`."""
    rows = []
    for problem in _PROBLEMS:
        comparison, row = _designed(problem, presets=False)
        papers = [name for name in comparison.algorithms if name in _PAPERS]
        best = min(papers, key=lambda name: _lead(comparison, name)[0], default=None)
        largest_p = max((_lead(comparison, name)[1] for name in papers), default=1)
        row["Lead over `ga`"] = _in_words(*_lead(comparison, "ga"))
        row["Over the best paper's method"] = (
            f"`{best}`: {_in_words(_lead(comparison, best)[0], largest_p)}" if best else ""
        )
        rows.append(row | {"Over `default`": _in_words(*_lead(comparison, "default"))})
    return pd.DataFrame(rows)


def from_presets() -> pd.DataFrame:
    """With the presets as starting points."""
    designs = (_designed(problem, presets=True) for problem in _PROBLEMS)
    return pd.DataFrame(row | {"Lead over `default`": _in_words(*_lead(each, "default"))} for each, row in designs)


def against_random() -> pd.DataFrame:
    """The winners of five repeats of each, in one study on the same held-out instances."""
    rows = []
    for problem in ("qcsp", "qap"):
        specs = {seed: _spec(problem, _SHORT_SECONDS, runs=_RUNS, presets=False, seed=seed) for seed in range(1, 6)}
        folder, winners = FOLDER / f"design-random-{problem}", {}
        for seed, spec in specs.items():
            winners[f"designed-{seed}"] = evoquay.design(spec, folder / f"designed-{seed}").recipe
            winners[f"random-{seed}"] = _best_of_random(spec, folder / f"random-{seed}")
        unseen = {"type": problem, "instances": [{"generate": _PROBLEMS[problem][0], "count": 20, "seed": 202}]}
        evoquay.run(
            {"problem": unseen, "algorithms": winners, "budget": {"seconds": _SHORT_SECONDS}, "seeds": 2}, folder
        )
        [comparison] = comparisons(read_study(folder))
        gaps = dict(zip(comparison.algorithms, comparison.overall_gaps, strict=True))
        for way in ("designed", "random"):
            own = [gaps[f"{way}-{seed}"] for seed in specs]
            each = ", ".join(f"{gap:.2f}" for gap in own)
            rows.append(
                {
                    "Problem": f"`{problem}`",
                    "Winner": way,
                    "Mean gap": f"{statistics.fmean(own):.2f}%",
                    "In each repeat": each,
                }
            )
    return pd.DataFrame(rows)


def memetic() -> pd.DataFrame:
    """The shipped study of a hybrid and its two members."""
    rows = shipped_runs("memetic-study")
    [comparison] = comparisons(read_study(FOLDER / "memetic-study"))
    return pd.DataFrame(
        {
            "Algorithm": name,
            "Mean gap to the best found": with_error(own, "gap", ["instance"], "{:.2f}%"),
            "p": "" if name == "memetic" else p_value(_lead(comparison, name, "memetic")[1]),
        }
        for name, own in rows.groupby("algorithm", sort=False)
    )


def _spec(problem: str, seconds: float, **design: Any) -> dict[str, Any]:
    instances = [{"generate": _PROBLEMS[problem][0], "count": 48, "seed": 101}]
    spec = {"problem": {"type": problem, "instances": instances}, "budget": {"seconds": seconds}, "design": design}
    return spec | ({} if design["presets"] else {"algorithms": {"ga": "ga"}})


def _designed(problem: str, *, presets: bool) -> tuple[Comparison, dict[str, str]]:
    folder = FOLDER / f"design-{problem}-{'presets' if presets else 'alone'}"
    spec = _spec(problem, _PROBLEMS[problem][1], runs=_RUNS, presets=presets)
    found = evoquay.design(spec, folder)
    [comparison] = comparisons(read_study(folder))
    with closing(sqlite3.connect(folder / "race.sqlite")) as log:
        seconds = sum(LoggedRun(*json.loads(outcome)).wall for [outcome] in log.execute("SELECT outcome FROM runs"))
    seconds += sum(record.seconds for record in comparison.records)
    [winner] = assemble(from_python(spec | {"algorithms": {"winner": found.recipe}})).algorithms
    return comparison, {
        "Problem": f"`{problem}`",
        "Minutes": f"{seconds / 60:.1f}",
        "Winner": outline(winner.algorithm),
    }


def _lead(comparison: Comparison, rival: str, winner: str = "designed") -> tuple[float, float]:
    """In per cent, with Holm's p."""
    assert comparison.finding is not None
    one, other = map(comparison.algorithms.index, (winner, rival))
    [pair] = [each for each in comparison.finding.pairs if {each.first, each.second} == {one, other}]
    return comparison.lead(one, other), pair.p


def _in_words(lead: float, p: float) -> str:
    return f"{lead:+.2f}% (p {'' if p < 0.001 else '= '}{p_value(p)})"


def _best_of_random(spec: dict[str, Any], folder: Path) -> dict[str, Any]:
    """All the runs go to choosing, and none to an ablation or a verdict."""
    session = DesignSession.of(from_python(spec), folder)
    folder.mkdir(parents=True, exist_ok=True)
    with closing(RunLog(folder / "race.sqlite")) as log, open_dispatcher(never_here=True) as where:
        table = RunTable(session._training, session._budget, session._settings, log, where)
        session._settle_the_measure(table)
        sampler = Sampler(session._space, np.random.default_rng(session._settings.seed))
        drawn = [each for _ in range(_RUNS // _BLOCKS_OF_A_RANDOM_RECIPE) if (each := sampler.fresh())]
        blocks = table.new_blocks(_BLOCKS_OF_A_RANDOM_RECIPE)
        field = table.run(drawn, blocks)
        return field[int(table.gaps(field, blocks).mean(axis=1).argmin())].recipe
