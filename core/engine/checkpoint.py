"""A run's whole state on disk. It is a cache: one that cannot be used costs only time."""

import hashlib
import logging
import pickle
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from evoquay.core.calling.calls import Calls
from evoquay.core.calling.history import Outcome
from evoquay.core.calling.journal import Journal
from evoquay.core.engine.job import Job
from evoquay.core.errors import explain
from evoquay.core.files.writing import write_file
from evoquay.core.user_code.provenance import RunFiles
from evoquay.core.user_code.versions import versions
from evoquay.core.user_code.watching import unwatched

ENDING, JOURNAL_ENDING = ".evoquay-checkpoint", ".evoquay-journal"
_log = logging.getLogger("evoquay")
_SECONDS_BETWEEN = 2.0
_TIME_SHARE = 0.02
_SEAL_BYTES = 32


class Checkpoint:
    """The file of one run. Saving takes at most a fiftieth of the run's time."""

    def __init__(self, folder: Path, job: Job, files: RunFiles) -> None:
        self._path = folder / f"{job.key}{ENDING}"
        self._job = job
        self._files = files
        self._due = time.monotonic() + _SECONDS_BETWEEN

    def is_due(self) -> bool:
        """Whether it is time to save again."""
        return time.monotonic() >= self._due

    def save(self, state: object) -> None:
        """Replace the file in one step. If that fails, the run goes on without checkpoints."""
        began = time.monotonic()
        try:
            with unwatched():
                data = pickle.dumps((self._files.so_far(), pickle.dumps(state)))
                write_file(self._path, _seal(data) + data)
        except Exception as error:
            _log.warning("%s goes on without checkpoints: %s", self._job, explain(error))
            self._due = float("inf")
        else:
            self._due = time.monotonic() + max(_SECONDS_BETWEEN, (time.monotonic() - began) / _TIME_SHARE)

    def load(self) -> Any:
        """The saved state, or None."""
        if not self._path.exists():
            return None
        with suppress(Exception), unwatched():
            content = self._path.read_bytes()
            if content[:_SEAL_BYTES] == _seal(content[_SEAL_BYTES:]):
                files, state = pickle.loads(content[_SEAL_BYTES:])
                if self._files.resume(files):
                    return pickle.loads(state)
        _log.warning("the checkpoint of %s is damaged or outdated; that run starts again from its seed", self._job)
        return None

    def keep_journal(self, calls: Calls) -> None:
        """Let slow calls be written down as they end, and replay those that an earlier attempt made."""
        calls.journal = journal = _RunJournal(self._path.with_suffix(JOURNAL_ENDING), self._files)
        notes, outcomes = journal.read(calls.box)
        if all(self._files.resume(note.get("files", {})) for note in notes[-1:]):
            calls.tell(each for each in outcomes if each.number >= calls.count)
        else:
            journal.path.unlink()


class _RunJournal(Journal):
    """Notes the run's files again whenever it has read another."""

    shortest_call = 1e-3

    def __init__(self, path: Path, files: RunFiles) -> None:
        super().__init__(path)
        self._files = files
        self._noted = -1

    def add(self, outcome: Outcome) -> None:
        if self._noted != self._files.count:
            self._noted = self._files.count
            self.note({"files": self._files.so_far()})
        super().add(outcome)


def _seal(data: bytes) -> bytes:
    """Other versions would go on in another way, and the run would be the work of neither."""
    return hashlib.sha256(repr(versions()).encode() + data).digest()
