"""The summary that opens the benchmarks and the README. Its figures are read from the other tables."""

from statistics import fmean

import pandas as pd

from benchmarks import page


def summary() -> pd.DataFrame:
    bbob, fronts = _row("bbob", "Mean"), _row("fronts", "Geometric mean")
    mixed = _row("mixed", "Geometric mean of all runs")
    qap, laws = _row("classic", "**qap**"), _row("regression", "**All laws**")
    berths, paper = (
        _row("berths-default", "bacasp", by) for by in ("`default`, 0.1 s a vessel", "The paper, 3 s a vessel")
    )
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
            _row("cranes-default", "Kim–Park and Meisel–Bierwirth", "1 s")["At published, by seed"],
            "The exact method: all, in 27 s on average",
        ],
        [
            "Berths with cranes, 0.1 s a vessel: cost",
            _mean_over_sizes(berths),
            f"The paper {_mean_over_sizes(paper)} in 30 times as long",
        ],
    ]
    return pd.DataFrame(table, columns=["Work, on one core", "evoquay", "Rivals"])


def _row(name: str, *first_cells: str) -> dict[str, str]:
    """Its figures by column, without their spread or what follows in brackets."""
    [row] = (
        each for each in page.read(name).to_dict("records") if tuple(each.values())[: len(first_cells)] == first_cells
    )
    return {column: cell.strip("*").partition(" ±")[0].partition(" (")[0] for column, cell in row.items()}


def _mean_over_sizes(row: dict[str, str]) -> str:
    return f"{fmean(int(cost) for vessels, cost in row.items() if vessels.isdecimal()):,.0f}"
