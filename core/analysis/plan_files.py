"""Writing a plan as JSON, as a table, as a page or as a picture, by the file's ending."""

import logging
from pathlib import Path
from typing import Any

from evoquay.core.contracts.planning import ForPlanners, Listing
from evoquay.core.contracts.problem import Case, Plan
from evoquay.core.engine.picking import pick
from evoquay.core.errors import InputError, unknown
from evoquay.core.files.plans import as_json, plans_in
from evoquay.core.files.writing import as_csv, require_writable, write_file

_log = logging.getLogger("evoquay")
_ENDINGS = (".json", ".csv", ".xlsx", ".html", ".svg", ".png", ".pdf")


def require_plan_path(path: Path) -> None:
    """Refuse a path that no plan could be written to."""
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"cannot write {path}: {unknown('ending', path.suffix, _ENDINGS)}")
    require_writable(path)


def write_plan(case: Case, document: Plan, path: Path) -> None:
    """Write a valid plan or front. The picture of a front shows its compromise."""
    ending = path.suffix.lower()
    if ending == ".json":
        write_file(path, as_json(document) + "\n")
    elif ending == ".csv":
        if "now" in document:
            _log.warning("%s holds only the rows; `check` and the next `replan` need the .json or .xlsx", path)
        # The mark makes spreadsheets read names as UTF-8; plain tables go without, for scripts.
        text = as_csv(*plan_table(document))
        write_file(path, text.encode("utf-8" if text.isascii() else "utf-8-sig"))
    else:
        if "front" in document:
            _log.info("%s shows the compromise of the front; --pick chooses another plan", path)
        write_file(path, _one_plan_as(ending, case, pick(document), path))


def _one_plan_as(ending: str, case: Case, plan: Plan, path: Path) -> str | bytes:
    planner = case.problem if isinstance(case.problem, ForPlanners) else None
    columns, rows = plan_table(plan)
    plain = [Listing("plan", columns, [[row.get(column) for column in columns] for row in rows])]
    if ending == ".xlsx":
        from evoquay.core.analysis.plan_workbook import workbook_of

        return workbook_of(planner.worksheets(case.instance, plan) if planner else plain)
    from evoquay.core.analysis.figures.plans import plan_figure
    from evoquay.core.analysis.figures.style import rendered
    from evoquay.core.analysis.plan_page import page_of

    chart = case.problem.chart(case.instance, plan)
    if ending == ".html":
        return page_of(
            case.name, plan["objectives"], chart, planner.printout(case.instance, plan) if planner else plain
        )
    if chart is None:
        raise InputError(f"cannot write {path}: {case.problem} draws no chart")
    return rendered(lambda: plan_figure(chart, case.name, plan["objectives"]), ending[1:])


def plan_table(document: Plan) -> tuple[list[str], list[dict[str, Any]]]:
    """The columns and rows of a plan's list of tasks or vessels. A front's rows say which plan they are of."""
    rows = []
    for number, plan in enumerate(plans_in(document), start=1):
        lead = {"plan": number, **plan["objectives"]} if "front" in document else {}
        rows += [lead | row for row in _items(plan)]
    return list(dict.fromkeys(key for row in rows for key in row)), rows


def _items(plan: Plan) -> list[dict[str, Any]]:
    lists = {key: value for key, value in plan.items() if isinstance(value, list) and value}
    for items in lists.values():
        if all(isinstance(item, dict) for item in items):
            return [{key: value for key, value in item.items() if not isinstance(value, dict | list)} for item in items]
    for key, items in lists.items():
        return [{key: item} for item in items]
    return [{key: value for key, value in plan.items() if not isinstance(value, dict | list)}] * ("summary" in plan)
