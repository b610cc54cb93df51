"""The choice of where work is done: in this process, on a local pool or on a cluster."""

from collections.abc import Callable
from typing import Any

from evoquay.core.errors import require_extra
from evoquay.core.user_code.command import Command
from evoquay.core.user_code.local_function import LocalFunction
from evoquay.core.user_code.process_state import is_own_process
from evoquay.core.workers.callers import Caller, CallInWorker, InProcess
from evoquay.core.workers.local import LocalPool
from evoquay.core.workers.packing import packed
from evoquay.core.workers.pool import Pool


def open_pool(
    function: Callable[[Any], Any], workers: int, scheduler: str | None, timeout: float | None = None
) -> Pool:
    """A pool that applies `function`: on the scheduler's cluster if there is one, or else in `workers` processes."""
    if scheduler is None:
        return LocalPool(packed(function), workers, timeout)
    require_extra("distributed", "cluster")
    from evoquay.core.workers.cluster import ClusterPool

    return ClusterPool(packed(function, with_modules=True), scheduler, timeout)


def open_caller(
    function: Callable[[Any], Any],
    seed: int,
    workers: int,
    scheduler: str | None,
    timeout: float | None,
    *,
    draws: bool,
) -> Caller:
    """A caller of the function: in this process if that will do, or else a pool. `draws` says that it is random."""
    # A program that a worker starts is killed with it, however the user's process ends.
    needs_a_guard = isinstance(function, Command) and not is_own_process()
    is_here = scheduler is None and workers == 1 and timeout is None and not needs_a_guard
    if isinstance(function, LocalFunction) and (is_here or scheduler):  # a local worker loads the file itself
        function = function.load()
    if is_here:
        return InProcess(function, seed, is_noisy=draws)
    return open_pool(CallInWorker(function, seed), workers, scheduler, timeout)
