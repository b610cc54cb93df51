"""Taking each part of a winner away in turn, and then all that did not help at once."""

import json
import math
import statistics
from dataclasses import dataclass

from evoquay.core.design.gaps import Lead
from evoquay.core.design.recipes import Route, at, is_within, outline, removable, route_in_words, without
from evoquay.core.design.space import Candidate, Space
from evoquay.core.design.track import Track
from evoquay.core.results.design_account import Worth
from evoquay.core.spec.sweeps import short

_HELPS = 0.1  # the level at which a part counts as helping
_SURELY_HELPS = 0.005  # at which it needs no more heats
_FIRST_PASS_SHARE = 0.65
_CHECKING_SHARE = 0.3
_MOST_CHECKS = 3
_FEWEST_HEATS, _MOST_HEATS = 3, 100


@dataclass
class _Removal:
    route: Route
    rest: Candidate | None
    loss: Lead | None = None
    remark: str = ""


def ablate(winner: Candidate, space: Space, track: Track, runs: int) -> tuple[Candidate, list[Worth]]:
    """The shortened winner, with the worth of each part that stays and of each that went.

    A second pass measures the parts in the recipe that remains, and gives those that stayed by luck another test.
    """
    end = track.allowance.runs + runs
    shorter, first = _Pass(winner, space, track).run(round(runs * _FIRST_PASS_SHARE))
    shortest, second = _Pass(shorter, space, track).run(end - track.allowance.runs)
    if shortest is winner and not any(each.runs for each in second):
        return winner, first
    return shortest, [*second, *(each for each in first if not each.is_kept)]


class _Pass:
    """All on heats of training instances that the winner was not chosen on."""

    def __init__(self, winner: Candidate, space: Space, track: Track) -> None:
        self._winner = winner
        self._space = space
        self._track = track
        removals = [_Removal(route, self._without([route])) for route in removable(winner.algorithm, winner.recipe)]
        for each in removals:
            if each.rest is None:
                each.remark = "the rest does not work without it"
            elif each.rest.key == winner.key:
                each.rest, each.remark = None, "fixed by the spec"
        self._removals = removals

    def run(self, runs: int) -> tuple[Candidate, list[Worth]]:
        """The shortened winner, and what each part of the whole one is worth."""
        end = self._track.allowance.runs + runs
        self._measure(round(runs * (1 - _CHECKING_SHARE)))
        shortened, dropped = self._shorten(end - self._track.allowance.runs)
        shown = [each for each in self._removals if not any(is_within(each.route, outer) for outer in dropped)]
        return shortened, [self._worth(each, is_kept=each.route not in dropped) for each in shown]

    def _measure(self, runs: int) -> None:
        """In steps, so that what surely helps leaves its runs to the doubtful."""
        track, heats = self._track, list[int]()
        doubtful = {each.route: (each, each.rest) for each in self._removals if each.rest}
        for route in list(doubtful)[max(0, runs // _FEWEST_HEATS - 1) :]:
            doubtful.pop(route)[0].remark = "not tried, for lack of runs"
        while doubtful and len(heats) < _MOST_HEATS:
            if (count := min(runs // (len(doubtful) + 1), max(_FEWEST_HEATS, len(heats)))) < 1:
                return
            heats += track.new_heats(count)
            field = [self._winner, *(rest for _, rest in doubtful.values())]
            runs -= track.missing(field, heats)
            if self._winner not in track.run(field, heats):
                return
            for route, (removal, rest) in list(doubtful.items()):
                if track.has_dropped(rest):
                    removal.loss, removal.remark = None, "the rest fails without it"
                else:
                    removal.loss = track.lead(self._winner, rest, heats)
                if removal.loss is None or _is_settled(removal.loss):
                    del doubtful[route]

    def _shorten(self, runs: int) -> tuple[Candidate, list[Route]]:
        """Two parts may stand in for each other, and small losses add up. So the shorter recipe must hold its own."""
        idle = [(each, each.loss) for each in self._removals if each.loss and self._is_negligible(each.loss)]
        idle.sort(key=lambda pair: pair[1].mean + pair[1].error)
        routes: list[Route] = []
        for removal, _ in idle:
            if self._without([*routes, removal.route]):
                routes.append(removal.route)
            removal.remark = "it helps little alone, but not all such parts could go"
        # The winner and the first shorter recipe share the heats with any later ones.
        count = min(_MOST_HEATS, runs // (1 + min(_MOST_CHECKS, len(routes))))
        heats = self._track.new_heats(count) if count >= _FEWEST_HEATS else []
        inert = [each.route for each, loss in idle if loss.mean == loss.error == 0 and each.route in routes]
        sizes = dict.fromkeys([len(routes), 3 * len(routes) // 4, len(routes) // 2])
        for tried in (*(routes[:size] for size in sizes), inert):
            shorter = self._without(tried) if tried else None
            if shorter and (tried is inert or self._holds_its_own(shorter, tried, heats)):
                return shorter, tried
        return self._winner, []

    def _holds_its_own(self, shorter: Candidate, routes: list[Route], heats: list[int]) -> bool:
        if not heats:
            return len(routes) == 1  # which has been tried alone
        if len(self._track.run([self._winner, shorter], heats)) < 2:
            return False
        return self._is_negligible(self._track.lead(self._winner, shorter, heats))

    def _is_negligible(self, loss: Lead) -> bool:
        """A part that prevents a rare bad run shows a large loss, and a large error that would hide it."""
        errors = [each.loss.error for each in self._removals if each.loss and each.loss.error]
        return (
            loss.runs >= _FEWEST_HEATS
            and not loss.is_real(_HELPS)
            and loss.mean <= 2 * statistics.median(errors or [0])
        )

    def _without(self, routes: list[Route]) -> Candidate | None:
        recipe = without(self._winner.algorithm, self._winner.recipe, routes)
        return self._space.candidate(recipe, self._winner.origin)

    def _worth(self, removal: _Removal, *, is_kept: bool) -> Worth:
        loss, value = removal.loss, at(self._winner.algorithm, removal.route)
        member = getattr(value, "algorithm", value) if not hasattr(value, "kind") else value
        if getattr(member, "kind", None) == "algorithm":
            shown = outline(member)
        else:
            written = at(self._winner.recipe, removal.route)
            shown = getattr(value, "type", None) or (
                json.dumps(written) if isinstance(written, dict) else short(written)
            )
        return Worth(
            name=f"{route_in_words(self._winner.algorithm, removal.route)}: {shown}",
            loss=loss.mean if loss else None,
            error=loss.error if loss and math.isfinite(loss.error) else None,
            runs=loss.runs if loss else 0,
            is_kept=is_kept,
            remark=removal.remark if is_kept else "",
        )


def _is_settled(loss: Lead) -> bool:
    """Whether more heats would be wasted: the part surely helps, or has never changed a result."""
    return loss.is_real(_SURELY_HELPS) or (loss.runs >= 2 * _FEWEST_HEATS and loss.mean == loss.error == 0)
