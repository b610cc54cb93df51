"""The tables on quay crane scheduling."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import evoquay
from benchmarks.spread import mean_with_error, with_error
from benchmarks.studies import FOLDER, SPECS, gap_and_hits, over_seeds, results, runs, shipped_runs

_PAPERS = {
    "hga": "0.58% above lower bounds in 60 s",
    "hgp": "0.44% above lower bounds in 60 s",
    "eda-ls": "0.018% as the best of ten, against a heuristic",
}
_TABLE_4 = {"hga": (0.03, 0.56, 0.55, 0.26, 0.42, 0.21, 0.19), "hgp": (0.00, 0.46, 0.49, 0.21, 0.30, 0.12, 0.18)}


def default() -> pd.DataFrame:
    studies = [
        ("Kim–Park and Meisel–Bierwirth", "1 s", "cranes-default-1s"),
        ("Kim–Park and Meisel–Bierwirth", "10 s", "cranes-default-10s"),
        ("From practice, up to 34 tasks", "1 s", "cranes-default-practice"),
        ("From practice, 73 to 85 tasks", "1 s", "cranes-default-practice-large"),
    ]
    for *_, name in studies:  # each may lower a best-known value that the others' gaps rest on
        results(name)
    return pd.DataFrame(
        {"Files": files, "Time": time, "Seeds": rows.seed.nunique(), "At published, by seed": published_hits(rows)}
        | over_seeds(rows)
        for files, time, name in studies
        for rows in [runs(name)]
    )


def published_hits(rows: pd.DataFrame) -> str:
    """How many files reach the published value, with the worst seed and with the best."""
    hits = rows.groupby("seed").is_at_published.sum()
    return f"{'–'.join(map(str, sorted({hits.min(), hits.max()})))} of {rows.instance.nunique()}"


def misses() -> pd.DataFrame:
    """The published optima that 10 s do not reach."""
    missed = results("cranes-default-10s").runs().query("gap_percent > 0")
    files = (missed.makespan - missed.reference).groupby(missed.instance).agg(["size", "max"])
    return pd.DataFrame(
        {"Seeds that miss": seeds, "Files": ", ".join(own.index), "Above by at most": round(own["max"].max())}
        for seeds, own in files.groupby("size")
    )


def papers() -> pd.DataFrame:
    return pd.DataFrame(
        {"Preset": f"`{preset}`", "Files": files, "Time": time, **gap_and_hits(rows), "The paper": _PAPERS[preset]}
        for files, time, name in (("k13–k49", "5 s", "kim-park-small"), ("k43–k102", "10 s", "kim-park-large"))
        for preset, rows in runs(name).groupby("algorithm", sort=False)
    )


def ants_alone() -> pd.DataFrame:
    by_algorithm = runs("ants-alone").groupby("algorithm")
    gaps = {name: with_error(rows, "gap_percent", ["instance"], "{:.1f}%") for name, rows in by_algorithm}
    table = [[f"`{preset}`", gaps[preset], gaps[f"{preset}-no-trail"]] for preset in ("haco-est", "haco-lwl")]
    return pd.DataFrame(table, columns=["Preset", "Mean gap", "Mean gap with no trail"])


def ants_with_descent() -> pd.DataFrame:
    return pd.DataFrame(
        {"Preset": f"`{preset}`", **gap_and_hits(rows)}
        for preset, rows in runs("ants-with-descent").groupby("algorithm", sort=False)
    )


def sets_a_to_g() -> pd.DataFrame:
    table = []
    for preset, rows in runs("sets-a-to-g").groupby("algorithm", sort=False):
        ours = (with_error(own, "gap_percent", ["instance"], "{:.2f}") for _, own in rows.groupby(rows.instance.str[0]))
        table += [[f"`{preset}`", *ours], [f"{preset.upper()}, Table 4", *map("{:.2f}".format, _TABLE_4[preset])]]
    return pd.DataFrame(table, columns=["Mean gap in %", *"ABCDEFG"])


def trained_rule() -> pd.DataFrame:
    """Rules that were trained on generated ships, and plain ones, on the published files."""
    training, trained = evoquay.run("train-rule", FOLDER / "train-rule", overrides={"seeds": 3}), {}
    with TemporaryDirectory() as folder:
        for seed in training.runs().seed:
            (file := Path(folder, f"rule-{seed}.json")).write_text(json.dumps(training.plan(seed=seed)), "utf-8")
            trained[f"algorithms.trained-{seed}"] = {"type": "formula", "evaluator": "qcsp-rule", "file": str(file)}
        rows = evoquay.run(SPECS / "rules.yaml", folder, overrides=trained).runs()
    gaps = rows.groupby("algorithm", sort=False).gap_percent.mean()
    by_rule = gaps.groupby(gaps.index.str.replace(r"-\d+$", "", regex=True), sort=False)
    return pd.DataFrame({"Rule": name, "Mean gap": mean_with_error(own, "{:.1f}%")} for name, own in by_rule)


def hybrids() -> pd.DataFrame:
    rows = shipped_runs("hybrid-study")
    means = rows.pivot_table("makespan", "instance", "algorithm")
    ranks = means.rank(axis=1).mean()
    return pd.DataFrame(
        {
            "Algorithm": name,
            "Mean gap to the best found": with_error(own, "gap", ["instance"], "{:.2f}%"),
            "Mean rank": f"{ranks[name]:.2f}",
            "Seconds a run": f"{own.seconds.mean():.2f}",
        }
        for name, own in rows.groupby("algorithm", sort=False)
    )
