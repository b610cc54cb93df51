"""The table of the classic files."""

import pandas as pd

from benchmarks.spread import with_error
from benchmarks.trials import OURS, results


def gaps() -> pd.DataFrame:
    """The mean gap on each file, and on each problem's files."""
    runs = results("classic.files")
    runs["column"] = runs.solver.replace(OURS, f"`{OURS}`") + ", " + runs.seconds.astype(str) + " s"
    rows = {}
    for problem, own in runs.groupby("problem", sort=False):
        groups = dict(list(own.groupby("file")))
        groups |= {f"**{problem}**": own} if len(groups) > 1 else {}
        for name, group in groups.items():
            by_column = group.groupby("column", sort=False)
            rows[name] = {column: with_error(each, "result", ["file"], "{:z.2f}%") for column, each in by_column}
    return pd.DataFrame(rows).T.reset_index(names="File")
