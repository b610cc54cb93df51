"""The command `evoquay tune`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from evoquay.core import Workbench, options, require_extra, say, show_study, watched_runs


def tune(
    spec: options.SpecName,
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="By default, results/NAME.")] = None,
    trials: Annotated[int | None, Option(metavar="N", min=1, help="How many settings to try in all.")] = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Overrides = None,
) -> None:
    """Search the `tune` ranges of a spec, and write the winner as a preset."""
    require_extra("optuna", "tune")
    from evoquay.plugins.tuning.tune.tuning import TuningSession

    changes = [*(overrides or []), *([f"tuning.trials={trials}"] if trials else [])]
    session = TuningSession(Workbench(spec, changes), output)
    with watched_runs(session.folder, "The trials so far", workers, scheduler) as where:
        outcome = session.run(where)
    say(outcome.summary)
    show_study(outcome.comparison)
    say(f"Preset: {outcome.preset}")
