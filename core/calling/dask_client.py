"""The connection to a Dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from distributed import Client

from evoquay.core.errors import InputError
from evoquay.core.quiet import logger_level

_CONNECT_SECONDS = 5


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler, whose workers have this release of evoquay."""
    with logger_level("distributed.client", logging.CRITICAL):  # we report what matters, in one line
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        with client:
            _require_matching_workers(client)
            yield client


def _require_matching_workers(client: Any) -> None:
    releases, own = client.run(version, "evoquay", on_error="return"), version("evoquay")
    for address, release in releases.items():
        if release != own:
            found = f"evoquay {release}" if isinstance(release, str) else "no evoquay"
            raise InputError(f"the worker {address} has {found}, and this command has {own}; install the same on all")
    if not releases:
        logging.getLogger("evoquay").warning("the scheduler has no workers yet; the work waits for them")
