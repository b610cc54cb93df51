"""The largest files for a minute, each in a process of its own to see its memory."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd

import evoquay
from benchmarks.costs import memory
from benchmarks.studies import data_file, referee

_SECONDS = 60
_FILES = (("qcsp", "n1000", None), ("bacap", "drawn-n600-01", 7027000), ("bacasp", "drawn-n600-01", 9659400))
_SCRIPT = """
import json, sys, evoquay
result = evoquay.solve(sys.argv[1], sys.argv[2], seconds=float(sys.argv[3]))
print(json.dumps([peak_megabytes(), result.plan, result.bound, result.seconds]))
"""


def measure() -> pd.DataFrame:
    return pd.DataFrame(_row(*each) for each in _FILES)


def _row(problem: str, instance: str, best_known: int | None) -> dict[str, str]:
    file, script = data_file(problem, instance), Path(memory.__file__).read_text("utf-8") + _SCRIPT
    evoquay.solve(problem, file, seconds=_SECONDS / 20)  # compiling takes memory too, but only once
    printed = subprocess.check_output([sys.executable, "-P", "-c", script, problem, file, str(_SECONDS)])
    megabytes, plan, bound, seconds = json.loads(printed)
    referee(instance, plan)
    [value] = plan["objectives"].values()
    return {
        "Problem": problem,
        "File": instance,
        "Value": f"{value:.0f}",
        "Gap": f"{value / (best_known or bound) - 1:+.2%} to {'the best known' if best_known else 'our lower bound'}",
        "Search time": f"{seconds:.2f} s",
        "Peak memory": f"{megabytes:.0f} MB",
    }
