"""How far a figure would move with other seeds, or in another try."""

import statistics
from collections.abc import Sequence

import numpy as np
import pandas as pd

TRIES = 3
"""How often a timing is made, unless it says otherwise."""
SEEDS = range(1, TRIES + 1)
"""One for each try of a search."""


def standard_error(runs: pd.DataFrame, value: str, cases: Sequence[str]) -> float:
    """Of the mean over the cases, from the seeds of each. A case with one seed is taken to vary as the others do."""
    by_case = runs.groupby(list(cases))[value]
    variances = by_case.var()
    return float(np.sqrt((variances.fillna(variances.mean()) / by_case.size()).sum(min_count=1)) / by_case.ngroups)


def with_error(runs: pd.DataFrame, value: str, cases: Sequence[str], form: str) -> str:
    """The mean, and its standard error if there are several seeds."""
    mean, error = form.format(runs[value].mean()), standard_error(runs, value, cases)
    return mean if np.isnan(error) else f"{mean} ± {form.format(error).strip('+%')}"


def mean_with_error(values: Sequence[float], form: str) -> str:
    """Of values that are independent of each other."""
    return with_error(pd.DataFrame({"value": values, "case": 0}), "value", ["case"], form)


def with_range(tries: Sequence[float], form: str) -> str:
    """The median, and the least and the greatest if they differ."""
    median, least, greatest = (form.format(each(tries)) for each in (statistics.median, min, max))
    return median if least == greatest else f"{median} ({least}{' to ' if min(tries) < 0 else '–'}{greatest})"


def ratios(numerators: Sequence[float], denominators: Sequence[float]) -> list[float]:
    """Try by try."""
    return [one / other for one, other in zip(numerators, denominators, strict=True)]
