"""The summary that opens the benchmarks and the README. Its figures come from the other tables."""

from statistics import fmean

import pandas as pd

from benchmarks import berths, cranes
from benchmarks.classic import tables as classic
from benchmarks.functions import tables as functions
from benchmarks.regression import tables as regression
from benchmarks.studies import runs


def measure() -> pd.DataFrame:
    bbob, fronts = _row(functions.bbob_targets(), "Mean"), _row(functions.several_objectives(), "Geometric mean")
    mixed = _row(functions.mixed_variables(), "Geometric mean of all runs")
    qap, laws = _row(classic.gaps(), "**qap**"), _row(regression.beside_rivals(), "**All laws**")
    table = [
        [
            "BBOB's functions: targets reached",
            bbob["`default`"],
            f"Nevergrad {bbob['NgIohTuned']}, pycma {bbob['BIPOP']}",
        ],
        [
            "Mixed variables, 200 calls: distance from the optimum",
            mixed["200: `default`"],
            f"Optuna {mixed['200: TPE']}",
        ],
        ["Several objectives: IGD+", fronts["`default`"], f"pymoo's NSGA-III {fronts['NSGA-III']}"],
        ["QAPLIB in 1 s: gap", qap["`default`, 1 s"], f"pymoo's GA {qap['pymoo, 60 s']} in 60 s"],
        ["Physical laws from tables: R²", laws["`default`"], f"pyoperon {laws['pyoperon']}"],
        [
            "Cranes in 1 s: published optima reached",
            cranes.published_hits(runs("cranes-default-1s")),
            "The exact method: all, in 27 s on average",
        ],
        [
            "Berths with cranes, 0.1 s a vessel: cost",
            f"{runs('bacasp-default-short').cost.mean():,.0f}",
            f"The paper {fmean(berths.PAPER_AT_3_SECONDS['bacasp']):,.0f} in 30 times as long",
        ],
    ]
    return pd.DataFrame(table, columns=["Work, on one core", "evoquay", "Rivals"])


def _row(table: pd.DataFrame, name: str) -> dict[str, str]:
    """Its bare figures, by column."""
    [row] = table[table.iloc[:, 0] == name].to_dict("records")
    return {column: str(cell).strip("*").partition(" ")[0] for column, cell in row.items()}
