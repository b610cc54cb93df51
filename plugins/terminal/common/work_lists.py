"""A vessel's bay list, with a crane plan for each number of cranes that it may get."""

import hashlib
import json
import logging
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from evoquay.core import Case, InputError, InvalidPlan, Row, Source, cache_folder, default_plan, write_file
from evoquay.plugins.terminal.qcsp import checker
from evoquay.plugins.terminal.qcsp.instance import Ship
from evoquay.plugins.terminal.qcsp.io.bay_lists import BayNumbers
from evoquay.plugins.terminal.qcsp.io.tables import read_table
from evoquay.plugins.terminal.qcsp.problem import CraneScheduling
from evoquay.plugins.terminal.sheets.sheet import Sheet

_log = logging.getLogger("evoquay")
_EVALUATIONS = 20_000
Tasks = list[dict[str, Any]]


class WorkList(NamedTuple):
    """A vessel's crane plans. For each number of cranes it has the ship and the tasks, in minutes from mooring."""

    ships: dict[int, Ship]
    plans: dict[int, Tasks]
    period_minutes: float
    file: Source | None

    @property
    def ship(self) -> Ship:
        """The ship with its fewest cranes."""
        return next(iter(self.ships.values()))

    def minutes(self, cranes: int) -> float:
        """Return the time until the last task ends, with so many cranes."""
        return max(task["end"] for task in self.plans[cranes])

    def fault(self, cranes: int, tasks: Any, minutes: float) -> str | None:
        """Return why these tasks are not a crane plan that ends in time, or None if they are."""
        try:
            verdict = checker.check(self.ships[cranes], {"tasks": tasks})
        except InvalidPlan as error:
            return str(error)
        if verdict.faults:
            return verdict.faults[0]
        return None if verdict.objectives["makespan"] <= minutes else "it ends after the vessel has left"


def read_work_list(
    row: Row,
    call_list: Source,
    moves_per_hour: float,
    period_minutes: float,
    counts: range,
    bay_numbers: BayNumbers | None,
) -> WorkList:
    """Read and plan the bay list that a row names: a sheet of the call list's workbook, or a file beside it."""
    name, sheet = row.text("work_list"), Sheet.title_of(call_list, row.text("work_list"))
    try:
        source = call_list if sheet else Source.read(Path(call_list.name).parent / PurePath(name.replace("\\", "/")))
    except (InputError, ValueError) as error:
        raise row.error(f"work_list {name!r} is no sheet of this file, and {error}") from None
    bare, lines = read_table(source, moves_per_hour, sheet, bay_numbers, is_quiet=True)
    problems = {count: CraneScheduling(type="qcsp", cranes=count) for count in counts}
    ships = {count: problem.completed(bare, source, lines) for count, problem in problems.items()}
    plans = {count: _crane_plan(Case.of(name, problems[count], source, ship)) for count, ship in ships.items()}
    return WorkList(ships, plans, period_minutes, None if sheet else source)


def _crane_plan(case: Case) -> Tasks:
    """Find a crane plan for the ship. It is cached, since `check` and `replan` need the same ones again."""
    key = hashlib.sha256(repr((case.instance, _EVALUATIONS, version("evoquay"))).encode()).hexdigest()[:32]
    path = cache_folder() / "crane-plans" / f"{key}.json"
    with suppress(OSError, ValueError, InvalidPlan):
        plan = {"tasks": json.loads(path.read_bytes())}
        if not checker.check(case.instance, plan).faults:
            kept: Tasks = case.problem.present(case.instance, plan)["tasks"]
            return kept
    _log.info("Planning the cranes of each bay list. The plans are kept for later commands.")
    tasks: Tasks = default_plan(case, _EVALUATIONS)["tasks"]
    with suppress(InputError):
        write_file(path, json.dumps(tasks))
    return tasks
