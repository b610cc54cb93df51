"""Plans for uncertain times against the best deterministic ones, in the same fresh scenarios."""

import pandas as pd

from benchmarks.studies import results

_STUDIES = (
    ("Uniform, ±30%", "noise-uniform", "mean −0.7% to −1.9%, spread −5% to −15%"),
    ("Erlang and triangular", "noise-erlang", "mean −7.43%"),
)


def measure() -> pd.DataFrame:
    table = []
    for noise, name, paper in _STUDIES:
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
        table += [
            [noise, f"`{preset}`", f"{mean:+.2%}", f"{changes['standard_deviation'][preset]:+.1%}", paper]
            for preset, mean in changes["mean"].items()
        ]
    return pd.DataFrame(table, columns=["Noise", "Preset", "Mean makespan", "Standard deviation", "The paper"])
