"""The tables on berth allocation. The paper is Correcher and Alvarez-Valdes (2017)."""

from itertools import product

import pandas as pd

import evoquay
from benchmarks.spread import with_error
from benchmarks.studies import best_values, data_file, over_seeds, runs
from evoquay.core.results.gaps import GapScale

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
            [problem, "Best known", *_best_known_by_size(problem)],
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
    rows = []
    for problem in PROBLEMS:
        best = _best_known_at_60(problem)
        for file, seed, (way, (workers, stretch)) in product(best.index, range(1, 10, 2), ways.items()):
            found = evoquay.solve(problem, data_file(problem, file), seconds=stretch, seed=seed, workers=workers)
            gap = float(GapScale(best[file], best[file]).gaps(found.objectives["cost"]))
            rows.append({"way": way, "problem": problem, "file": file, "gap": gap})
    return pd.DataFrame(
        {"Search": way, "Mean gap": with_error(own, "gap", ["problem", "file"], "{:.2f}%")}
        for way, own in pd.DataFrame(rows).groupby("way", sort=False)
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
        {"Method": name, "Mean gap": with_error(rows, "gap_percent", ["instance"], "{:.1f}%")}
        for name, rows in runs("brkga-parts").groupby("algorithm", sort=False)
    )


def _by_size(study: str) -> list[str]:
    rows = runs(study)
    return [with_error(own, "cost", ["instance"], "{:.0f}") for _, own in rows.groupby(rows.instance.map(_size))]


def _best_known_by_size(problem: str) -> list[int]:
    return [round(mean) for mean in best_values(problem).filter(like="mb-").groupby(_size).mean()]


def _best_known_at_60(problem: str) -> pd.Series:
    return best_values(problem).filter(like="mb-n60")


def _size(instance: str) -> str:
    return instance.split("-")[1]
