"""Search time: the wall clock, without the time spent compiling or loading kernels."""

import time


class _Pauses:
    """Compilation is process-wide, so its account is too."""

    total = 0.0
    depth = 0
    since = 0.0


def pause_clocks() -> None:
    """Stop every run's clock, until `resume_clocks`. Calls may nest."""
    if not _Pauses.depth:
        _Pauses.since = time.perf_counter()
    _Pauses.depth += 1


def resume_clocks() -> None:
    """Undo one `pause_clocks`."""
    _Pauses.depth -= 1
    if not _Pauses.depth:
        _Pauses.total += time.perf_counter() - _Pauses.since


class Stopwatch:
    """Seconds of search. A pickled one goes on from where it stood."""

    def __init__(self, seconds: float = 0.0) -> None:
        self._origin = time.perf_counter() - _Pauses.total - seconds

    def __call__(self) -> float:
        return time.perf_counter() - _Pauses.total - self._origin

    def catch_up(self, seconds: float) -> None:
        """Show at least so many seconds, as after work that was done earlier."""
        self._origin -= max(0.0, seconds - self())

    def __reduce__(self) -> tuple[type["Stopwatch"], tuple[float]]:
        return Stopwatch, (self(),)
