"""How far a figure would move with other seeds, or in another try."""

import statistics
from collections.abc import Sequence

import numpy as np
import pandas as pd


def standard_error(runs: pd.DataFrame, value: str, cases: Sequence[str]) -> float:
    """Of the mean over the cases, from the seeds of each. A case with one seed is taken to vary as the others do."""
    by_case = runs.groupby(list(cases))[value]
    variances = by_case.var()
    return float(np.sqrt((variances.fillna(variances.mean()) / by_case.size()).sum(min_count=1)) / by_case.ngroups)


def with_error(runs: pd.DataFrame, value: str, cases: Sequence[str], form: str) -> str:
    """The mean, and its standard error if there are several seeds."""
    mean, error = form.format(runs[value].mean()), standard_error(runs, value, cases)
    return mean if np.isnan(error) else f"{mean} ± {form.format(error).rstrip('%')}"


def with_range(tries: Sequence[float], form: str) -> str:
    """The median, and the least and the greatest."""
    median = form.format(statistics.median(tries))
    return f"{median} ({form.format(min(tries))}–{form.format(max(tries))})" if len(tries) > 1 else median
