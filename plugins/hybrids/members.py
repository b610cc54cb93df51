"""The members of a hybrid, as a spec writes them: a mapping by name, or a list."""

from collections.abc import Mapping, Sequence
from itertools import chain, zip_longest
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from evoquay.core import Algorithm, Case, Context, Evaluator, Search, Solution


def _by_name(members: Any) -> Any:
    """Turn a list of members into a mapping, naming each after its preset or type."""
    if not isinstance(members, list):
        return members
    named: dict[str, Any] = {}
    for position, member in enumerate(members, start=1):
        algorithm = member.get("algorithm", member) if isinstance(member, dict) and "type" not in member else member
        name = algorithm.get("preset", algorithm.get("type")) if isinstance(algorithm, dict) else algorithm
        named[f"{name}-{position}" if str(name) in named else str(name)] = member
    return named


def named_or_listed(member: Any) -> BeforeValidator:
    """Marks a mapping of members that may be written as a list."""
    return BeforeValidator(_by_name, json_schema_input_type=dict[str, member] | list[member])


Members = Annotated[dict[str, Algorithm], Field(min_length=1), named_or_listed(Algorithm)]


def check_all(members: Mapping[str, Algorithm], case: Case) -> list[Evaluator[Any]]:
    """Check each member, and return all their evaluators."""
    return [evaluator for member in members.values() for evaluator in member.check(case)]


def best_of(context: Context, searches: Sequence[Search[Any]], count: int) -> list[Solution]:
    """Return up to `count` solutions with distinct scores: the hybrid's best, and then its members' in turn."""
    in_turn = chain.from_iterable(zip_longest(*(search.best(count) for search in searches)))
    distinct: dict[tuple[float, ...], Solution] = {}
    for solution in chain(context.best(), filter(None, in_turn)):
        distinct.setdefault(solution.rank, solution)
    return list(distinct.values())[:count]
