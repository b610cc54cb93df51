"""Writing an experiment's folder. One command at a time, and each run committed as it ends."""

import hashlib
import json
import logging
import platform
import shutil
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, entry_points, version
from pathlib import Path

from filelock import FileLock, Timeout

from evoquay.core.catalogue.local_function import LocalFunction
from evoquay.core.contracts.part import nested, resolved
from evoquay.core.engine.job import Job, Result
from evoquay.core.errors import InputError
from evoquay.core.files.source import Source
from evoquay.core.files.writing import require_writable, writing
from evoquay.core.results.database import FILE_NAME, connect, guarded, pack
from evoquay.core.spec.experiment import Experiment

_log = logging.getLogger("evoquay")
_LIBRARIES = ("evoquay", "numpy", "numba", "deap", "pymoo", "moocore", "ortools", "scipy")


class Store:
    """The open store of one folder."""

    def __init__(self, folder: Path, connection: sqlite3.Connection) -> None:
        self.checkpoints = folder.absolute() / "checkpoints"
        self._path = folder / FILE_NAME
        self._connection = connection
        self._revision = 0

    def begin(self, experiment: Experiment, jobs: Sequence[Job]) -> list[Job]:
        """Make this experiment the folder's current one. Returns the jobs that have no result yet."""
        described = _described(experiment)
        digest = hashlib.sha256(json.dumps([described, [job.key for job in jobs]]).encode()).hexdigest()
        with guarded(self._path), self._connection as database:
            last = database.execute("SELECT number, digest FROM revisions ORDER BY number DESC").fetchone()
            if last and last["digest"] == digest:
                self._revision = last["number"]
            else:
                self._add_revision(experiment, jobs, [*described, digest])
                self._mention_superseded()
            finished = {row["key"] for row in database.execute("SELECT key FROM runs WHERE status != 'failed'")}
        return list({job.key: job for job in jobs if job.key not in finished}.values())

    def add(self, job: Job, result: Result) -> None:
        """Commit one result, and drop its checkpoint."""
        counts = result.evaluations, result.generations, result.seconds, result.not_numbers, result.bound
        small = map(json.dumps, (result.ranked_by, result.objectives, result.credit))
        large = map(pack, (result.front, result.trace, result.front_trace, result.chart, result.plan))
        row = job.key, result.status, result.reason, *counts, *small, self._revision, *large
        with guarded(self._path), self._connection as database:
            database.execute(f"INSERT OR REPLACE INTO runs VALUES ({','.join('?' * len(row))})", row)
        with suppress(OSError):
            (self.checkpoints / job.key).unlink()

    def drop_checkpoints(self) -> None:
        """Once every run has ended, no checkpoint is of use."""
        shutil.rmtree(self.checkpoints, ignore_errors=True)

    def _add_revision(self, experiment: Experiment, jobs: Sequence[Job], columns: list[str]) -> None:
        created = datetime.now(UTC).isoformat(timespec="seconds")
        added = self._connection.execute("INSERT INTO revisions VALUES (NULL,?,?,?,?,?,?,?,?)", [created, *columns])
        self._revision = added.lastrowid or 0
        planned = ((self._revision, job.case.name, job.label, job.seed, job.key) for job in jobs)
        self._connection.executemany("INSERT INTO planned VALUES (?,?,?,?,?)", planned)
        files = ((source.digest, Path(source.name).name, source.data) for source in _files(experiment))
        self._connection.executemany("INSERT OR IGNORE INTO files VALUES (?,?,?)", files)

    def _mention_superseded(self) -> None:
        [count] = self._connection.execute(
            "SELECT count(*) FROM runs WHERE key IN (SELECT run FROM planned WHERE revision = ?1 - 1)"
            " AND key NOT IN (SELECT run FROM planned WHERE revision = ?1)",
            [self._revision],
        ).fetchone()
        if count:
            _log.warning(
                "the spec or its files changed, so %d earlier runs are no longer part of it. "
                "They are kept: `evoquay export --all` lists them",
                count,
            )


@contextmanager
def opened_store(folder: Path) -> Iterator[Store]:
    """The folder's store, made if need be."""
    with locked(folder), closing(connect(folder / FILE_NAME, create=True)) as connection:
        yield Store(folder, connection)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder, and keep out other commands that would write it. A killed command leaves no lock."""
    require_writable(folder / FILE_NAME)
    lock = FileLock(folder / ".lock", timeout=0)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"another evoquay command is running in {folder}; wait, or choose another folder"
            ) from None
    try:
        yield
    finally:
        lock.release()


def _described(experiment: Experiment) -> list[str]:
    algorithms = {
        each.label: {
            "family": each.family,
            "swept": each.swept,
            "settings": resolved(each.algorithm),
            "budget": each.budget.model_dump(exclude_defaults=True),
        }
        for each in experiment.contenders
    }
    instances = {
        each.case.name: {
            "problem": resolved(each.case.problem),
            "file": each.case.source.digest,
            "size": each.size,
            "reference": each.reference,
        }
        for each in experiment.subjects
    }
    facts = experiment.document, _versions(), algorithms, instances
    return [experiment.name, experiment.description, *(json.dumps(fact, default=str) for fact in facts)]


def _files(experiment: Experiment) -> Iterator[Source]:
    cases = [(each.case.source, each.case.problem) for each in experiment.subjects]
    values = list(nested([cases, [each.algorithm for each in experiment.contenders]]))
    for module in (*experiment.plugins, *(value.module for value in values if isinstance(value, LocalFunction))):
        yield from (module.source, *module.neighbours)
    yield from (value for value in values if isinstance(value, Source))


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions | {each.dist.name: each.dist.version for each in entry_points(group="evoquay") if each.dist}
