"""A hybrid for evoquay: an algorithm that holds algorithms."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from evoquay.parts import hookimpl
from evoquay.problems import Case, Evaluator
from evoquay.search import Algorithm, Context, Search, Solution


class Turns(Algorithm):
    """The members make one generation each in turn, and each first takes in the best plan so far."""

    members: Annotated[dict[str, Algorithm], Field(min_length=1)]
    """The algorithms, by the names under which the report gives them credit."""

    def check(self, case: Case) -> list[Evaluator]:
        return [evaluator for member in self.members.values() for evaluator in member.check(case)]

    def start(self, context: Context) -> "Rounds":
        return Rounds(self, context)


class Rounds(Search[Turns]):
    """The state of one run."""

    def __init__(self, settings: Turns, context: Context) -> None:
        super().__init__(settings, context)
        self.searches = [member.start(context.member(name)) for name, member in settings.members.items()]

    def advance(self) -> None:
        for search in self.searches:
            if not search.finished:
                search.adopt(self.context.best())
                search.step()
        self.finished = all(search.finished for search in self.searches)

    def adopt(self, solutions: Sequence[Solution]) -> None:
        for search in self.searches:
            search.adopt(solutions)


@hookimpl
def evoquay_parts() -> dict[str, type]:
    return {"pinned-turns": Turns}
