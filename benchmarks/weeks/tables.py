"""The tables on a planner's weeks. The cost of a change was chosen on weeks with seeds below 1000."""

import copy
import itertools
import json
import logging
import os
import random
import statistics
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd

import evoquay
from benchmarks.costs.command_line import timed_command
from benchmarks.spread import SEEDS, mean_with_error, with_range
from benchmarks.studies import FOLDER
from benchmarks.weeks import clock_check, invented

FIRST_SEED = 1000
_BUSY = {"vessels": 60, "days": 7, "quay": 2200, "cranes": 22}
_ABOUT_A_SECOND = 100_000  # evaluations
Plan = dict[str, Any]


class _Timed(NamedTuple):
    seconds: float
    plan: Plan


class _Week(NamedTuple):
    data: dict[str, Any]
    path: Path
    problem: str

    def solve(self, algorithm: str = "default", **limits: Any) -> evoquay.Result:
        return evoquay.solve(
            self.problem, self.path, algorithm, overrides=invented.write(self.data, self.path), **limits
        )

    def replan(self, old: Plan, now: datetime, change_cost: int | None = None, **limits: Any) -> Plan:
        overrides = invented.write(self.data, self.path) | (
            {} if change_cost is None else {"problem.change_cost": change_cost}
        )
        return evoquay.replan(self.problem, self.path, old, now, overrides=overrides, **limits).plan


def checked() -> pd.DataFrame:
    """Plans and revised plans before the second checker; and small weeks beside CP-SAT."""
    rows = []
    for problem in ("bacap", "bacasp", "robust-bap"):
        plans = faulty = refused = 0
        for number, week in enumerate(itertools.islice(_weeks(problem, vessels=30, days=7, quay=1200, cranes=12), 100)):
            old = evoquay.pick(week.solve(evaluations=3000).plan)
            found = [clock_check.faults(week.data, old, problem)]
            late, now, _ = _with_a_late_ship(week, number)
            late.data["outages"].append({"crane": 1 + number % 12, "from": now, "to": now + timedelta(hours=12)})
            try:
                found.append(
                    clock_check.faults(late.data, evoquay.pick(late.replan(old, now, evaluations=3000)), problem, old)
                )
            except evoquay.InputError:  # the outage rules out what is fixed
                refused += 1
            plans, faulty = plans + len(found), faulty + sum(map(bool, found))
        row = {"Problem": f"`{problem}`", "Plans": plans, "With a fault": faulty, "Replannings refused": refused}
        rows.append(row | {"Small weeks at CP-SAT's optimum": "" if problem == "robust-bap" else _optima(problem)})
    return pd.DataFrame(rows)


def replanning() -> pd.DataFrame:
    """After one late ship. Planning afresh keeps only the moored vessels."""
    ways = {"Afresh": None, "`change_cost` 500": 500, "`replan` as it is": None, "`change_cost` 20,000": 20_000}
    moved: dict[str, list[int]] = {name: [] for name in ways}
    costs = copy.deepcopy(moved)
    for number, week in enumerate(itertools.islice(_weeks("bacasp", **_BUSY), 20)):
        old = week.solve(evaluations=3 * _ABOUT_A_SECOND).plan
        late, now, name = _with_a_late_ship(week, number)
        moored = old | {"vessels": [row for row in old["vessels"] if datetime.fromisoformat(row["moors"]) <= now]}
        for way, change_cost in ways.items():
            start, effort = (moored, 3) if way == "Afresh" else (old, 1)
            new = late.replan(start, now, change_cost, evaluations=effort * _ABOUT_A_SECOND)
            pairs = zip(old["vessels"], new["vessels"], strict=True)
            moved[way].append(sum(one["name"] != name and _place(one) != _place(other) for one, other in pairs))
            costs[way].append(new["objectives"]["cost"])
    return pd.DataFrame(
        {
            "New plan": way,
            "Other vessels moved": mean_with_error(moved[way], "{:.1f}"),
            "Mean cost": f"{statistics.fmean(costs[way]):,.0f}",
            "Above afresh": "" if way == "Afresh" else _change(costs["Afresh"], costs[way], "{:+z.1%}"),
        }
        for way in ways
    )


def bay_lists() -> pd.DataFrame:
    """A plan from moves alone keeps its turns, places and cranes, and its vessels put each other off."""
    rows = []
    for name, size in {"20 vessels": _BUSY | {"vessels": 20, "quay": 1000, "cranes": 10}, "60 vessels": _BUSY}.items():
        weeks, longer, unworkable = 10, list[bool](), 0
        promised, worked, planned = list[float](), list[float](), list[float]()
        for week in itertools.islice(_weeks("bacasp", **size, troubles=False), weeks):
            by_moves = week.solve(evaluations=2 * _ABOUT_A_SECOND).plan
            week = _with_bay_lists(week)
            overrides = invented.write(week.data, week.path)
            bare = {
                "vessels": [
                    {key: row[key] for key in ("name", "start", "position", "cranes", "first_crane")}
                    for row in by_moves["vessels"]
                ]
            }
            unworkable += bool(evoquay.check("bacasp", week.path, bare, overrides=overrides)[0].faults)
            put_off = evoquay.replan("bacasp", week.path, bare, "2027-02-28", evaluations=1, overrides=overrides).plan
            longer += [
                new["end"] - new["start"] > old["end"] - old["start"]
                for old, new in zip(by_moves["vessels"], put_off["vessels"], strict=True)
            ]
            promised.append(by_moves["objectives"]["cost"])
            worked.append(put_off["objectives"]["cost"] + put_off["gain"])
            planned.append(week.solve(evaluations=2 * _ABOUT_A_SECOND).objectives["cost"])
        rows.append(
            {
                "Week": name,
                "Cannot be worked": f"{unworkable} of {weeks}",
                "Vessels that stay longer": f"{statistics.fmean(longer):.0%}",
                "Cost promised": f"{statistics.fmean(promised):,.0f}",
                "Cost when put off": f"{statistics.fmean(worked):,.0f}",
                "Planned with bay lists": f"{statistics.fmean(planned):,.0f}",
                "Against putting off": _change(worked, planned, "{:+.0%}"),
            }
        )
    return pd.DataFrame(rows)


