"""The share of BBOB's targets that is reached, against the budget."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.functions import bbob
from benchmarks.trials import OURS

_FILE = Path(__file__).parents[2] / "docs" / "pictures" / "bbob-targets.png"
_COLOURS = "#0072b2", "#d55e00", "#999999", "#009e73"


def draw_targets(runs: pd.DataFrame) -> None:
    """A row of panels for each budget, since the solvers plan by it."""
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    panels = figure.subplots(len(bbob.EVALUATIONS_PER_VARIABLE), len(bbob.DIMENSIONS), sharey=True)
    for ax, ((each, dimension), cell) in zip(panels.flat, runs.groupby(["per_variable", "dimension"]), strict=True):
        budgets = np.geomspace(1, each, 200)
        for solver, colour in zip(bbob.SOLVERS, _COLOURS, strict=True):
            hits = cell.result[cell.solver == solver]
            reached = np.searchsorted(np.sort(np.concatenate(hits.tolist())), budgets * dimension, side="right")
            share = reached / len(hits) / len(bbob.TARGETS)
            ax.plot(budgets, share, color=colour, label=solver, linewidth=2.4 if solver == OURS else 1.4)
        ax.set(
            xscale="log", xlim=(1, each), ylim=(0, 1), title=f"{dimension} variables, {each * dimension:,} evaluations"
        )
        ax.title.set_fontsize(10)
        ax.grid(alpha=0.3)
    panels[0, 0].legend(frameon=False)
    figure.supxlabel("Evaluations for each variable")
    figure.supylabel("Share of the targets reached")
    figure.savefig(_FILE, dpi=90)
