"""A table of a report, which renders as text, CSV or LaTeX."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from evoquay.core.files.writing import as_csv
from evoquay.core.wording import format_number, printable

Format = Callable[[Any], str]
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "−": "$-$",
    "\n": " ",
    "\t": " ",
} | {letter: f"\\{letter}" for letter in "&%$#_{}"}


@dataclass
class ReportTable:
    """A table of plain values, with a heading and a formatting function for each column.

    Args:
        name: The stem of its exported files.
        title: Its heading.
        note: The text that explains it.
        formats: Each column's heading, with the function that turns its values into text.
        rows: The values.
        bold: The (row, column) of each cell to highlight.

    Example:
        >>> ReportTable("gaps", "Gaps", "", [("method", str), ("gap", format_percent)], [["de", 1.5]]).cells()
        [['de', '1.50%']]
    """

    name: str
    title: str
    note: str
    formats: list[tuple[str, Format]]
    rows: list[list[Any]]
    bold: set[tuple[int, int]] = field(default_factory=set)

    @property
    def columns(self) -> list[str]:
        """The headings of the columns."""
        return [heading for heading, _ in self.formats]

    @property
    def _is_text(self) -> list[bool]:
        """For each column, whether it holds text instead of numbers."""
        return [render is str for _, render in self.formats]

    def cells(self, most: int | None = None) -> list[list[str]]:
        """Return the first `most` rows as formatted text, with a dash for a missing value."""
        return [
            ["–" if _is_missing(value) else render(value) for value, (_, render) in zip(row, self.formats, strict=True)]
            for row in self.rows[:most]
        ]

    def csv(self) -> str:
        """Return the table as CSV, with numbers at full precision."""
        return as_csv(self.columns, ([None if _is_missing(value) else value for value in row] for row in self.rows))

    def _latex(self) -> str:
        """Return the table as a LaTeX `tabular` that needs the package booktabs."""
        lines = [r"\begin{tabular}{" + "".join("l" if text else "r" for text in self._is_text) + "}", r"\toprule"]
        lines += [" & ".join(map(_escaped, self.columns)) + r" \\", r"\midrule"]
        for row, cells in enumerate(self.cells()):
            marked = (
                rf"\textbf{{{_escaped(cell)}}}" if (row, column) in self.bold else _escaped(cell)
                for column, cell in enumerate(cells)
            )
            lines.append(" & ".join(marked) + r" \\")
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def decimals(value: float) -> str:
    """Format a number with two decimals, as for ranks, effects and seconds."""
    return f"{value:.2f}" if abs(value) < 1000 else format_number(value)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def _escaped(text: str) -> str:
    return re.sub("|".join(map(re.escape, _LATEX)), lambda match: _LATEX[match[0]], printable(text))
