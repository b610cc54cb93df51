"""The style of all figures, and their rendering. Each of Okabe and Ito's colours has its own line and marker."""

import io
import logging
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from evoquay.core.analysis.figures.fonts import OWN_FONT, fonts_for, fonts_registered, width_in_letters
from evoquay.core.quiet import logger_level, warnings_ignored
from evoquay.core.wording import printable

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
_LINES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)), (0, (8, 3)))
_MARKERS = "os^Dv<>P"
WIDTH = 9.0
_LONGEST_LABEL = 48
_SETTINGS: Any = {
    "text.parse_math": False,  # a name with $ in it is a name
    "svg.fonttype": "none",
    "svg.hashsalt": "evoquay",
    "pdf.fonttype": 42,
    "font.size": 9,
    "font.sans-serif": [OWN_FONT, "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "savefig.dpi": 150,
}
_NO_METADATA: dict[str, Any] = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": {"CreationDate": None},
}


def new_figure(height: float) -> Figure:
    """Return an empty figure of the report's width and of this height in inches."""
    return Figure(figsize=(WIDTH, height), layout="constrained")


def look(series: int) -> dict[str, Any]:
    """Return the colour, line style and marker of the series with this number, as matplotlib's keywords."""
    position = series % len(COLOURS)
    return {"color": COLOURS[position], "linestyle": _LINES[position], "marker": _MARKERS[position]}


def label(name: str) -> str:
    """Return a name as figures show it: shortened if it is long, and with control characters spelt out."""
    name = printable(name).replace("\t", " ")
    return name if len(name) <= _LONGEST_LABEL else f"{name[:20]}…{name[21 - _LONGEST_LABEL :]}"


def legend(figure: Figure, handles: dict[str, Any]) -> None:
    """Add a legend below the axes, in as many columns as the names' lengths allow."""
    names = [label(name) for name in handles]
    columns = max(
        1,
        min(
            len(names),
            round(110 * (figure.get_figwidth() / WIDTH) ** 2) // (max(map(width_in_letters, names), default=0) + 9),
        ),
    )
    figure.legend(list(handles.values()), names, loc="outside lower center", ncols=columns, handlelength=3)


def plain_numbers(axis: Any) -> None:
    """Label a logarithmic axis with plain numbers. Its usual labels are formulas, which are switched off."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if 1 <= abs(value) < 1e9 else f"{value:g}"))
    axis.set_minor_formatter(FuncFormatter(lambda *_: ""))


def rendered(draw: Callable[[], Figure], form: str) -> bytes:
    """Call `draw` in evoquay's style, and return the figure's bytes in the format `svg`, `pdf` or `png`."""
    # Warnings are about glyphs that no font has, which `fonts_for` reports, and layouts that are merely tight.
    with (
        matplotlib.style.context("default"),
        matplotlib.rc_context(_SETTINGS),
        warnings_ignored(),
        logger_level("matplotlib", logging.ERROR),
        ExitStack() as fonts,
    ):
        figure, stream = draw(), io.BytesIO()
        if families := fonts_for(_all_text(figure)):
            fonts.enter_context(fonts_registered())
            # A PDF can embed only TrueType as type 42, and these may be OpenType.
            matplotlib.rcParams.update({"font.family": ["sans-serif", *families], "pdf.fonttype": 3})
            figure = draw()
        for text in figure.findobj(Text):
            text.set_text(printable(text.get_text()))
        figure.savefig(stream, format=form, metadata=_NO_METADATA.get(form))
    return stream.getvalue()


def _all_text(figure: Figure) -> str:
    """Collect all the text in a figure. Ticks are asked for explicitly, since they get their text only then."""
    ticks = [text for axes in figure.axes for text in (*axes.get_xticklabels(), *axes.get_yticklabels())]
    return "".join(text.get_text() for text in (*ticks, *figure.findobj(Text)))
