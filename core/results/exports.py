"""Exporting a study's runs as CSV, and its plans as JSON files."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from evoquay.core.files.plans import as_json
from evoquay.core.files.writing import as_csv, distinct_file_names
from evoquay.core.results.records import Study, read_study, revisions
from evoquay.core.results.rows import run_rows


def runs_as_csv(folder: Path, *, superseded: bool = False) -> str:
    """Return CSV with a row for each run of the current spec, and with `superseded` also of earlier specs."""
    records = read_study(folder).records
    for number in reversed(revisions(folder)[:-1] if superseded else []):
        listed = {record.key for record in records}
        records += [record for record in read_study(folder, number).records if record.key not in listed]
    return as_csv(*run_rows(records, with_revision=superseded))


def plan_files(study: Study) -> Iterator[tuple[Path, str]]:
    """Yield the path, INSTANCE/ALGORITHM-SEED.json, and the content of each run's plan file."""
    instances, algorithms = _file_names(study.instances), _file_names(study.algorithms)
    records = [record for record in study.records if record.has_plan]
    for record, plan in zip(records, study.large_column("plan", records), strict=True):
        path = Path(instances[record.instance], f"{algorithms[record.algorithm]}-{record.seed}.json")
        yield path, as_json(plan | {"instance": record.instance}) + "\n"


def _file_names(names: dict[str, Any]) -> dict[str, str]:
    return dict(zip(names, distinct_file_names(names), strict=True))
