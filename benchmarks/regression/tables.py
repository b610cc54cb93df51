"""The table of the fits."""

import pandas as pd

from benchmarks.regression import fits, laws
from benchmarks.trials import OURS, results


def beside_rivals() -> pd.DataFrame:
    """The mean test R², with the mean size in brackets."""
    runs = results("regression.fits")
    runs[["r2", "size", "seconds"]] = runs.result.tolist()
    is_law = runs.name.isin(laws.LAWS)
    groups = {
        **dict(list(runs.groupby("name", sort=False))),
        "**All laws**": runs[is_law],
        "**All real tables**": runs[~is_law],
    }
    rows = {
        name: {solver: f"{own.r2.mean():.4f} ({own['size'].mean():.0f})" for solver, own in group.groupby("solver")}
        for name, group in groups.items()
    }
    rows["Median seconds"] = runs.groupby("solver").seconds.median().map("{:.1f}".format).to_dict()
    table = pd.DataFrame(rows).T[list(fits.SOLVERS)]
    return table.rename(columns=lambda solver: solver.replace(OURS, f"`{OURS}`")).reset_index(names="Table")
