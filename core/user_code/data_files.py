"""Tracking the data files that a Python function reads, by a hash of each."""

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path

from evoquay.core.user_code.places import absolute, path_from
from evoquay.core.user_code.watching import MISSING, REWRITTEN, SCRATCH, Watch, changed_at, file_digest, has_changed

_CLOCK_TICK = 0.01  # a file's time may lag so far behind the clock


class DataFiles:
    """Tracks the files that the user's code reads inside `collecting`, to tell later whether results are stale.

    Example:
        >>> files = DataFiles()
        >>> files.resume({"prices.csv": "an earlier hash"})  # the file is gone
        False
    """

    def __init__(self) -> None:
        self._watch = Watch()
        self._earlier: dict[str, str] = {}
        self._seen: dict[str, str] = {}

    @staticmethod
    def changed(earlier: Mapping[str, str]) -> dict[str, bool]:
        """Return the files whose hash differs from the earlier one, each with whether it still exists."""
        now = {name: file_digest(absolute(name)) for name, digest in earlier.items() if digest != SCRATCH}
        return {name: digest != MISSING for name, digest in now.items() if has_changed(earlier[name], digest)}

    @staticmethod
    def rewritten(earlier: Mapping[str, str]) -> list[str]:
        """The files that were both read and rewritten, so that a change to them cannot be seen."""
        return [name for name, digest in earlier.items() if digest == REWRITTEN]

    def collecting(self) -> AbstractContextManager[object]:
        """Record the files that are read during a `with` block."""
        return self._watch.collecting()

    def resume(self, earlier: dict[str, str]) -> bool:
        """Return whether the files of an earlier attempt are unchanged. If so, they replace any earlier set."""
        is_unchanged = not self.changed(earlier)
        if is_unchanged:
            self._earlier = dict(earlier)
        return is_unchanged

    def so_far(self) -> dict[str, str]:
        """Return the hash of every file tracked so far, by its name."""
        self.news()
        return self._earlier | self._seen

    def news(self) -> dict[str, str]:
        """Return the files that were first read, or whose hash has changed, since the last call."""
        digests = {self._name(path): self._watch.digest(path) for path in self._watch.take_touched()}
        news = {
            name: digest
            for name, digest in digests.items()
            if self._seen.get(name) != digest and self._earlier.get(name) != SCRATCH  # its own output stays that
        }
        self._seen |= news
        return news

    def written_since(self, moment: float) -> list[str]:
        """The inputs that were changed after this time."""
        inputs = [name for name, digest in self.so_far().items() if digest not in (SCRATCH, MISSING)]
        return [name for name in inputs if os.path.isfile(name) and changed_at(Path(name)) > moment - _CLOCK_TICK]  # noqa: PTH113

    def _name(self, path: Path) -> str:
        return path_from(self._watch.folder, path) if path in self._watch.relative else str(path)
