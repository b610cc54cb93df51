"""Running the `evoquay` command from a test. It must never show a traceback."""

import io
import logging
import os
import subprocess
import sys
import tempfile
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout

import pytest

COMMAND = [sys.executable, "-m", "evoquay"]


def cli(*arguments, cwd=None):
    """Run a command in this process, which saves a second or two. Returns what `subprocess.run` would."""
    from evoquay.core.cli import run_command

    words = list(map(str, arguments))
    with (
        _captured(1) as output,
        _captured(2) as errors,
        _showing_notices(),
        chdir(cwd or "."),
        pytest.raises(SystemExit) as ending,
    ):
        run_command(words)
    return _checked(subprocess.CompletedProcess(words, ending.value.code, output.getvalue(), errors.getvalue()))


def cli_process(*arguments, env=None, **keywords):
    """Run a command in a process of its own, for a test of its environment, its limits or its encodings."""
    command = [*COMMAND, *map(str, arguments)]
    return _checked(subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}), **keywords))


def _checked(done):
    assert "Traceback" not in done.stderr, done.stderr
    return done


@contextmanager
def _captured(descriptor):
    """Collect a standard stream. Its file descriptor is redirected too, so that what workers print is included."""
    redirect = {1: redirect_stdout, 2: redirect_stderr}[descriptor]
    text, before = io.StringIO(), os.dup(descriptor)
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="evoquay-spell-out") as file, redirect(file):
        os.dup2(file.fileno(), descriptor)
        try:
            yield text
        finally:
            os.dup2(before, descriptor)
            os.close(before)
        file.seek(0)
        text.write(file.read())


@contextmanager
def _showing_notices():
    """Set up logging as the command does, and undo that afterwards, for the tests that use `caplog`."""
    from evoquay.core.cli.console import show_notices

    log = logging.getLogger("evoquay")
    level, handlers, propagate = log.level, log.handlers[:], log.propagate
    show_notices(debugging=False)
    try:
        yield
    finally:
        log.setLevel(level)
        log.handlers, log.propagate = handlers, propagate