def times() -> pd.DataFrame:
    """Whole commands, and how far their plans are from those of a search ten times as long."""
    rows = []
    for vessels, seconds, to_replan in ((60, 3, 0.5), (600, 30, 5)):
        week = next(_weeks("bacasp", **_BUSY | {"vessels": vessels, "days": 7 * vessels // 60}, troubles=vessels == 60))
        week.solve(evaluations=2000)  # compiles
        solved = [_command(week, "solve", "--seconds", seconds, "--seed", seed) for seed in SEEDS]
        longer = week.solve(seconds=10 * seconds).plan if vessels == 60 else None
        rows.append(_timed(f"`solve`, {vessels} vessels", seconds, solved, longer))
        (late, now, _), plan = _with_a_late_ship(week, 0), solved[0].plan
        (old := week.path.with_name("old.json")).write_text(json.dumps(plan))
        replan = "replan", old, "--now", now, "--seconds", to_replan
        revised = [_command(late, *replan, "--seed", seed) for seed in SEEDS]
        longer = late.replan(plan, now, seconds=10 * to_replan)
        rows.append(_timed(f"`replan`, {vessels} vessels", to_replan, revised, longer))
    week = _with_bay_lists(next(_weeks("bacasp", **_BUSY, troubles=False)))
    first, again = zip(*(_twice_without_crane_plans(week, seed) for seed in SEEDS), strict=True)
    rows += [
        _timed("`solve`, 60 bay lists, the first time", 3, first),
        _timed("`solve`, 60 bay lists, again", 3, again),
    ]
    return pd.DataFrame(rows)


def _twice_without_crane_plans(week: _Week, seed: int) -> list[_Timed]:
    """The cache has the kernels, and the first command leaves its crane plans there."""
    with TemporaryDirectory() as cache:
        for each in evoquay.cache_folder().iterdir():
            if each.name != "crane-plans":
                Path(cache, each.name).symlink_to(each)
        return [_command(week, "solve", "--seconds", 3, "--seed", seed, cache=cache) for _ in range(2)]


def _weeks(problem: str, **size: Any) -> Iterator[_Week]:
    """Those whose random decisions can hold."""
    logging.getLogger("evoquay").setLevel(logging.ERROR)
    (folder := FOLDER / f"weeks-{os.getpid()}").mkdir(parents=True, exist_ok=True)
    for seed in itertools.count(FIRST_SEED):
        week = _Week(invented.week(seed, **size), folder / "calls.csv", problem)
        try:
            week.solve("random-search", evaluations=1)
        except evoquay.InputError:
            continue
        yield week


def _optima(problem: str) -> str:
    weeks = itertools.islice(_weeks(problem, vessels=7, days=1.5, quay=900, cranes=9), 30)
    pairs = [(week.solve("cp-sat", seconds=60), week.solve(evaluations=_ABOUT_A_SECOND)) for week in weeks]
    proven = [exact.objectives == found.objectives for exact, found in pairs if exact.reason == "optimal"]
    return f"{sum(proven)} of {len(proven)}"


def _with_a_late_ship(week: _Week, seed: int) -> tuple[_Week, datetime, str]:
    """On the second or third day, one of the next three ships turns out to be 4 to 16 hours late."""
    rng, data = random.Random(seed), copy.deepcopy(week.data)
    now = invented.MONDAY + timedelta(hours=rng.randrange(24, 72))
    coming = sorted(
        (each for each in data["calls"] if each["eta"] > now and "fixed_start" not in each),
        key=lambda each: each["eta"],
    )
    (call := rng.choice(coming[:3]))["eta"] += timedelta(hours=rng.randint(4, 16))
    return week._replace(data=data), now, call["vessel"]


def _with_bay_lists(week: _Week) -> _Week:
    calls = [call | {"bays": invented.bay_list(call["moves"], call)} for call in week.data["calls"]]
    return week._replace(data=week.data | {"calls": calls})


def _place(row: Plan) -> tuple[int, ...]:
    return row["start"], row["position"], row["cranes"]


def _command(week: _Week, name: str, *arguments: object, cache: str | None = None) -> _Timed:
    settings = [f"--set={key}={json.dumps(value)}" for key, value in invented.write(week.data, week.path).items()]
    output = week.path.with_name("plan.json")
    ended = timed_command(name, week.problem, week.path, *arguments, *settings, "-o", output, cache=cache)
    return _Timed(ended.seconds, json.loads(output.read_text()))


def _timed(name: str, seconds: float, tries: Sequence[_Timed], longer: Plan | None = None) -> dict[str, str]:
    above = [each.plan["objectives"]["cost"] / longer["objectives"]["cost"] - 1 for each in tries] if longer else []
    return {
        "Command": name,
        "Search (s)": f"{seconds:g}",
        "In all (s)": with_range([each.seconds for each in tries], "{:.1f}"),
        "Cost above the longer search's": with_range(above, "{:+z.1%}") if above else "",
    }


def _change(before: Sequence[float], after: Sequence[float], form: str) -> str:
    """That of the mean cost, with its error from the weeks' differences."""
    mean = statistics.fmean(before)
    return mean_with_error([(new - old) / mean for old, new in zip(before, after, strict=True)], form)
