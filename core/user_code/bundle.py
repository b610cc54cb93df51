"""Packing a run's local files, to send them to a machine that may not have them."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from evoquay.core.files.cache import cache_folder
from evoquay.core.files.writing import write_file
from evoquay.core.user_code.places import path_from
from evoquay.core.user_code.provenance import UserCode
from evoquay.core.user_code.watching import file_digest

_MOST_DATA_BYTES = 4 * 2**20  # they travel with every run


@dataclass(frozen=True)
class Bundle:
    """A run's local files, packed for another machine.

    `contents` holds them by their paths from `base`, and `named` gives that path for each file that the spec names.
    """

    base: str
    contents: dict[str, bytes]
    named: dict[str, str]

    @staticmethod
    def of(code: UserCode) -> "Bundle":
        """Pack all of a run's code, and the smaller data files near it. The modules must be loaded."""
        paths = {path for module in code.modules for path in module.dependencies()[0] if path.suffix == ".py"}
        near = [
            path for label in code.files if (path := code.path(label)) and path.is_relative_to(Path(code.base).parent)
        ]
        room = _MOST_DATA_BYTES
        for size, path in sorted((path.stat().st_size, path) for path in set(near) - paths if path.is_file()):
            room -= size
            if room >= 0:
                paths.add(path)
        contents = {path_from(code.base, path): path.read_bytes() for path in sorted(paths) if path.is_file()}
        return Bundle(code.base, contents, {each.file: path_from(code.base, each.file) for each in code.modules})

    def unpack(self) -> dict[str, Path]:
        """Write the files to the cache folder, unless this machine has them all.

        Returns the new paths of those moved.
        """
        digests = {name: hashlib.sha256(data).hexdigest() for name, data in self.contents.items()}

        def lacking(base: Path) -> list[str]:
            return [name for name, digest in digests.items() if file_digest(_within(base, name)) != digest]

        if not lacking(Path(self.base)):
            return {}
        depth = max(name.split("/").count("..") for name in self.contents)
        folders = self.base.replace("\\", "/").split("/")[-1 - depth :]
        copy = cache_folder().joinpath("local", hashlib.sha256(repr(digests).encode()).hexdigest()[:16], *folders)
        for name in lacking(copy):
            write_file(_within(copy, name), self.contents[name])
        return {self.base: copy} | {file: _within(copy, name) for file, name in self.named.items()}


def _within(base: Path, name: str) -> Path:
    return Path(os.path.normpath(base / name))
