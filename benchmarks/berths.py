"""The tables on berth allocation. The paper is Correcher and Alvarez-Valdes (2017)."""

from itertools import product

import pandas as pd

import evoquay
from benchmarks.studies import data_file, over_seeds, runs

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
            [problem, "Best known", *_by_size(f"{problem}-default-short", "reference")],
        ]
    return pd.DataFrame(table, columns=_COLUMNS)


def default_gaps() -> pd.DataFrame:
    studies = [(problem, "50 `mb-` files", f"{problem}-default-short") for problem in PROBLEMS]
    return pd.DataFrame(
        {"Problem": problem, "Files": files, **over_seeds(runs(name))}
        for problem, files, name in [*studies, ("bacap", "Barcelona's two weeks", "barcelona")]
    )


def bounds() -> pd.DataFrame:
    """On the files of 60 vessels, as `solve` prints them after its usual 5 s."""
    table = []
    for problem in PROBLEMS:
        best = _best_known_at_60(problem)
        shares = pd.Series([evoquay.solve(problem, data_file(problem, file)).bound / best[file] for file in best.index])
        table.append([problem, *(f"{each:.0%}" for each in (shares.mean(), shares.min(), shares.max()))])
    return pd.DataFrame(table, columns=["Problem", "Mean bound, of the best known", "Least", "Greatest"])


def two_workers() -> pd.DataFrame:
    """On the files of 60 vessels, where one core does not reach the best known in a short time."""
    ways = {"One worker": (1, 1), "One worker, 1.7 times as long": (1, 1.7), "Two workers": (2, 1)}
    gaps: dict[str, list[float]] = {name: [] for name in ways}
    for problem in PROBLEMS:
        best = _best_known_at_60(problem)
        for file, seed, (name, (workers, stretch)) in product(best.index, range(1, 10, 2), ways.items()):
            found = evoquay.solve(problem, data_file(problem, file), seconds=stretch, seed=seed, workers=workers)
            gaps[name].append(100 * (found.objectives["cost"] / best[file] - 1))
    return pd.DataFrame(
        {"Search": name, "Mean gap": f"{each.mean():.2f}%", "Standard error": f"{each.sem():.2f}"}
        for name, each in pd.DataFrame(gaps).items()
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


def _best_known_at_60(problem: str) -> pd.Series:
    return runs(f"{problem}-default-short").groupby("instance").reference.min().filter(like="n60")
