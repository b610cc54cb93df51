"""A job on its way to another process, and the work done with it there."""

import logging
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from evoquay.core.catalogue.local_module import LocalModule
from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.outcome import failed
from evoquay.core.engine.run import execute
from evoquay.core.errors import explain

Notice = tuple[int, str]
RELEASE = version("evoquay")


@dataclass(frozen=True)
class Parcel:
    """The job stays pickled until its local plugins are loaded, for it may hold their classes."""

    plugins: tuple[LocalModule, ...]
    job: bytes
    checkpoints: Path | None
    release: str = RELEASE

    @staticmethod
    def of(job: Job, checkpoints: Path | None) -> "Parcel | Result":
        """The packed job, or its failure if it cannot travel."""
        try:
            return Parcel(job.plugins, pickle.dumps(job), checkpoints)
        except Exception as error:
            return failed(f"the run cannot be sent to a worker, for a part or the instance does not pickle: {error}")

    def open(self) -> Result:
        """Run the job here."""
        if self.release != RELEASE:
            return failed(f"a worker has evoquay {RELEASE}, and this command has {self.release}")
        try:
            for module in self.plugins:
                module.load()
            job = pickle.loads(self.job)
        except Exception as error:
            return failed(f"a worker cannot load the run: {explain(error)}")
        return execute(job, self.checkpoints)


@contextmanager
def notices_sent_to(send: Callable[[Notice], None]) -> Iterator[None]:
    """Pass on what evoquay logs in a worker, so that the user sees it."""

    class Forwarder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send((record.levelno, record.getMessage()))

    log, handler = logging.getLogger("evoquay"), Forwarder()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
