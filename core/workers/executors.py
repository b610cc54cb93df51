"""The choice of where work is done: on a local pool or on a cluster."""

from collections.abc import Callable
from typing import Any

from evoquay.core.errors import require_extra
from evoquay.core.workers.child import ReportingFiles
from evoquay.core.workers.local import LocalPool
from evoquay.core.workers.packing import packed
from evoquay.core.workers.pool import Pool


def open_pool(
    function: Callable[[Any], Any],
    workers: int,
    scheduler: str | None,
    timeout: float | None = None,
    *,
    reports_files: bool = False,
) -> Pool:
    """Open a pool that applies `function`: on the scheduler's cluster if there is one, or in `workers` processes.

    With `reports_files`, the files that the function opens there count as if this process had opened them.
    """
    if reports_files:
        function = ReportingFiles(function)
    if scheduler is None:
        return LocalPool(packed(function), workers, timeout)
    require_extra("distributed", "cluster")
    from evoquay.core.workers.cluster import ClusterPool

    return ClusterPool(packed(function, with_modules=True), scheduler, timeout)
