"""The value by which tune and design compare runs."""

from typing import Any

from evoquay.core import Result


def compared_by(result: Result) -> Any:
    """Return what a run is compared by: its front, or the value of its one objective."""
    return result.front or result.objectives[next(iter(result.ranked_by))]
