"""The data files that a function in memory reads, as digests by name."""

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path

from evoquay.core.user_code.places import absolute, path_from
from evoquay.core.user_code.watching import MISSING, REWRITTEN, SCRATCH, Watch, changed_at, file_digest, has_changed

_CLOCK_TICK = 0.01  # a file's time may lag so far behind the clock


class DataFiles:
    """Collects the files that are read inside `collecting`, by their absolute or relative names as they were opened."""

    def __init__(self) -> None:
        self._watch = Watch()
        self._earlier: dict[str, str] = {}
        self._seen: dict[str, str] = {}

    @staticmethod
    def changed(earlier: Mapping[str, str]) -> dict[str, bool]:
        """The files that are no longer what they were, each with whether it still exists."""
        now = {name: file_digest(absolute(name)) for name, digest in earlier.items() if digest != SCRATCH}
        return {name: digest != MISSING for name, digest in now.items() if has_changed(earlier[name], digest)}

    @staticmethod
    def rewritten(earlier: Mapping[str, str]) -> list[str]:
        """The files that were both read and rewritten, so that a change to them cannot be seen."""
        return [name for name, digest in earlier.items() if digest == REWRITTEN]

    def collecting(self) -> AbstractContextManager[object]:
        """Count the files that are read inside."""
        return self._watch.collecting()

    def resume(self, earlier: dict[str, str]) -> bool:
        """Whether these earlier files are unchanged. If so they count from now on, in place of any others."""
        if is_unchanged := not self.changed(earlier):
            self._earlier = dict(earlier)
        return is_unchanged

    def so_far(self) -> dict[str, str]:
        """All the files."""
        self.news()
        return self._earlier | self._seen

    def news(self) -> dict[str, str]:
        """The files that are new or judged otherwise since the last call."""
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
