"""Every name, argument, flag, key and default of a release is still there, and nothing new is demanded."""

from pathlib import Path

import pytest

from released import surface

LISTS = sorted(Path(__file__).parent.glob("*/surface/*.txt"))


@pytest.mark.parametrize("path", LISTS, ids=lambda path: f"{path.parents[1].name}-{path.stem}")
def test_the_surface_has_only_grown(path, command):
    """The lists were written by the release itself."""
    read = getattr(surface, path.stem)
    present = set(read() if path.stem in ("imports", "python") else read(command))
    released = set(path.read_text("utf-8").splitlines())
    lost = [line for line in released - present if " needs " not in line]
    demanded = [line for line in present - released if line.partition(" needs ")[0] in released]
    assert sorted(lost) == [], "users rely on these"
    assert sorted(demanded) == [], "old programs and specs do not supply these; give them defaults"
