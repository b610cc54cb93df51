"""The time and size of the report on 30,000 runs.

Running so many would take long. So a few hundred are run, and each run of the large study is stored as a copy of
one of those with the same algorithm. The values then vary between seeds and instances as real ones do.
"""

import random
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.costs.command_line import timed_command
from benchmarks.speed.instances import recipe
from benchmarks.spread import TRIES, with_range
from evoquay.core.engine.job import Result
from evoquay.core.engine.run import execute
from evoquay.core.results.database import FILE_NAME, connect
from evoquay.core.results.store import Store
from evoquay.core.spec.assembly import assemble
from evoquay.core.spec.experiment import Experiment
from evoquay.core.spec.overrides import from_python

INSTANCES = 100
SEEDS = 30
POPULATIONS = list(range(20, 220, 20))
EVALUATIONS = 1000
REAL_INSTANCES = 3
REAL_SEEDS = 5


def measure() -> pd.DataFrame:
    """One row. The time is that of the whole command `evoquay report`."""
    study = _study(INSTANCES, SEEDS)
    with TemporaryDirectory() as name:
        folder = Path(name)
        _fill_store(folder, study, _real_results())
        seconds = [timed_command("report", folder).seconds for _ in range(TRIES)]
        size = (folder / "report.html").stat().st_size
    row = {
        "Runs": f"{len(study):,}",
        "Instances × algorithms × seeds": f"{len(study.instances)} × {len(study.algorithms)} × {len(study.seeds)}",
        "Time (s)": with_range(seconds, "{:.1f}"),
        "Size (MB)": f"{size / 1e6:.1f}",
    }
    return pd.DataFrame([row])


def _study(instances: int, seeds: int) -> Experiment:
    spec = {
        "problem": {"type": "qcsp", "instances": [{"generate": recipe("qcsp"), "count": instances}]},
        "algorithms": {"ga": {"type": "ga", "population": {"sweep": POPULATIONS}}},
        "budget": {"evaluations": EVALUATIONS},
        "seeds": seeds,
    }
    return assemble(from_python(spec))


def _real_results() -> dict[tuple[int, str], list[Result]]:
    """By the instance's number and the algorithm."""
    study, results = _study(REAL_INSTANCES, REAL_SEEDS), defaultdict(list)
    numbers = _instance_numbers(study)
    for job in study.jobs():
        if (result := execute(job)).status != "done":
            raise RuntimeError(f"{job} failed: {result.reason}")
        results[numbers[job.case.name], job.label].append(result)
    return results


def _fill_store(folder: Path, study: Experiment, real: dict[tuple[int, str], list[Result]]) -> None:
    numbers, rng = _instance_numbers(study), random.Random(1)
    with closing(connect(folder / FILE_NAME, create=True)) as connection:
        # Waiting for the disk at each commit would take most of the time, and this store is thrown away.
        connection.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")
        store = Store(folder, connection)
        for job in store.begin(study, list(study.jobs())):
            store.add(job, rng.choice(real[numbers[job.case.name] % REAL_INSTANCES, job.label]))


def _instance_numbers(study: Experiment) -> dict[str, int]:
    return {instance.case.name: number for number, instance in enumerate(study.instances)}
