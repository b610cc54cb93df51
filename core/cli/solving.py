"""The commands that find a plan for one instance: solve and replan."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from evoquay.core.analysis.plan_files import require_plan_path, save_plan
from evoquay.core.cli import options
from evoquay.core.cli.console import EXIT_BAD_INPUT, EXIT_FAILED, EXIT_INTERRUPTED, say
from evoquay.core.cli.interrupts import let_command_finish
from evoquay.core.cli.plans import chosen_plan, show_result
from evoquay.core.cli.progress import progress_bar
from evoquay.core.engine.job import Result
from evoquay.core.execution.dispatch import Dispatcher, dispatcher, require_workers
from evoquay.core.execution.replanning import Replanning
from evoquay.core.execution.studies import solve_experiment
from evoquay.core.files.source import Source
from evoquay.core.interrupts import is_interrupted, keeping_results
from evoquay.core.spec.experiment import Experiment
from evoquay.core.spec.overrides import parse_overrides
from evoquay.core.spec.plan_reading import read_plan
from evoquay.core.spec.single import DEFAULT_SECONDS, REPLANNING_SECONDS, Effort, solving

_Algorithm = Annotated[str, Option("--algorithm", "-a", metavar="PRESET|FILE.yaml", help="How to search.")]
_Evaluations = Annotated[float | None, Option(metavar="N", help="A limit that repeats exactly.")]
_Workers = Annotated[int, Option(metavar="N", help="Search on N cores, which share their best plans.")]
_Outputs = Annotated[
    list[Path] | None, Option("--output", "-o", metavar="PLAN", help=f"{options.ENDINGS}; repeatable.")
]


def solve(
    problem: options.ProblemName,
    file: options.InstanceFile,
    algorithm: _Algorithm = "default",
    seconds: Annotated[
        float | None, Option(metavar="S", help=f"Search time. Without any limit, {DEFAULT_SECONDS}.")
    ] = None,
    evaluations: _Evaluations = None,
    seed: options.Seed = 1,
    workers: _Workers = 1,
    overrides: options.Overrides = None,
    output: _Outputs = None,
    start: Annotated[list[Path] | None, Option(metavar="PLAN", help="A known plan to start from.")] = None,
    choice: options.Choice = None,
    plugins: options.Plugins = None,
) -> None:
    """Find a plan for one instance."""
    require_workers(workers)
    effort, changes = Effort(seconds, evaluations, seed, workers), parse_overrides(overrides or [])
    experiment = solving(problem, file, algorithm, effort, changes, {"start_from": start, "plugins": plugins})
    search_and_save(experiment, workers, output or [], choice)


def replan(
    problem: options.ProblemName,
    file: Annotated[Path, Argument(metavar="FILE", help="The call list as it is now.")],
    old_plan: Annotated[Path, Argument(metavar="OLD_PLAN", help="The plan in force, as .json, .xlsx or .csv.")],
    now: Annotated[str, Option(metavar="TIME", help="A date and time, or a period if the call list has no dates.")],
    algorithm: _Algorithm = "default",
    seconds: Annotated[
        float | None, Option(metavar="S", help=f"Search time. Without any limit, {REPLANNING_SECONDS}.")
    ] = None,
    evaluations: _Evaluations = None,
    seed: options.Seed = 1,
    workers: _Workers = 1,
    overrides: options.Overrides = None,
    output: _Outputs = None,
    choice: options.Choice = None,
    plugins: options.Plugins = None,
) -> None:
    """Mend a berth plan after things have changed. Moored vessels stay, and others move only for a real gain."""
    require_workers(workers)
    effort, changes = Effort(seconds, evaluations, seed, workers), parse_overrides(overrides or [])
    experiment = solving(problem, file, algorithm, effort, changes, {"plugins": plugins}, is_under_way=True)
    in_force = read_plan(experiment.instances[0].case, Source.read(old_plan))
    replanning = Replanning(experiment, in_force, now, str(old_plan))
    search_and_save(
        experiment,
        workers,
        output or [],
        choice,
        lambda where: replanning.revised(solve_experiment(replanning.experiment, where)),
    )


def search_and_save(
    experiment: Experiment,
    workers: int,
    output: list[Path],
    choice: str | None,
    search: Callable[[Dispatcher], Result] | None = None,
) -> None:
    """Solve one instance, write the plan and print it. Paths and choices that would fail are refused first.

    A `search` of the caller's own takes the place of that for the experiment.
    """
    case = experiment.instances[0].case
    for path in output:
        require_plan_path(path)
    blank = {"objectives": {objective.name: 0 for objective in case.objectives}}
    chosen_plan({"directions": blank["objectives"], "front": [blank]}, choice)
    with keeping_results(let_command_finish):
        with progress_bar() as watcher, dispatcher(workers, watcher=watcher) as where:
            result = search(where) if search else solve_experiment(experiment, where)
        if not result.plan:
            raise Exit(EXIT_FAILED)
        document = chosen_plan(result.plan, choice)
        with experiment.imports:  # before anything is printed, since printing can fail too
            written = save_plan(case, document, output)
        show_result(case, result, document, in_full=not written)
        for path in written:
            say(f"Wrote {path}")
        if written != output:
            raise Exit(EXIT_BAD_INPUT)
        if result.status == "failed":
            raise Exit(EXIT_FAILED)
        if is_interrupted():
            raise Exit(EXIT_INTERRUPTED)
