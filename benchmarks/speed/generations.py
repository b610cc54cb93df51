"""The time of a generation of `spea2` beside one of `nsga2`, on robust berths."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import evoquay
from benchmarks.speed.instances import size_in_words, write_instance
from benchmarks.spread import SEEDS, ratios, with_range

PROBLEM = "robust-bap"
GENERATIONS = 100


def measure() -> pd.DataFrame:
    """One row for each preset."""
    milliseconds: dict[str, list[float]] = {"nsga2": [], "spea2": []}
    with TemporaryDirectory() as folder:
        file = write_instance(PROBLEM, Path(folder))
        for preset in milliseconds:
            _seconds_a_generation(file, preset, 3, seed=0)  # warms up
        for seed in SEEDS:  # in turns, so that a busy spell slows both
            for preset, own in milliseconds.items():
                own.append(1000 * _seconds_a_generation(file, preset, GENERATIONS, seed))
    return pd.DataFrame(
        {
            "Preset": preset,
            "Instance": f"{PROBLEM}, {size_in_words(PROBLEM)}",
            "Milliseconds a generation": with_range(own, "{:.1f}"),
            "Over nsga2": with_range(ratios(own, milliseconds["nsga2"]), "{:.2f}"),
        }
        for preset, own in milliseconds.items()
    )


def _seconds_a_generation(file: Path, preset: str, generations: int, seed: int) -> float:
    result = evoquay.solve(PROBLEM, file, preset, seed=seed, overrides={"budget.generations": generations})
    return result.seconds / result.generations
