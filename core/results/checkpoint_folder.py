"""Removing a study's checkpoints. Their folder may also hold the user's own files, which are left alone."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from pathlib import Path

from evoquay.core.engine.checkpoint import ENDING, JOURNAL_ENDING


class CheckpointFolder:
    """The folder `checkpoints/` in a study's folder."""

    def __init__(self, study: Path) -> None:
        self.folder = study.absolute() / "checkpoints"
        self._may_be_removed = not self.folder.exists() or bool(self._files())

    def drop(self, keys: Iterable[str]) -> None:
        """Remove the checkpoints of these jobs."""
        for key, ending in product(keys, (ENDING, JOURNAL_ENDING)):
            with suppress(OSError):
                (self.folder / f"{key}{ending}").unlink()

    def drop_all(self) -> None:
        """Remove all checkpoints, and also the folder if it is then empty and was evoquay's own."""
        with suppress(OSError):
            for path in self._files():
                path.unlink()
            if self._may_be_removed:
                self.folder.rmdir()

    def _files(self) -> list[Path]:
        """List the checkpoints and journals, including half-written ones that a killed command left."""
        return [
            path for name in (f"*{ENDING}", f"*{JOURNAL_ENDING}", f".*{ENDING}.*") for path in self.folder.glob(name)
        ]
