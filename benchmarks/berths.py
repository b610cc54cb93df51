"""The tables on berth allocation. The paper is Correcher and Alvarez-Valdes (2017)."""

import pandas as pd

from benchmarks.studies import gap_and_hits, runs

PROBLEMS = "bacap", "bacasp"
PAPER_AT_3_SECONDS = {"bacap": (13200, 41716, 55104, 154760, 299488), "bacasp": (13972, 43300, 58272, 174568, 355704)}
_PAPER_AT_1_SECOND = {"bacap": (13224, 41812, 55632, 157796, 304000), "bacasp": (14100, 43316, 59276, 177960, 363836)}
_COLUMNS = "Problem", "Mean cost, by vessels", "20", "30", "40", "50", "60"


def default() -> pd.DataFrame:
    table = []
    for problem in PROBLEMS:
        table += [
            [problem, "The paper, 3 s a vessel", *PAPER_AT_3_SECONDS[problem]],
            [problem, "`default`, 0.1 s a vessel", *_by_size(f"{problem}-default-short")],
            [problem, "`default`, 0.5 s a vessel", *_by_size(f"{problem}-default-long")],
            [problem, "Best known", *_by_size(f"{problem}-default-long", "reference")],
        ]
    return pd.DataFrame(table, columns=_COLUMNS)


def default_gaps() -> pd.DataFrame:
    studies = (("`mb-`", 0.1, "short"), ("`mb-`", 0.5, "long"), ("`drawn-`, 70 to 100 vessels", 0.5, "drawn"))
    return pd.DataFrame(
        {
            "Problem": problem,
            "Files": files,
            "Seconds a vessel": time,
            **gap_and_hits(runs(f"{problem}-default-{name}")),
        }
        for problem in PROBLEMS
        for files, time, name in studies
    )


def brkga() -> pd.DataFrame:
    table = []
    for problem in PROBLEMS:
        table += [
            [problem, "The paper", *_PAPER_AT_1_SECOND[problem]],
            [problem, "`brkga-math`", *_by_size(f"{problem}-brkga")],
        ]
    return pd.DataFrame(table, columns=_COLUMNS)


def brkga_parts() -> pd.DataFrame:
    return pd.DataFrame(
        {"Method": name, "Mean gap": f"{rows.gap_percent.mean():.1f}%"}
        for name, rows in runs("brkga-parts").groupby("algorithm", sort=False)
    )


def _by_size(study: str, column: str = "cost") -> list[int]:
    rows = runs(study)
    return [round(mean) for mean in rows.groupby(rows.instance.str.split("-").str[1])[column].mean()]
