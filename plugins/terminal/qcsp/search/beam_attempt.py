"""One run of a beam search, from an empty schedule to whole ones."""

from collections.abc import Iterator

import numpy as np

from evoquay.core import Context, Ints
from evoquay.plugins.terminal.qcsp.kernels.drafts import CHILD_COLUMNS, REST, SPARE, TIMES, Drafts

_EVALUATIONS_PER_CALL = 20_000
_MOST_DRAFTS_KEPT = 2_000_000  # over all its steps
_PRICE_OF_A_REPEAT = 5  # times the noise


class Attempt:
    """One run of a beam search, which can be paused between any two calls of the kernel."""

    def __init__(self, drafts: Drafts, width: float, noise: float) -> None:
        """Start a beam. Up to `noise` is added to each draft's spare time, so that attempts differ."""
        self.width = min(width, 1 + _MOST_DRAFTS_KEPT / drafts.steps)
        self.has_kept_all = True
        self._noise = noise
        self._drafts = drafts
        self._steps: list[Ints] = []  # for each, every draft's parent and choice
        self._parent = 0
        self._children = np.empty((0, CHILD_COLUMNS), np.int64)

    @property
    def has_failed(self) -> bool:
        return not self._drafts.size

    @property
    def is_complete(self) -> bool:
        return len(self._steps) == self._drafts.steps

    def go_on(self, context: Context) -> int:
        """Advance the beam, and return the evaluations spent."""
        drafts, needed = self._drafts, self._drafts.most_children
        room = np.empty((context.allow(max(_EVALUATIONS_PER_CALL, needed)), CHILD_COLUMNS), np.int64)
        self._parent, count, tried = drafts.branch(self._parent, room)
        context.record(None, max(1, tried))
        self.has_kept_all &= len(room) >= needed
        self._children = self._most_promising(np.concatenate([self._children, room[:count]]), context.rng)
        if self._parent == drafts.size:
            self._steps.append(self._children[:, :TIMES].astype(np.int32))
            self._drafts, self._parent, self._children = drafts.children(self._children), 0, self._children[:0]
        return max(1, tried)

    def schedules(self, most: int) -> Iterator[tuple[Ints, Ints]]:
        """Yield up to `most` schedules of a complete attempt: the order of the tasks, and the crane of each."""
        for last in range(0, self._drafts.size, 1 + self._drafts.size // most):
            draft, choices = last, []
            for step in reversed(self._steps):
                draft, *choice = step[draft].tolist()
                choices.append(choice)
            yield self._drafts.schedule(choices[::-1])

    def _most_promising(self, children: Ints, rng: np.random.Generator) -> Ints:
        """Select the children to keep in the beam.

        Of drafts that leave the same work, each further one counts for less.
        """
        if len(children) <= (width := int(self.width)):
            return children
        self.has_kept_all = False
        merit = children[:, SPARE] + self._noise * rng.random(len(children))
        order = np.lexsort((-merit, children[:, REST]))
        rest = children[order, REST]
        merit[order] -= _PRICE_OF_A_REPEAT * self._noise * (np.arange(len(order)) - np.searchsorted(rest, rest))
        return children[np.argpartition(-merit, width)[:width]]
