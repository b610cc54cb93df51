"""Finding installed fonts for letters that matplotlib's own font lacks."""

import copy
import logging
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

OWN_FONT = "DejaVu Sans"  # it comes with matplotlib
_log = logging.getLogger("evoquay")
_has_warned = False


def fonts_for(text: str) -> list[str]:
    """Return the font families that the text needs besides `OWN_FONT`. Warns once if no font has some letter."""
    if text.isascii():
        return []
    lacking = {letter for letter in text if letter.isprintable()} - _letters_in(font_manager.findfont(OWN_FONT))
    families = []
    for family, path in _installed().items() if lacking else []:
        if found := lacking & _letters_in(path):
            families.append(family)
            if not (lacking := lacking - found):
                break
    if lacking:
        _warn_once(min(lacking))
    return families


def width_in_letters(text: str) -> int:
    """Return the width of a text in letters, counting Chinese, Japanese and Korean ones twice."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


@contextmanager
def fonts_registered() -> Iterator[None]:
    """Let matplotlib find all the installed fonts inside, and leave its own list of them as it was."""
    manager = font_manager.fontManager
    before, manager.ttflist = manager.ttflist, _all_fonts()
    try:
        yield
    finally:
        manager.ttflist = before


@cache
def _all_fonts() -> list[font_manager.FontEntry]:
    """List the installed fonts, including those that were installed after matplotlib made its own list."""
    manager = copy.copy(font_manager.fontManager)
    manager.ttflist = list(manager.ttflist)
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    return manager.ttflist


@cache
def _installed() -> dict[str, str]:
    """Map each installed upright font family to one of its files, with plain sans-serif families first."""
    # The "Last Resort" font has a box for every letter.
    fonts = [font for font in _all_fonts() if font.style == "normal" and "Last Resort" not in font.name]
    fonts.sort(key=lambda font: ("Sans" not in font.name, "Mono" in font.name, font.weight != 400, font.name))
    files: dict[str, str] = {}
    for font in fonts:
        if Path(font.fname).is_file():
            files.setdefault(font.name, font.fname)
    return files


@cache
def _letters_in(path: str) -> frozenset[str]:
    try:
        font = FT2Font(str(path))
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(map(chr, font.get_charmap())) if font.scalable else frozenset()


def _warn_once(letter: str) -> None:
    global _has_warned
    if not _has_warned:
        _has_warned = True
        _log.warning(
            "no installed font has %s (U+%04X), so figures show boxes for such letters. Install a Noto font for the "
            "script: on Debian or Ubuntu, fonts-noto-cjk for Chinese, Japanese and Korean, and fonts-noto-core for "
            "most others",
            letter,
            ord(letter),
        )
