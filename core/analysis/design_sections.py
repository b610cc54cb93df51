"""The sections that a report gains for `evoquay design`: the winner, its ablation and the race."""

from collections import Counter
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from evoquay.core.analysis.figures.style import COLOURS, label, new_figure
from evoquay.core.analysis.report_table import Format, ReportTable
from evoquay.core.analysis.sections import Item, Picture, Remark
from evoquay.core.results.design_account import DesignAccount, Worth
from evoquay.core.wording import counted, listed, number, percent


def design_sections(design: DesignAccount) -> dict[str, list[Item]]:
    """Return the design's sections of the report, by title."""
    winner: list[Item] = [Remark(summary(design), design.recipe)]
    if measured := [each for each in design.worths if each.is_kept and each.loss is not None]:
        caption = "What the winner loses without each part that it keeps, with one standard error either way."
        winner.append(Picture("ablation", caption, partial(_worths_figure, measured)))
    if design.worths:
        winner.append(ablation_table(design))
    return {"The winner": winner, "The race": [each for each in (_leaders(design), _dropouts(design)) if each.rows]}


def summary(design: DesignAccount) -> str:
    """Say in a sentence how many candidates raced, in how many runs."""
    on = counted(len(design.trained_on), "training instance")
    dropped = f" Dropped for failing or overrunning: {len(design.dropouts):,}." * bool(design.dropouts)
    return f"{counted(design.candidates, 'candidate')} raced in {counted(design.runs, 'run')} on {on}.{dropped}"


def ablation_table(design: DesignAccount) -> ReportTable:
    """Return the table of what each part of the winner is worth: first those that were kept, then those dropped."""
    formats: list[tuple[str, Format]] = [
        ("part or setting", str),
        ("loss without it", percent),
        ("standard error", percent),
        ("runs", number),
        ("decision", str),
    ]
    worths = sorted(design.worths, key=lambda each: (not each.is_kept, each.loss is None, -(each.loss or 0)))
    rows = [
        [
            each.name,
            each.loss,
            each.error,
            each.runs,
            ("kept" if each.is_kept else "dropped") + f": {each.remark}" * bool(each.remark),
        ]
        for each in worths
    ]
    note = (
        "Each was taken away in turn: a member is left out, and a part or setting goes back to its default. Those "
        "that were dropped are named as the race's winner had them. The runs are on the training instances, "
        "with seeds that the race did not use."
    )
    return ReportTable("ablation", "Ablation", note, formats, rows)


def _leaders(design: DesignAccount) -> ReportTable:
    formats: list[tuple[str, Format]] = [("runs", number), ("from", str), ("lead", percent), ("leader", str)]
    note = (
        "Each candidate that took the lead, and its lead over the one before. It was picked for that lead, which "
        "flatters it; or for being shorter, and about as good. The final then chose among the last elites, "
        f"on new seeds. The training instances: {listed(design.trained_on)}."
    )
    rows = [[each.runs, each.origin, each.lead, each.recipe] for each in design.leaders]
    return ReportTable("leaders", "Leaders", note, formats, rows)


def _dropouts(design: DesignAccount) -> ReportTable:
    formats: list[tuple[str, Format]] = [("reason", str), ("how many", number), ("instance", str), ("the first", str)]
    counts, firsts = (
        Counter(each.reason for each in design.dropouts),
        {each.reason: each for each in design.dropouts[::-1]},
    )
    rows = [[reason, count, firsts[reason].instance, firsts[reason].recipe] for reason, count in counts.most_common()]
    note = "Candidates that failed or overran. An overrun depends on the machine, and so may not repeat."
    return ReportTable("dropouts", "Dropped", note, formats, rows)


def _worths_figure(worths: list[Worth]) -> Figure:
    worths = sorted(worths, key=lambda each: each.loss or 0)
    figure = new_figure(0.9 + 0.28 * len(worths))
    axes, rows = figure.subplots(), np.arange(len(worths))
    losses, errors = ([getattr(each, name) or 0 for each in worths] for name in ("loss", "error"))
    axes.barh(rows, losses, 0.6, xerr=errors, color=COLOURS[0], error_kw={"elinewidth": 1, "capsize": 2})
    axes.set_yticks(rows, [label(each.name) for each in worths])
    axes.set_xlabel("loss without it (%)")
    axes.grid(axis="x")
    return figure
