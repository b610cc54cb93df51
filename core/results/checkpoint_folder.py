"""The checkpoints of a study. Their folder may be one of the user's own, so only they are ever removed."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from pathlib import Path

from evoquay.core.engine.checkpoint import ENDING, JOURNAL_ENDING


class CheckpointFolder:
    """`checkpoints/` within a study's folder."""

    def __init__(self, study: Path) -> None:
        self.folder = study.absolute() / "checkpoints"
        self._may_be_removed = not self.folder.exists() or bool(self._files())

    def drop(self, keys: Iterable[str]) -> None:
        """Remove the checkpoints of these jobs."""
        for key, ending in product(keys, (ENDING, JOURNAL_ENDING)):
            with suppress(OSError):
                (self.folder / f"{key}{ending}").unlink()

    def drop_all(self) -> None:
        """Once every run has ended, no checkpoint is of use; nor is the folder, if nothing else is in it."""
        with suppress(OSError):
            for path in self._files():
                path.unlink()
            if self._may_be_removed:
                self.folder.rmdir()

    def _files(self) -> list[Path]:
        """With the drafts that a killed command has left."""
        return [
            path for name in (f"*{ENDING}", f"*{JOURNAL_ENDING}", f".*{ENDING}.*") for path in self.folder.glob(name)
        ]
