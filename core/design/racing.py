"""Iterated racing with elites (López-Ibáñez and others, 2016), whose heats double as in successive halving."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from evoquay.core.design.drawing import Drawer
from evoquay.core.design.space import Candidate
from evoquay.core.design.track import Track
from evoquay.core.design.varying import Variations
from evoquay.core.results.design_account import Leader
from evoquay.core.wording import counted

_log = logging.getLogger("evoquay")
_ELITES = 4
_ELITES_WITH_ONE_OUTLINE = 2
_FIRST_HEATS = 4
_OPENING_SHARE = 0.2
_OPENING_FIELD = 30
_FRESH_SHARE = 0.1
_HOPELESS = 1.0  # standard errors behind
_PRICE_OF_SIZE = 0.5  # standard errors for a recipe e times as long; or else idle parts pile up by luck
_WIDEST_STEP, _NARROWEST_STEP = 1.0, 0.5


class Race:
    """Rounds in which newcomers meet the elites on the elites' heats. Those who trail after a few drop out."""

    def __init__(self, track: Track, drawer: Drawer, runs_left: Callable[[], int]) -> None:
        self.elites: list[Candidate] = []
        """From the best down."""
        self.leaders: list[Leader] = []
        self.candidates = 0
        self._track = track
        self._drawer = drawer
        self._runs_left = runs_left
        self._heats: list[int] = []
        self._lenders: dict[str, Candidate] = {}  # the latest elite of each outline

    def open(self, starts: Sequence[Candidate]) -> None:
        """The starting points, and then fresh draws that try each part at least once."""
        self._heats = self._track.new_heats(_FIRST_HEATS)
        for each in starts:
            self._drawer.give(each)
        self._round(dict.fromkeys(starts))
        while self._progress() < _OPENING_SHARE or not self.elites:
            size = min(_OPENING_FIELD, math.ceil(self._runs_left() * _OPENING_SHARE / 2))
            if not (field := list(islice(iter(self._drawer.fresh, None), size))):
                return
            self._round(dict.fromkeys(field))

    def refine(self) -> None:
        """Rounds of candidates near the elites, while there are runs and new recipes."""
        self._drawer.forget_tries()
        while self.elites and self._runs_left() > 2 * _ELITES:
            if not (parents := self._newcomers()):
                return
            # The elites' heats grow with the runs, so that luck is found out and no set of seeds is learnt by heart.
            wanted = round(math.sqrt(self._track.allowance.runs) * 0.6)
            self._heats += self._track.new_heats(min(2, max(0, wanted - len(self._heats))))
            self._round(parents)

    def _progress(self) -> float:
        runs = self._track.allowance.runs
        return runs / max(1, runs + self._runs_left())

    def _newcomers(self) -> dict[Candidate, Candidate | None]:
        """Each with its parent. As the race goes on, more come from the leader, and by smaller steps."""
        progress, drawer = self._progress(), self._drawer
        spread = _WIDEST_STEP + progress * (_NARROWEST_STEP - _WIDEST_STEP)
        weights = (0.8 - 0.5 * progress) ** np.arange(len(self.elites))
        lenders = list(dict.fromkeys([*self.elites, *list(self._lenders.values())[-_ELITES:]]))
        parents: dict[Candidate, Candidate | None] = {}
        for _ in range(min(max(6, round(math.sqrt(self._track.allowance.total) / 3)), 40, self._runs_left() // 4)):
            parent = None if drawer.rng.random() < _FRESH_SHARE else drawer.pick(self.elites, weights.tolist())
            variations = Variations(drawer, [each for each in lenders if each is not parent], spread)
            if child := variations.near(parent) if parent else drawer.fresh():
                parents[child] = parent
        return parents

    def _round(self, parents: dict[Candidate, Candidate | None]) -> None:
        track, field, seen = self._track, list(parents), 0
        self.candidates += len(field)
        heats = self._drawer.rng.permutation(self._heats).tolist()
        if track.missing(self.elites, heats) > self._runs_left():
            self._heats = [heat for heat in self._heats if not track.missing(self.elites, [heat])]
            heats = [heat for heat in heats if heat in self._heats]
        self.elites = track.run(self.elites, heats)
        while field and seen < len(heats):
            wanted = min(len(heats), max(1, 2 * seen))
            if (affordable := self._runs_left() // (wanted - seen)) < 1:
                break
            seen, field = wanted, track.run(field[:affordable], heats[:wanted])
            if field and seen < len(heats):
                field = self._promising(field, parents, heats[:seen])
        for each in parents:
            if track.has_dropped(each) or not track.missing([each], heats[:1]):
                self._drawer.note(each, has_failed=track.has_dropped(each))
        if seen == len(heats) or not self.elites:
            self._choose_elites([*self.elites, *field], heats[:seen])
        else:
            self._choose_elites(self.elites, heats)

    def _promising(
        self, field: list[Candidate], parents: dict[Candidate, Candidate | None], heats: list[int]
    ) -> list[Candidate]:
        """The better half, and each parent's best child while it is ahead; but none that is hopeless. Best first."""
        everyone = [*field, *self.elites]
        gaps = dict(zip(everyone, self._track.gaps(everyone, heats).mean(axis=1), strict=True))
        ranked = sorted(field, key=gaps.__getitem__)
        if len(self.elites) < _ELITES:
            return ranked[: max(_ELITES, math.ceil(len(ranked) / 2))]
        slack, last = _HOPELESS * self._noise() / math.sqrt(len(heats)), max(gaps[each] for each in self.elites)
        kept, first_children = [], {parents[each]: each for each in reversed(ranked)}
        for place, each in enumerate(ranked):
            parent = parents[each]
            bar = gaps.get(parent, last) if parent else last
            is_its_best = first_children[parent] is each and gaps[each] < bar
            if (place < len(ranked) / 2 or is_its_best) and gaps[each] <= bar + slack:
                kept.append(each)
        return kept

    def _noise(self) -> float:
        """The standard deviation of the difference between two good candidates in one heat."""
        heats = [heat for heat in self._heats if not self._track.missing(self.elites, [heat])]
        if len(heats) < 2:
            return 0.0
        gaps = self._track.gaps(self.elites, heats)
        return float(np.median(np.diff(gaps, axis=0).std(axis=1, ddof=1)))

    def _choose_elites(self, finishers: list[Candidate], heats: list[int]) -> None:
        """Few of one outline, so that another kind of method has time to be tuned. None that only ties a better one."""
        if not (finishers and heats):
            return
        gaps = dict(zip(finishers, self._track.gaps(finishers, heats), strict=True))
        price = _PRICE_OF_SIZE * self._noise() / math.sqrt(len(heats)) if len(self.elites) > 1 else 0
        before, outlines, self.elites = self.elites[:1], Counter[str](), []
        for each in sorted(finishers, key=lambda each: (gaps[each].mean() + price * math.log(each.size), each.size)):
            is_twin = any(other.outline == each.outline and (gaps[other] == gaps[each]).all() for other in self.elites)
            if len(self.elites) < _ELITES and outlines[each.outline] < _ELITES_WITH_ONE_OUTLINE and not is_twin:
                self.elites.append(each)
                outlines[each.outline] += 1
        for each in reversed(self.elites):
            self._lenders.pop(each.outline, None)
            self._lenders[each.outline] = each
        if before != [leader := self.elites[0]]:
            lead = float((gaps[before[0]] - gaps[leader]).mean()) if before else None
            runs = self._track.allowance.runs
            self.leaders.append(Leader(runs=runs, outline=leader.outline, origin=leader.origin, lead=lead))
            _log.info("after %s, a new leader: %s", counted(runs, "run"), leader.outline)


def final(track: Track, finalists: Sequence[Candidate], runs: int) -> Candidate | None:
    """The best on new heats, in which the race's luck counts for nothing. Ties go to the earlier."""
    field = list({each.key: each for each in finalists if not track.has_dropped(each)}.values())
    heats: list[int] = []
    while len(field) > 1 and (count := runs // len(field) // math.ceil(math.log2(len(field)))):
        heats += track.new_heats(count)
        runs -= track.missing(field, heats)
        if field := track.run(field, heats):
            order = np.argsort(track.gaps(field, heats).mean(axis=1), kind="stable")
            field = [field[place] for place in order[: math.ceil(len(field) / 2)]]
    return field[0] if field else None
