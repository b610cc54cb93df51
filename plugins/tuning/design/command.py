"""The command `evoquay design`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from evoquay.core import Workbench, options, say, show_study, watched_runs
from evoquay.plugins.tuning.design.designing import DesignSession


def design(
    spec: options.SpecName,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="By default, results/NAME-design.")
    ] = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Overrides = None,
) -> None:
    """Compose a method for a spec's problem from all the parts that fit, and write it as a preset."""
    session = DesignSession(Workbench(spec, overrides or [], section="design"), output)
    with watched_runs(session.folder, "The runs so far", workers, scheduler, never_here=True) as where:
        found, account = session.run(where)
    say(f"{account.summary()}\n\n{account.recipe}")
    if (table := account.ablation_table()).rows:
        say(table)
        say("")
    show_study(found.results)
    say(f"Preset: {found.preset}")
    runs = found.results.runs()
    if (runs.status[runs.algorithm == account.label] == "failed").any():
        raise Exit(1)  # as `run` does after a failed run
