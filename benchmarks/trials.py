"""Making each run of a suite once, the rivals' in their own environment, and keeping its result.

A suite is a module with `trials()`, a list of keywords, and `measure(**keywords)`, which returns plain data.
If its folder has a `rivals.txt`, the rivals get those packages, unless it sets `RIVALS_NEED_EVOQUAY`.
If it sets `KEEPS_RIVAL_RUNS`, those count evaluations and owe nothing to evoquay, and are kept in its folder.
"""

import importlib
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

OURS = "default"
_FOLDER = Path("results/benchmarks")
_RIVALS = Path("build/rivals")
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")


def results(suite: str) -> pd.DataFrame:
    """A row for each trial, with its keywords and its `result`."""
    for side in ("rivals", "ours"):
        if _missing(suite, side):
            python = sys.executable if side == "ours" else _rivals_python(suite)
            subprocess.run([python, "-m", __name__, suite, side], env=os.environ | _ONE_THREAD, check=True)
    known = _known(suite, "rivals") | _known(suite, "ours")
    return pd.DataFrame([trial | {"result": known[json.dumps(trial)]} for trial in _module(suite).trials()])


def _module(suite: str) -> Any:
    return importlib.import_module(f"{__package__}.{suite}")


def _file(suite: str, side: str) -> Path:
    if side == "rivals" and getattr(module := _module(suite), "KEEPS_RIVAL_RUNS", False):
        return Path(module.__file__).with_name("rival-runs") / f"{suite.rpartition('.')[2]}.jsonl"
    return _FOLDER / f"{suite.replace('.', '/')}-{side}.jsonl"


def _known(suite: str, side: str) -> dict[str, Any]:
    lines = _file(suite, side).read_text().splitlines() if _file(suite, side).exists() else []
    return {json.dumps(trial): result for trial, result in map(json.loads, lines)}


def _missing(suite: str, side: str) -> list[dict[str, Any]]:
    known = _known(suite, side)
    trials = [each for each in _module(suite).trials() if each.get("solver", OURS).startswith(OURS) == (side == "ours")]
    return [each for each in trials if json.dumps(each) not in known]


def _rivals_python(suite: str) -> str:
    packages = Path(_module(suite).__file__).with_name("rivals.txt")
    if not packages.exists() or getattr(_module(suite), "RIVALS_NEED_EVOQUAY", False):
        return sys.executable
    environment = _RIVALS / packages.parent.name
    python = str(environment / "bin" / "python")
    if not environment.exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    subprocess.run([python, "-m", "pip", "install", "-qr", packages], check=True)
    return python


def _make_missing(suite: str, side: str) -> None:
    warnings.simplefilter("ignore")
    _file(suite, side).parent.mkdir(parents=True, exist_ok=True)
    for trial in _missing(suite, side):
        result = _module(suite).measure(**trial)
        with _file(suite, side).open("a") as file:
            print(json.dumps([trial, result], separators=(",", ":")), file=file)


if __name__ == "__main__":
    _make_missing(*sys.argv[1:])
    os._exit(0)  # Nevergrad leaves threads behind
