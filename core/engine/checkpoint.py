"""A run's whole state on disk. It is a cache: one that cannot be used costs only time."""

import hashlib
import logging
import pickle
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from evoquay.core.errors import explain
from evoquay.core.files.writing import write_file

_log = logging.getLogger("evoquay")
_SECONDS_BETWEEN = 2.0
_TIME_SHARE = 0.02
_SEAL_BYTES = 32


class Checkpoint:
    """The file of one run. Saving takes at most a fiftieth of the run's time."""

    def __init__(self, path: Path, run: str) -> None:
        self._path = path
        self._run = run
        self._due = time.monotonic() + _SECONDS_BETWEEN

    def is_due(self) -> bool:
        """Whether it is time to save again."""
        return time.monotonic() >= self._due

    def save(self, state: object) -> None:
        """Replace the file in one step. If that fails, the run goes on without checkpoints."""
        began = time.monotonic()
        try:
            data = pickle.dumps(state)
            write_file(self._path, _seal(data) + data)
        except Exception as error:
            _log.warning("%s goes on without checkpoints: %s", self._run, explain(error))
            self._due = float("inf")
        else:
            self._due = time.monotonic() + max(_SECONDS_BETWEEN, (time.monotonic() - began) / _TIME_SHARE)

    def load(self) -> Any:
        """The saved state, or None."""
        if not self._path.exists():
            return None
        with suppress(Exception):
            content = self._path.read_bytes()
            if content[:_SEAL_BYTES] == _seal(content[_SEAL_BYTES:]):
                return pickle.loads(content[_SEAL_BYTES:])
        _log.warning("the checkpoint of %s is damaged or outdated; that run starts again from its seed", self._run)
        return None


def _seal(data: bytes) -> bytes:
    return hashlib.sha256(_release() + data).digest()


@cache
def _release() -> bytes:
    return version("evoquay").encode()
