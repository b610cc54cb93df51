"""The largest files for a minute, each in a process of its own to see its memory."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import median

import pandas as pd

import evoquay
from benchmarks.costs import memory
from benchmarks.spread import SEEDS, with_range
from benchmarks.studies import best_values, data_file, referee

_SECONDS = 60
_FILES = (("qcsp", "n1000"), ("bacap", "drawn-n600-01"), ("bacasp", "drawn-n600-01"))
_SCRIPT = """
import json, sys, evoquay
result = evoquay.solve(sys.argv[1], sys.argv[2], seconds=float(sys.argv[3]), seed=int(sys.argv[4]))
print(json.dumps([peak_megabytes(), result.plan, result.bound, result.seconds]))
"""


def measure() -> pd.DataFrame:
    return pd.DataFrame(_row(*each) for each in _FILES)


def _row(problem: str, instance: str) -> dict[str, str]:
    file, script = data_file(problem, instance), Path(memory.__file__).read_text("utf-8") + _SCRIPT
    evoquay.solve(problem, file, seconds=_SECONDS / 20)  # compiling takes memory too, but only once
    command = [sys.executable, "-P", "-c", script, problem, file, str(_SECONDS)]
    runs = [json.loads(subprocess.check_output([*command, str(seed)])) for seed in SEEDS]
    megabytes, plans, bounds, seconds = zip(*runs, strict=True)
    for plan in plans:
        referee(instance, plan)
    values = [value for plan in plans for value in plan["objectives"].values()]
    best_known = None if problem == "qcsp" else best_values(problem)[instance]
    gap = median(values) / (best_known or max(bounds)) - 1
    return {
        "Problem": problem,
        "File": instance,
        "Value": with_range(values, "{:.0f}"),
        "Gap": f"{gap:+.2%} to {'the best known' if best_known else 'our lower bound'}",
        "Longest search": f"{max(seconds):.2f} s",
        "Peak memory (MB)": with_range(megabytes, "{:.0f}"),
    }
