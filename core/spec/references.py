"""Best-known values, against which tables show gaps. No search ever sees them."""

from pathlib import Path
from typing import Any

from evoquay.core.errors import InputError, located, quoted
from evoquay.core.files.bad_rows import read_each
from evoquay.core.files.source import Source, place_of, resolve_path
from evoquay.core.files.table import Row, Table

_COLUMNS = {"file": ("instance", "name"), "best_known": ("reference", "best", "optimum", "value")}


def read_references(setting: Any, instances: dict[str, Source]) -> dict[str, float]:
    """Read the best-known value of each instance, from a table with `file` and `best_known` or from a mapping."""
    if setting is None:
        return {}
    with located(place_of(setting)):
        if isinstance(setting, str):
            return _from_table(Source.read(resolve_path(setting)), instances)
        if not isinstance(setting, dict) or not all(type(v) in (int, float) for v in setting.values()):
            raise InputError(f"reference is a CSV file, or maps instances to numbers; not {quoted(setting)}")
    return {name: float(setting[name]) for name in instances if name in setting}


def _from_table(source: Source, instances: dict[str, Source]) -> dict[str, float]:
    by_path: dict[Path, float] = {}
    by_name: dict[str, set[float]] = {}

    def note(row: Row) -> None:
        if row.text("best_known"):
            name, value = row.text("file").replace("\\", "/"), row.number("best_known")
            by_path[(Path(source.name).parent / name).resolve()] = value
            for spelling in (name, Path(name).stem):
                by_name.setdefault(spelling, set()).add(value)

    read_each(note, Table.read(source, required=_COLUMNS).rows)
    found = {}
    for name, instance in instances.items():
        if (path := Path(instance.name).resolve()) in by_path:
            found[name] = by_path[path]
        elif len(by_name.get(name, ())) == 1:
            [found[name]] = by_name[name]
    if missing := [name for name in instances if name not in found]:
        source.warn(f"no value for {len(missing)} of the {len(instances)} instances, such as {missing[0]}")
    return found
