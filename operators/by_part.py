"""What the operators share that hold one for each part of a product."""

from collections.abc import Mapping

from evoquay.core import Crossover, Mutation, unknown
from evoquay.representations import Product


def unless_parts_fit(operators: Mapping[str, Crossover | Mutation | None], space: Product) -> str | None:
    """The objection of an operator that holds one for each part of a product."""
    for name, operator in operators.items():
        if name not in space.parts:
            return unknown("part", name, space.parts)
        if operator and (reason := operator.objection(space.parts[name])):
            return f"{operator} is set for {name}, but {reason}"
    return None
