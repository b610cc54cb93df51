"""A run that trades its best plans with others on the same instance."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from evoquay.core.contracts.algorithm import Search
from evoquay.core.contracts.solution import Solution
from evoquay.core.engine.clock import pause_clocks, resume_clocks
from evoquay.core.engine.ledger import Ledger

_STEPS = 25
_PLANS_SENT = 8
_ALONE_UNTIL = 0.4  # of the budget: searches that mix from the start settle on the same plans


@dataclass(frozen=True)
class Offer:
    """Solutions as plans, so that they can leave the process."""

    solutions: list[Solution]


Exchange = Callable[[Offer], list[Offer]]
"""Hands one run's offer over, and returns the others'."""


class Sharing:
    """Between generations, at even steps of the budget. Runs with a front keep to themselves."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._steps_done = int(_ALONE_UNTIL * _STEPS) - 1
        self._seen: set[tuple[float, ...]] = set()

    def trade(self, search: Search[Any], ledger: Ledger) -> None:
        """If that is due. Scores that have been sent or taken before are not news."""
        steps = int(ledger.progress() * _STEPS)
        if steps <= self._steps_done or ledger.archive is not None or ledger.reason_to_stop():
            return
        self._steps_done = steps
        offer = Offer([replace(each, origin=each.plan()) for each in self._news(search.best(_PLANS_SENT))])
        pause_clocks()  # the others may still be compiling
        try:
            offers = self._exchange(offer)
        finally:
            resume_clocks()
        arrivals = self._news(
            sorted((each for offer in offers for each in offer.solutions), key=lambda each: each.rank)
        )
        search.adopt(arrivals[:_PLANS_SENT])

    def _news(self, solutions: list[Solution]) -> list[Solution]:
        news = {each.rank: each for each in solutions if each.rank not in self._seen}
        self._seen |= news.keys()
        return list(news.values())
