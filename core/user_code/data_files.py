"""The data files that a function in memory reads, as digests by name."""

import os
from collections.abc import Mapping
from pathlib import Path

from evoquay.core.user_code.places import absolute, path_from
from evoquay.core.user_code.watching import MISSING, SCRATCH, Watch, changed_at, file_digest, has_changed

_CLOCK_TICK = 0.01  # a file's time may lag so far behind the clock


class DataFiles:
    """Collects what its `watch` sees. A file's name is absolute or from the working folder, as it was opened."""

    def __init__(self) -> None:
        self.watch = Watch()
        self._earlier: dict[str, str] = {}
        self._seen: dict[str, str] = {}

    @staticmethod
    def changed(earlier: Mapping[str, str]) -> dict[str, str]:
        """The files that are no longer what they were, with their digests now."""
        now = {name: file_digest(absolute(name)) for name, digest in earlier.items() if digest != SCRATCH}
        return {name: digest for name, digest in now.items() if has_changed(earlier[name], digest)}

    def adopt(self, earlier: Mapping[str, str]) -> None:
        """Count the files of earlier evaluations too, in place of any that were adopted before."""
        self._earlier = dict(earlier)

    def so_far(self) -> dict[str, str]:
        """All the files."""
        self.news()
        return self._earlier | self._seen

    def news(self) -> dict[str, str]:
        """The files that are new or judged otherwise since the last call."""
        digests = {self._name(path): self.watch.digest(path) for path in self.watch.take_touched()}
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
        return path_from(self.watch.folder, path) if path in self.watch.relative else str(path)
