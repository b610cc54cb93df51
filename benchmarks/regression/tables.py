"""The table of the fits."""

import pandas as pd

from benchmarks.regression import fits, laws
from benchmarks.spread import with_error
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
    rows = {name: {solver: _cell(own) for solver, own in group.groupby("solver")} for name, group in groups.items()}
    rows["Median seconds"] = runs.groupby("solver").seconds.median().map("{:.1f}".format).to_dict()
    table = pd.DataFrame(rows).T[list(fits.SOLVERS)]
    return table.rename(columns=lambda solver: solver.replace(OURS, f"`{OURS}`")).reset_index(names="Table")


def _cell(runs: pd.DataFrame) -> str:
    r2 = with_error(runs, "r2", ["name"], "{:.4f}") if runs.name.nunique() > 1 else f"{runs.r2.mean():.4f}"
    return f"{r2} ({runs['size'].mean():.0f})"
