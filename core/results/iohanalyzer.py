"""A study's traces in IOHprofiler's format, as IOHanalyzer and iohinspector read it."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from evoquay.core.files.writing import distinct_file_names
from evoquay.core.results.records import Record, Study
from evoquay.core.results.rows import traces

_LARGEST_LABEL = 2**16 - 1  # iohinspector keeps a run's `instance` in 16 bits


class _Run(NamedTuple):
    """A run's best value so far, by evaluations."""

    record: Record
    values: dict[int, float]


def iohanalyzer_files(study: Study) -> Iterator[tuple[Path, str]]:
    """Each file's relative path and content: for each algorithm and instance, an index and the feasible runs."""
    groups: dict[tuple[str, str], list[_Run]] = defaultdict(list)
    records = [record for record in study.records if record.value is not None]
    for record, trace in zip(records, traces(study, records), strict=True):
        groups[record.algorithm, record.instance].append(_Run(record, _best_so_far(record, trace)))
    numbers = {name: number for number, name in enumerate(study.instances, start=1)}
    instances, algorithms = (
        dict(zip(names, distinct_file_names(names), strict=True)) for names in (study.instances, study.algorithms)
    )
    seeds = sorted({record.seed for record in records})
    labels = {seed: seed if seeds[-1] <= _LARGEST_LABEL else place for place, seed in enumerate(seeds, start=1)}
    for (algorithm, instance), runs in groups.items():
        folder, number, size = Path(algorithms[algorithm]), numbers[instance], study.instances[instance]["size"]
        function, scenarios = f"f{number}_{instances[instance]}", []
        for place, batch in enumerate(_batches(runs), start=1):
            path = f"data_{function}/IOHprofiler_f{number}_DIM{size}{f'-{place}' * (place > 1)}.dat"
            summaries = [_summary(run, labels[run.record.seed]) for run in batch]
            scenarios.append({"dimension": size, "path": path, "runs": summaries})
            yield folder / path, "".join(map(_lines, batch))
        index = {
            "version": "0.3.18",
            "suite": study.name,
            "function_id": number,
            "function_name": instance,
            "maximization": runs[0].record.maximise,
            "algorithm": {"name": algorithm, "info": f"evoquay {version('evoquay')}"},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        yield folder / f"IOHprofiler_{function}.json", json.dumps(index, indent=1)


def _best_so_far(record: Record, trace: list[Any]) -> dict[int, float]:
    """From evaluation 1, by which readers know a new run, to the run's last evaluation and its result."""
    assert record.value is not None
    nothing_yet = 0.0 if record.front is not None else -math.inf if record.maximise else math.inf
    # Readers take the best row for the result, and a lucky noisy score or an unthinned front may be better than it.
    worse = min if record.maximise else max
    values = {1: nothing_yet} | {max(1, spent): float(worse(value, record.value)) for spent, _, value, _ in trace}
    return values | {max(record.evaluations, *values): float(record.value)}


def _batches(runs: list[_Run]) -> list[list[_Run]]:
    """The runs for each data file.

    iohinspector drops a row that repeats the value above it, even from another run. So a run that begins where the
    last one ended, as after a warm start, goes into another file.
    """
    batches: list[list[_Run]] = []
    for run in runs:
        if fitting := [batch for batch in batches if batch[-1].record.value != run.values[1]]:
            fitting[0].append(run)
        else:
            batches.append([run])
    return batches


def _summary(run: _Run, label: int) -> dict[str, Any]:
    reached = min(spent for spent, value in run.values.items() if value == run.values[max(run.values)])
    return {"instance": label, "evals": max(run.values), "best": {"evals": reached, "y": run.record.value, "x": []}}


def _lines(run: _Run) -> str:
    return "evaluations raw_y\n" + "".join(f"{spent} {value}\n" for spent, value in run.values.items())
