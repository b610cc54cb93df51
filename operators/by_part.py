"""Checking the operators of a per-part crossover or mutation against the parts of a product."""

from collections.abc import Mapping

from evoquay.core import Crossover, Mutation, unknown
from evoquay.representations import Product


def unless_parts_fit(operators: Mapping[str, Crossover | Mutation | None], space: Product) -> str | None:
    """Return why one of the operators does not fit its part of the product, or None if all fit."""
    for name, operator in operators.items():
        if name not in space.parts:
            return unknown("part", name, space.parts)
        if operator and (reason := operator.objection(space.parts[name])):
            return f"{operator} is set for {name}, but {reason}"
    return None
