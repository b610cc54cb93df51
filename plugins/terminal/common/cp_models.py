"""A helper that the CP-SAT models of the berth problems share."""

from typing import Any


def add_one_of(model: Any, conditions: list[Any]) -> None:
    """Require that at least one of these linear conditions holds. One without variables is a plain bool."""
    ways = [model.new_bool_var("") for _ in conditions]
    for way, condition in zip(ways, conditions, strict=True):
        model.add(condition).only_enforce_if(way)
    model.add_bool_or(ways)
