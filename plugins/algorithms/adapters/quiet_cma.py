"""Calls into the library `cma` without its messages."""

from collections.abc import Iterator
from contextlib import contextmanager

from evoquay.core import warnings_ignored

SILENT = -9


@contextmanager
def quiet_cma() -> Iterator[None]:
    """Silence `cma` inside. Each new strategy overwrites its verbosity for the whole process, so that is restored."""
    from cma.utilities import utils

    before, utils.global_verbosity = utils.global_verbosity, SILENT
    try:
        with warnings_ignored():
            yield
    finally:
        utils.global_verbosity = before
