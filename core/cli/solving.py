"""The command `solve`, and the pieces from which a plugin builds a command like it."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from evoquay.core.analysis.plan_files import require_plan_path, save_plan
from evoquay.core.cli import options
from evoquay.core.cli.console import EXIT_BAD_INPUT, EXIT_FAILED, EXIT_INTERRUPTED, say
from evoquay.core.cli.interrupts import let_command_finish
from evoquay.core.cli.plans import chosen_plan, show_result
from evoquay.core.cli.progress import progress_bar
from evoquay.core.execution.dispatch import open_dispatcher
from evoquay.core.execution.solving import Solving
from evoquay.core.interrupts import finishing, is_interrupted, keeping_results
from evoquay.core.spec.single import DEFAULT_SECONDS


def solve(
    problem: options.ProblemName,
    file: options.InstanceFile,
    algorithm: options.Algorithm = "default",
    seconds: Annotated[
        float | None, Option(metavar="S", help=f"Search time. Without any limit, {DEFAULT_SECONDS}.")
    ] = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = 1,
    workers: options.Searches = 1,
    overrides: options.Overrides = None,
    output: options.PlanOutputs = None,
    start: Annotated[list[Path] | None, Option(metavar="PLAN", help="A known plan to start from.")] = None,
    choice: options.Choice = None,
    plugins: options.Plugins = None,
) -> None:
    """Find a plan for one instance."""
    search = Solving(problem, file, algorithm, seconds, evaluations, seed, workers, overrides, plugins, start=start)
    search_and_save(search, output or [], choice)


def search_and_save(search: Solving, output: list[Path], choice: str | None) -> None:
    r"""Run a search as a command does: with a progress bar, then writing the plan to each path and printing it.

    Paths and a `choice` from the front that would fail are refused first. A failure sets the exit status.

    Args:
        search: The search, not yet run.
        output: The files to write the plan to.
        choice: Which plan of a front to take, as for `--pick`.

    Example:
        >>> _ = Path("shop.csv").write_text("job,saw,drill\nshelf,3,1\ndoor,1,4")
        >>> search = Solving("flowshop", "shop.csv", evaluations=100)
        >>> search_and_save(search, [Path("a.json")], None)  # doctest: +ELLIPSIS
        makespan 6...Wrote a.json
    """
    case = search.case
    for path in output:
        require_plan_path(path)
    blank = {"objectives": {objective.name: 0 for objective in case.objectives}}
    chosen_plan({"directions": blank["objectives"], "front": [blank]}, choice)
    with keeping_results(let_command_finish):
        with progress_bar() as watcher, open_dispatcher(search.workers, watcher=watcher) as where:
            result = search._result_on(where)
        if not result.plan:
            raise Exit(EXIT_FAILED)
        document = chosen_plan(result.plan, choice)
        with finishing(), search.experiment.imports:  # before anything is printed, since printing can fail too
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
