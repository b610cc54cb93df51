"""Plans for uncertain times against the best deterministic ones, in the same fresh scenarios."""

import pandas as pd

from benchmarks.studies import results, runs


def uniform() -> pd.DataFrame:
    return _changes("noise-uniform").assign(**{"The paper": "mean −0.7% to −1.9%, spread −5% to −15%"})


def erlang() -> pd.DataFrame:
    """With the limit of the change: no fixed order has an expected makespan below the nominal optimum."""
    deterministic = runs("noise-erlang").query("algorithm == 'deterministic'")
    limit = (deterministic.reference / deterministic.expected_makespan).mean() - 1
    return _changes("noise-erlang").assign(**{"Limit for the mean": f"{limit:+.2%}", "The paper": "mean −7.43%"})


def _changes(name: str) -> pd.DataFrame:
    study = results(name)
    estimates = pd.DataFrame(
        {"instance": run.instance, "algorithm": run.algorithm}
        | study.plan(run.instance, run.algorithm, run.seed)["estimate"]
        for run in study.runs().itertuples()
    )
    changes = {}
    for figure in ("mean", "standard_deviation"):
        values = estimates.pivot_table(figure, "instance", "algorithm", sort=False)
        changes[figure] = values.div(values.pop("deterministic"), axis=0).mean() - 1
    table = [
        [f"`{preset}`", f"{mean:+.2%}", f"{changes['standard_deviation'][preset]:+.1%}"]
        for preset, mean in changes["mean"].items()
    ]
    return pd.DataFrame(table, columns=["Preset", "Mean makespan", "Standard deviation"])
