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
    place = re.compile(f"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in _PAGES:
        page.write_text(place.sub(lambda found: f"{found[1]}\n{text}\n\n{found[2]}", page.read_text("utf-8")), "utf-8")
    return text


def with_the_best_in_bold(table: pd.DataFrame, best: Any, form: str) -> pd.DataFrame:
    """Numbers as text. `best` is `min` or `max`."""
    texts = table.map(form.format)
    is_best = texts.eq(table.apply(best, axis=1).map(form.format), axis=0)
    return texts.mask(is_best, "**" + texts + "**").rename(columns={OURS: f"`{OURS}`"})
