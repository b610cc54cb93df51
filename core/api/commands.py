"""What the commands do, for programs. Bad input raises `InputError`."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from evoquay.core.api.results import Results
from evoquay.core.contracts.problem import Plan, Verdict
from evoquay.core.engine.checking import judge
from evoquay.core.engine.job import Result
from evoquay.core.errors import RunError
from evoquay.core.execution.dispatch import dispatcher, require_workers
from evoquay.core.execution.replanning import Replanning
from evoquay.core.execution.studies import default_folder, run_experiment, solve_experiment
from evoquay.core.files.plans import plans_in
from evoquay.core.files.source import Source
from evoquay.core.files.yaml_reader import Mapping
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.document import read_document
from evoquay.core.spec.experiment import Experiment
from evoquay.core.spec.overrides import apply_override, from_python, given_overrides
from evoquay.core.spec.plan_reading import read_plan
from evoquay.core.spec.single import single_case, solving
from evoquay.core.user_code.imports import Imports

PathLike = str | os.PathLike[str]


def run(
    spec: PathLike | dict[str, Any],
    output: PathLike | None = None,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    overrides: dict[str, Any] | None = None,
    fresh: bool = False,
) -> Results:
    """Run an experiment, or what is missing of it.

    Args:
        spec: A YAML file, the name of a shipped config, or a dict with a spec's keys.
        output: The study's folder; by default `results/NAME`.
        workers: How many runs to make at once, each in a process of its own.
        scheduler: The address of a Dask scheduler, to make the runs on its cluster.
        overrides: Changes to the spec by dotted keys, like `--set`.
        fresh: Make every run again, whatever is stored.

    Returns:
        The stored study. A run that failed is in it, with that status.

    Example:
        >>> import tempfile
        >>> problem = {"type": "function", "function": "sphere"}
        >>> spec = {"problem": problem, "algorithms": {"de": "de"}, "budget": {"evaluations": 100}, "seeds": 2}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     run(spec, folder).runs().status.tolist()
        ['done', 'done']
    """
    experiment = assemble(_document(spec, overrides))
    folder = default_folder(experiment) if output is None else Path(output)
    with dispatcher(workers, scheduler) as where:
        run_experiment(experiment, folder, where, fresh=fresh)
    return Results(folder)


@dataclass(frozen=True)
class Designed:
    """What `design` found."""

    recipe: dict[str, Any]
    """The winner's settings, as `algorithm` takes them."""
    preset: Path
    """The file that holds them."""
    verdict: str
    """How it compares with its rivals on what the race never saw."""
    results: Results
    """The runs of that comparison."""


def design(
    spec: PathLike | dict[str, Any],
    output: PathLike | None = None,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    overrides: dict[str, Any] | None = None,
) -> Designed:
    """Compose a method for a spec's problem from all the parts that fit, or go on with that.

    Args:
        spec: A YAML file, the name of a shipped config, or a dict with a spec's keys. Its `design` bounds the search.
        output: The folder for `designed.yaml` and `report.html`; by default `results/NAME-design`.
        workers: How many runs to make at once, each in a process of its own.
        scheduler: The address of a Dask scheduler, to make the runs on its cluster.
        overrides: Changes to the spec by dotted keys, like `--set`.

    Returns:
        The winner, with its verdict.

    Example:
        >>> import tempfile
        >>> problem, limits = {"type": "function", "function": "sphere"}, {"runs": 30, "only": {"algorithm": "de"}}
        >>> spec = {"problem": problem, "budget": {"evaluations": 60}, "design": limits}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     design(spec, folder).recipe["type"]
        'de'
    """
    from evoquay.core.design.designing import DesignSession

    session = DesignSession(_document(spec, overrides), None if output is None else Path(output))
    with dispatcher(workers, scheduler, never_here=True) as where:
        found = session.run(where)
    results = Results(session.folder)
    results.report()
    return Designed(found.recipe, found.preset, found.verdict, results)


def validate(spec: PathLike | dict[str, Any], *, overrides: dict[str, Any] | None = None) -> int:
    """Check a spec as `run` would, and return its number of runs."""
    return len(assemble(_document(spec, overrides)))


def solve(
    problem: str,
    file: PathLike,
    algorithm: str | dict[str, Any] = "default",
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    workers: int = 1,
    overrides: dict[str, Any] | None = None,
    plugins: Sequence[PathLike] = (),
) -> Result:
    """The best plan for one instance. If the run fails, raises a `RunError` with the result so far as `found`."""
    require_workers(workers)
    budget, seeds = {"seconds": seconds, "evaluations": evaluations}, range(seed, seed + workers)
    extras = {"plugins": list(map(str, plugins))} if plugins else {}
    return _solved(solving(problem, Path(file), algorithm, budget, seeds, given_overrides(overrides), extras), workers)


def replan(
    problem: str,
    file: PathLike,
    plan: PathLike | Plan,
    now: str | float | datetime,
    algorithm: str | dict[str, Any] = "default",
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 1,
    workers: int = 1,
    overrides: dict[str, Any] | None = None,
    plugins: Sequence[PathLike] = (),
) -> Result:
    """A new berth plan near the `plan` in force, for the call list as it is `now`. The rest is as for `solve`.

    The result's plan lists its `changes`.
    """
    require_workers(workers)
    budget, seeds = {"seconds": seconds, "evaluations": evaluations}, range(seed, seed + workers)
    extras, changes = {"plugins": list(map(str, plugins))} if plugins else {}, given_overrides(overrides)
    experiment = solving(problem, Path(file), algorithm, budget, seeds, changes, extras, is_under_way=True)
    in_force = plan if isinstance(plan, dict) else read_plan(experiment.instances[0].case, Source.read(plan))
    replanning = Replanning(
        experiment, in_force, str(now), "the plan in force" if isinstance(plan, dict) else str(plan)
    )
    return replanning.revised(_solved(replanning.experiment, workers))


def _solved(experiment: Experiment, workers: int) -> Result:
    with dispatcher(workers) as where:
        result = solve_experiment(experiment, where)
    if result.status == "failed":
        raise RunError(result.reason, found=result)
    return result


def check(
    problem: str,
    file: PathLike,
    plan: PathLike | Plan,
    *,
    overrides: dict[str, Any] | None = None,
    plugins: Sequence[PathLike] = (),
) -> list[Verdict]:
    """The checker's verdict on a plan, or on each plan of a front."""
    with Imports():
        case = single_case(problem, Path(file), given_overrides(overrides), [Path(path) for path in plugins])
        document = plan if isinstance(plan, dict) else read_plan(case, Source.read(plan))
        return [judge(case, each) for each in plans_in(document)]


def _document(spec: PathLike | dict[str, Any], overrides: dict[str, Any] | None) -> Mapping:
    document = from_python(spec) if isinstance(spec, dict) else read_document(Path(spec))
    for override in given_overrides(overrides):
        apply_override(document, *override)
    return document
