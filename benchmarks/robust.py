"""The tables on robust berth plans."""

import json
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.costs.command_line import timed_command
from benchmarks.studies import data_file, results, runs

_PAPER_ABSORBS = {"nsga2": "95.3%", "moga-sa": "97.3%"}


def default() -> pd.DataFrame:
    table = runs("robust-default").pivot_table("hypervolume", "instance", "algorithm", sort=False)
    return table.map("{:.3f}".format).rename_axis("Hypervolume").reset_index()


def paper() -> pd.DataFrame:
    table = []
    for budget, name in (("50,000 evaluations", "robust-equal-evaluations"), ("3 s", "robust-equal-time")):
        rows = runs(name)
        means = rows.groupby("algorithm", sort=False).hypervolume.mean().map("{:.3f}".format)
        table.append({"Mean hypervolume": budget, **means, "Smallest front": rows.plans.min()})
    return pd.DataFrame(table)


def delays() -> pd.DataFrame:
    table = []
    for name, rows in runs("robust-delays").groupby("algorithm", sort=False):
        absorbed = fmean(_absorbed(instance, name) for instance in rows.instance)
        table.append({"Preset": f"`{name}`", "Delays absorbed": f"{absorbed:.1%}", "The paper": _PAPER_ABSORBS[name]})
    return pd.DataFrame(table)


def _absorbed(instance: str, algorithm: str) -> float:
    """By the front's most robust plan, of delays of up to a vessel's handling time."""
    with TemporaryDirectory() as folder:
        front = Path(folder) / "front.json"
        front.write_text(json.dumps(results("robust-delays").plan(instance, algorithm)), "utf-8")
        file = data_file("robust-bap", instance)
        figures = json.loads(timed_command("simulate", "robust-bap", file, front, "--pick", "robustness").output)
    return next(row["absorbed"] for row in figures["delays"] if row["up_to_share_of_handling"] == 1)
