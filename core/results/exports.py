"""Results as files for other tools."""

import json
from collections import defaultdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from evoquay.core.files.plans import as_json
from evoquay.core.files.writing import as_csv, distinct_file_names, write_file
from evoquay.core.results.records import Record, Study, read_study, revisions
from evoquay.core.results.rows import run_rows, traces


def runs_as_csv(folder: Path, *, superseded: bool = False) -> str:
    """One row per run of the current spec; with `superseded`, also those that only earlier specs had."""
    records = read_study(folder).records
    for number in reversed(revisions(folder)[:-1] if superseded else []):
        listed = {record.key for record in records}
        records += [record for record in read_study(folder, number).records if record.key not in listed]
    return as_csv(*run_rows(records, with_revision=superseded))


def write_plans(study: Study, folder: Path) -> None:
    """One plan file per run, as INSTANCE/ALGORITHM-SEED.json."""
    instances, algorithms = _file_names(study.instances), _file_names(study.algorithms)
    records = [record for record in study.records if record.status != "failed"]
    for record, plan in zip(records, study.large_column("plan", records), strict=True):
        path = folder / instances[record.instance] / f"{algorithms[record.algorithm]}-{record.seed}.json"
        write_file(path, as_json(plan | {"instance": record.instance}) + "\n")


def write_iohanalyzer(study: Study, folder: Path) -> None:
    """The IOHprofiler format: per algorithm and instance, a JSON index and a file of traces."""
    groups: dict[tuple[str, str], list[tuple[Record, list[Any]]]] = defaultdict(list)
    records = [record for record in study.records if record.value is not None]
    for record, trace in zip(records, traces(study, records), strict=True):
        groups[record.algorithm, record.instance].append((record, trace))
    numbers = {name: number for number, name in enumerate(study.instances, start=1)}
    instances, algorithms = _file_names(study.instances), _file_names(study.algorithms)
    for (algorithm, instance), runs in groups.items():
        function, size = f"f{numbers[instance]}_{instances[instance]}", study.instances[instance]["size"]
        data = f"data_{function}/IOHprofiler_f{numbers[instance]}_DIM{size}.dat"
        scenario = {"dimension": size, "path": data, "runs": [_run_summary(*run) for run in runs]}
        index = {
            "version": "0.3.18",
            "suite": study.name,
            "function_id": numbers[instance],
            "function_name": instance,
            "maximization": runs[0][0].maximise,
            "algorithm": {"name": algorithm, "info": f"evoquay {version('evoquay')}"},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": [scenario],
        }
        write_file(folder / algorithms[algorithm] / f"IOHprofiler_{function}.json", json.dumps(index, indent=1))
        write_file(folder / algorithms[algorithm] / data, "".join(_run_lines(*run) for run in runs))


def _run_summary(record: Record, trace: list[Any]) -> dict[str, Any]:
    best = {"evals": max(1, trace[-1][0]), "y": trace[-1][2], "x": []}
    return {"instance": record.seed, "evals": record.evaluations, "best": best}


def _run_lines(record: Record, trace: list[Any]) -> str:
    values = {max(1, evaluations): value for evaluations, _, value, _ in trace}
    values.setdefault(max(1, record.evaluations), trace[-1][2])
    return "evaluations raw_y\n" + "".join(f"{spent} {value}\n" for spent, value in values.items())


def _file_names(names: dict[str, Any]) -> dict[str, str]:
    return dict(zip(names, distinct_file_names(names), strict=True))
