"""The table of the classic files."""

import pandas as pd

from benchmarks.trials import OURS, results


def gaps() -> pd.DataFrame:
    """The mean gap on each file, and on each problem's files."""
    runs = results("classic.files")
    runs["column"] = runs.solver.replace(OURS, f"`{OURS}`") + ", " + runs.seconds.astype(str) + " s"
    rows = {}
    for problem, own in runs.groupby("problem", sort=False):
        groups = dict(list(own.groupby("file")))
        groups |= {f"**{problem}**": own} if len(groups) > 1 else {}
        rows |= {name: group.groupby("column", sort=False).result.mean() for name, group in groups.items()}
    return pd.DataFrame(rows).T.map(lambda gap: f"{gap + 0:.2f}%").reset_index(names="File")
