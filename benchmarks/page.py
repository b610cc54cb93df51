"""The tables of the docs, each between `<!-- table: NAME -->` and `<!-- end -->`."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.trials import OURS

_ROOT = Path(__file__).parent.parent
_PAGES = *_ROOT.glob("docs/benchmarks*.md"), _ROOT / "README.md"


def rewrite(name: str, table: pd.DataFrame) -> str:
    """Put the table in its place, and return its Markdown."""
    rows = [table.columns, ["---"] * table.shape[1], *table.astype(object).fillna("").to_numpy()]
    text = "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
    for page, found in _places(name):
        page.write_text(f"{found.string[: found.start(1)]}\n{text}\n\n{found.string[found.end(1) :]}", "utf-8")
    return text


def read(name: str) -> pd.DataFrame:
    """The table as it stands, with text in every cell."""
    [(_, found), *_] = _places(name)
    headings, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in found[1].strip().splitlines())
    return pd.DataFrame(rows, columns=headings)


def with_the_best_in_bold(table: pd.DataFrame, best: Any, form: str) -> pd.DataFrame:
    """Numbers as text. `best` is `min` or `max`."""
    texts = table.map(form.format)
    is_best = texts.eq(table.apply(best, axis=1).map(form.format), axis=0)
    return texts.mask(is_best, "**" + texts + "**").rename(columns={OURS: f"`{OURS}`"})


def _places(name: str) -> list[tuple[Path, re.Match[str]]]:
    place = re.compile(f"<!-- table: {re.escape(name)} -->\n(.*?)<!-- end -->", re.DOTALL)
    return [(page, found) for page in _PAGES if (found := place.search(page.read_text("utf-8")))]
