"""Running jobs on a Dask cluster. Workers need evoquay, and no access to the user's disk."""

import itertools
import logging
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from typing import Any

from distributed import KilledWorker, as_completed

from evoquay.core.engine.job import Job, Result
from evoquay.core.engine.outcome import failed
from evoquay.core.errors import InputError, explain
from evoquay.core.execution.local import run_in_a_child, stop_idle_children
from evoquay.core.execution.payload import Payload, Timeout
from evoquay.core.user_code.bundle import Bundle
from evoquay.core.user_code.imports import Imports

_log = logging.getLogger("evoquay")
_MOST_IN_FLIGHT = 2000


def run_on_cluster(
    jobs: Sequence[Job], client: Any, timeout: Timeout | None
) -> Generator[tuple[Job, Result], None, None]:
    """Each job with its result, as they end. Dask gives a lost worker's runs to another, which starts them anew."""
    if max(client.nthreads().values(), default=1) > 1:
        _log.warning("a worker process makes one run at a time; start workers with `--nthreads 1 --nworkers N`")
    waiting, in_flight = iter(jobs), as_completed(loop=client.loop)
    owners: dict[Any, Job] = {}
    one_job_each = {id(job.code): job for job in jobs if job.code.modules}
    bundles = {code: _bundle(job) for code, job in one_job_each.items()}
    while True:
        for job in itertools.islice(waiting, _MOST_IN_FLIGHT - len(owners)):
            if isinstance(payload := Payload.of(job, None, bundles.get(id(job.code)), timeout), Result):
                yield job, payload
            else:
                owners[future := client.submit(run_in_a_child if timeout else Payload.run, payload, pure=False)] = job
                in_flight.add(future)
        if not owners:
            return
        future = next(in_flight)
        job = owners.pop(future)
        yield job, _as_seen_from_here(_result_of(future), job)
        future.release()


def tidy_up(client: Any) -> None:
    """Stop the processes that runs with a time limit were made in."""
    with suppress(Exception):  # the cluster may be gone
        if client.status == "running":
            client.run(stop_idle_children)


def _bundle(job: Job) -> Bundle:
    with job.imports or Imports():
        return Bundle.of(job.code)


def _as_seen_from_here(result: Result, job: Job) -> Result:
    """A file that only the workers have cannot be checked later, and must not make its runs stale for good."""
    unseen = {
        label
        for label in result.files.keys() - job.code.files.keys()
        if (path := job.code.path(label)) and not path.exists()
    }
    return replace(result, files={label: digest for label, digest in result.files.items() if label not in unseen})


def _result_of(future: Any) -> Result:
    try:
        result: Result = future.result()
    except CancelledError:
        raise InputError("the connection to the scheduler was lost. The runs stored so far are safe") from None
    except KilledWorker:
        return failed("every worker that took it died; is it out of memory, or did it crash?")
    except Exception as error:
        return failed(f"a worker could not run it: {explain(error)}")
    return result
