"""The loop around a compiled search: ask for a slice of the budget, run the kernel, and report what it found."""

from collections.abc import Callable
from typing import NamedTuple

from evoquay.core import Context, Population


class Slice(NamedTuple):
    """What one call of a kernel did: its evaluations, and the best genomes so far if there is news."""

    evaluations: int
    found: Population | None = None


def run_in_slices(context: Context, size: int, work: Callable[[int], Slice], until: Callable[[], bool]) -> None:
    """Call a kernel again and again, until it is done or the budget ends the search.

    Args:
        context: The search's context.
        size: The most evaluations for one call. Make it a few milliseconds of work, so that limits and Ctrl-C act
            soon, and never let it depend on the clock.
        work: Gets the evaluations that it may spend, at least one, and runs the kernel.
        until: Whether the search is done.

    Example:
        >>> def descend(context, member, kernel, moves_in_vain):
        ...     def work(allowed):
        ...         return Slice(kernel(member.genomes[0], member.costs[0], moves_in_vain, allowed), member)
        ...
        ...     run_in_slices(context, 100_000, work, until=lambda: moves_in_vain[0] >= 1000)
    """
    while not until():
        done = work(context.allow(size))
        context.record(done.found, done.evaluations)
