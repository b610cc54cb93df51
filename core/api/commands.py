"""What the commands do, for programs. Bad input raises `InputError`."""

import os
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from evoquay.core.api.results import Results
from evoquay.core.api.workbench import Workbench
from evoquay.core.contracts.problem import Plan, Verdict
from evoquay.core.engine.checking import judge
from evoquay.core.engine.job import Result
from evoquay.core.errors import RunError
from evoquay.core.execution.dispatch import dispatcher, require_workers
from evoquay.core.execution.replanning import Replanning
from evoquay.core.execution.studies import default_folder, run_experiment, solve_experiment
from evoquay.core.files.json_text import as_json_data
from evoquay.core.files.plans import plans_in
from evoquay.core.files.source import Source
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.document import given_document
from evoquay.core.spec.experiment import Experiment
from evoquay.core.spec.overrides import given_overrides
from evoquay.core.spec.plan_reading import read_plan
from evoquay.core.spec.single import Effort, single_case, solving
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
        >>> problem = {"type": "function", "function": "sphere"}
        >>> spec = {"problem": problem, "algorithms": {"de": "de"}, "budget": {"evaluations": 100}, "seeds": 2}
        >>> run(spec, "study").runs().status.tolist()
        ['done', 'done']
    """
    experiment = assemble(given_document(spec, overrides))
    folder = default_folder(experiment) if output is None else Path(output)
    with dispatcher(workers, scheduler) as where:
        run_experiment(experiment, folder, where, fresh=fresh)
    return Results(folder)


def validate(spec: PathLike | dict[str, Any], *, overrides: dict[str, Any] | None = None) -> int:
    """Check a spec and its files as `run` or a plugin's command would, and run nothing.

    Args:
        spec: A YAML file, the name of a shipped config, or a dict with a spec's keys.
        overrides: Changes to the spec by dotted keys, like `--set`.

    Returns:
        The number of runs that `run` would make.

    Example:
        >>> problem = {"type": "function", "function": "sphere"}
        >>> validate({"problem": problem, "algorithms": {"a": "de", "b": "ga"}, "budget": {"seconds": 1}, "seeds": 5})
        10
    """
    bench = Workbench(given_document(spec, overrides))
    bench.check_sections()
    return len(bench.experiment)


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
    r"""Search for the best plan for one instance.

    Args:
        problem: Its name, such as `qcsp` or `bacap`.
        file: The instance.
        algorithm: A preset's name, a preset file, or a dict as in a spec.
        seconds: The search time. Without any limit, it is 5.
        evaluations: The most candidates that each search scores. With this limit alone, the result repeats exactly.
        seed: That of the first search.
        workers: How many searches run at once, with one seed each. They share their best plans.
        overrides: Changes by dotted keys, like `--set`: `problem.quay` for the problem, `population` for the algorithm.
        plugins: Python files with parts of your own.

    Returns:
        How the run ended, with its checked `plan`.

    Raises:
        RunError: If the run fails. It has the result so far as `found`.

    Example:
        >>> _ = Path("calls.csv").write_text("vessel,length,arrival,due,workload\nTern,30,0,9,8\nSkua,30,0,9,4")
        >>> terminal = {"problem.quay": 50, "problem.cranes": 4}
        >>> result = solve("bacap", "calls.csv", evaluations=500, overrides=terminal)
        >>> [(row["name"], row["start"]) for row in result.plan["vessels"]]
        [('Tern', 4), ('Skua', 0)]
    """
    require_workers(workers)
    effort, changes = Effort(seconds, evaluations, seed, workers), given_overrides(overrides)
    return _solved(solving(problem, Path(file), algorithm, effort, changes, _with_plugins(plugins)), workers)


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
    r"""Search for a new berth plan near the one in force.

    Args:
        problem: `bacap`, `bacasp` or `robust-bap`.
        file: The call list as it is now.
        plan: The plan in force, or its file.
        now: A date and time, or a period's number. Vessels that have moored by then stay where they are.
        algorithm: As for `solve`.
        seconds: The search time. Without any limit, it is 1.
        evaluations: As for `solve`.
        seed: As for `solve`.
        workers: As for `solve`.
        overrides: As for `solve`. Give the terminal again, with any new outage.
        plugins: As for `solve`.

    Returns:
        As for `solve`. The plan lists its `changes`.

    Example:
        >>> calls, terminal = Path("calls.csv"), {"problem.quay": 50, "problem.cranes": 4}
        >>> _ = calls.write_text("vessel,length,arrival,due,workload\nTern,30,0,9,8\nSkua,30,9,20,4")
        >>> old = solve("bacap", calls, evaluations=500, overrides=terminal).plan
        >>> _ = calls.write_text(calls.read_text().replace("Skua,30,9", "Skua,30,12"))
        >>> new = replan("bacap", calls, old, now=1, evaluations=500, overrides=terminal).plan
        >>> [(change["name"], change["reason"]) for change in new["changes"]]
        [('Skua', 'comes late')]
    """
    require_workers(workers)
    effort, changes = Effort(seconds, evaluations, seed, workers), given_overrides(overrides)
    experiment = solving(problem, Path(file), algorithm, effort, changes, _with_plugins(plugins), is_under_way=True)
    in_force = (
        as_json_data(plan) if isinstance(plan, dict) else read_plan(experiment.instances[0].case, Source.read(plan))
    )
    replanning = Replanning(
        experiment, in_force, str(now), "the plan in force" if isinstance(plan, dict) else str(plan)
    )
    return replanning.revised(_solved(replanning.experiment, workers))


def _with_plugins(plugins: Sequence[PathLike]) -> dict[str, Any]:
    return {"plugins": list(map(str, plugins))} if plugins else {}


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
    r"""Judge a plan by the rules of its problem.

    Args:
        problem: Its name, such as `qcsp` or `bacap`.
        file: The instance.
        plan: A plan or a front, or its file.
        overrides: The problem's parameters by dotted keys, such as `problem.quay`.
        plugins: Python files with problems of your own.

    Returns:
        The verdict on the plan, or on each plan of a front.

    Example:
        >>> _ = Path("ship.csv").write_text("bay,time\n1,10\n2,5")
        >>> plan = {"tasks": [{"task": 1, "crane": 1, "start": 0}, {"task": 2, "crane": 1, "start": 11}]}
        >>> [verdict] = check("qcsp", "ship.csv", plan, overrides={"problem.cranes": 1})
        >>> verdict.objectives["makespan"], list(verdict.faults)
        (16, [])
    """
    with Imports():
        case = single_case(problem, Path(file), given_overrides(overrides), [Path(path) for path in plugins])
        document = as_json_data(plan) if isinstance(plan, dict) else read_plan(case, Source.read(plan))
        return [judge(case, each) for each in plans_in(document)]
