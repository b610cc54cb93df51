"""The time of a generation of `spea2` beside one of `nsga2`, on robust berths."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import evoquay
from benchmarks.speed.instances import size_in_words, write_instance

PROBLEM = "robust-bap"
GENERATIONS = 100
SEEDS = (1, 2, 3)


def measure(scale: float = 1.0) -> pd.DataFrame:
    """One row for each preset, with the mean over some seeds."""
    generations = max(3, round(GENERATIONS * scale))
    seconds = {"nsga2": 0.0, "spea2": 0.0}
    with TemporaryDirectory() as folder:
        file = write_instance(PROBLEM, Path(folder))
        for preset in seconds:
            _seconds_a_generation(file, preset, 3, seed=0)  # warms up
        for seed in SEEDS:  # in turns, so that a busy spell slows both
            for preset in seconds:
                seconds[preset] += _seconds_a_generation(file, preset, generations, seed) / len(SEEDS)
    return pd.DataFrame(
        {
            "Preset": preset,
            "Instance": f"{PROBLEM}, {size_in_words(PROBLEM)}",
            "Milliseconds a generation": f"{1000 * each:.1f}",
            "Over nsga2": f"{each / seconds['nsga2']:.2f}",
        }
        for preset, each in seconds.items()
    )


def _seconds_a_generation(file: Path, preset: str, generations: int, seed: int) -> float:
    result = evoquay.solve(PROBLEM, file, preset, seed=seed, overrides={"budget.generations": generations})
    return result.seconds / result.generations
