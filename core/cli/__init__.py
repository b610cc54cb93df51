"""The command line. Commands stay thin, and import what is heavy only when they run."""

import atexit
import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from evoquay.core.cli import catalogue, creating, plans, results, running, solving
from evoquay.core.cli.console import EXIT_BAD_INPUT, EXIT_FAILED, show_error, show_notices
from evoquay.core.cli.interrupts import exit_on_ctrl_c
from evoquay.core.errors import InputError, RunError, explain
from evoquay.core.files.writing import protecting_inputs
from evoquay.core.user_code.process_state import own_process
from evoquay.core.workers.family import MARK_VARIABLE, Guard, new_mark

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    running.run,
    solving.solve,
    solving.replan,
    running.validate,
    running.tune,
    running.design,
    results.report,
    results.export,
):
    app.command()(command)
for plan_command in (plans.check, plans.draw, plans.pick, plans.simulate):
    app.command()(plan_command)
app.command("list")(catalogue.list_parts)
app.command()(catalogue.describe)
app.command()(catalogue.schema)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(creating.generate)
app.add_typer(creating.new, name="new")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"evoquay {version('evoquay')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Evolutionary computation from YAML. Try: evoquay run quickstart"""


def main() -> None:
    """Run the command, and turn whatever goes wrong into a message and an exit status."""
    debugging = bool(os.environ.get("EVOQUAY_DEBUG"))
    show_notices(debugging)
    exit_on_ctrl_c()
    own_process()
    if {"--help", "--version"}.isdisjoint(sys.argv):
        os.environ[MARK_VARIABLE] = mark = new_mark()
        atexit.register(Guard(mark, all_descendants=True).close)
    try:
        with protecting_inputs():
            app(prog_name="evoquay")
    except InputError as error:
        show_error(str(error))
        sys.exit(EXIT_BAD_INPUT)
    except RunError as error:
        show_error(str(error))
        sys.exit(EXIT_FAILED)
    except Exception as error:
        if debugging:
            raise
        show_error(f"{explain(error)} (EVOQUAY_DEBUG=1 shows the traceback)")
        sys.exit(EXIT_FAILED)
