"""The commands that search: run, tune and design; and validate, which stops just short."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from evoquay.core.cli import options
from evoquay.core.cli.console import EXIT_FAILED, say
from evoquay.core.cli.interrupts import resumable_in
from evoquay.core.errors import require_extra
from evoquay.core.execution.dispatch import dispatcher
from evoquay.core.execution.studies import default_folder, run_experiment
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.document import read_document
from evoquay.core.spec.overrides import parse_overrides
from evoquay.core.wording import counted

_Output = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="By default, results/NAME.")]


def run(
    spec: options.SpecName,
    output: _Output = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Overrides = None,
    fresh: Annotated[bool, Option("--fresh", help="Make every run again. The stored ones are kept apart.")] = False,
) -> None:
    """Run an experiment, or resume it, and write its report."""
    from evoquay.core.cli.progress import progress_bar
    from evoquay.core.cli.results import show_study
    from evoquay.core.results.records import read_study

    experiment = assemble(read_document(spec, parse_overrides(overrides or [])))
    folder = output or default_folder(experiment)
    resumable = resumable_in(folder, "The finished runs", f"the same command{' without --fresh' if fresh else ''}")
    with resumable, progress_bar() as watcher, dispatcher(workers, scheduler, watcher) as where:
        run_experiment(experiment, folder, where, fresh=fresh)
    study = read_study(folder)
    show_study(study)
    if any(record.status == "failed" for record in study.records):
        raise Exit(EXIT_FAILED)


def validate(spec: options.SpecName, overrides: options.Overrides = None) -> None:
    """Check a spec and its files without running it."""
    document = read_document(spec, parse_overrides(overrides or []))
    experiment = assemble(document)
    if document.get("design") is not None:
        from evoquay.core.design.designing import DesignSession

        say(f"{spec} is valid: {DesignSession(document, None).plan_in_words()}")
    if not experiment.algorithms:
        return
    sizes = {"instance": experiment.instances, "algorithm": experiment.algorithms, "seed": experiment.seeds}
    factors = " x ".join(counted(len(items), noun) for noun, items in sizes.items())
    say(f"{spec} is valid: {factors} = {counted(len(experiment), 'run')}")


def tune(
    spec: options.SpecName,
    output: _Output = None,
    trials: Annotated[int | None, Option(metavar="N", min=1, help="How many settings to try in all.")] = None,
    workers: options.Workers = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Overrides = None,
) -> None:
    """Search the `tune` ranges of a spec, and write the winner as a preset."""
    from evoquay.core.cli.progress import progress_bar
    from evoquay.core.cli.results import show_study

    require_extra("optuna", "tune")
    from evoquay.core.design.tuning import TuningSession

    changes = [*(overrides or []), *([f"tuning.trials={trials}"] if trials else [])]
    session = TuningSession(read_document(spec, parse_overrides(changes)), output)
    resumable = resumable_in(session.folder, "The trials so far")
    with resumable, progress_bar() as watcher, dispatcher(workers, scheduler, watcher) as where:
        outcome = session.run(where)
    say(outcome.summary)
    show_study(outcome.comparison)
    say(f"Preset: {outcome.preset}")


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
    from evoquay.core.cli.progress import progress_bar
    from evoquay.core.cli.results import show_design
    from evoquay.core.design.designing import DesignSession
    from evoquay.core.results.records import read_study

    session = DesignSession(read_document(spec, parse_overrides(overrides or [])), output)
    resumable = resumable_in(session.folder, "The runs so far")
    with resumable, progress_bar() as watcher, dispatcher(workers, scheduler, watcher, never_here=True) as where:
        found = session.run(where)
    show_design(study := read_study(session.folder))
    say(f"Preset: {found.preset}")
    if any(record.status == "failed" and record.algorithm == next(iter(study.algorithms)) for record in study.records):
        raise Exit(EXIT_FAILED)
