"""The rules of Bierwirth and Meisel (2009), in plain Python that shares nothing with the decoders."""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from evoquay.core import CheckResult, Plan, plan_rows
from evoquay.plugins.terminal.qcsp.instance import Ship

_TOLERANCE = 1e-6
_MOST_FAULTS = 100


class Work(NamedTuple):
    """One task in a plan. Tuples sort by time."""

    start: float
    end: float
    task: int
    crane: int
    bay: int


def work_of(ship: Ship, plan: Plan) -> list[Work]:
    """Return the plan's tasks, in the order of the instance."""
    rows = plan_rows(plan, "task", ship.tasks, whole=["crane"], real=["start"])
    return [
        Work(row["start"], row["start"] + ship.times[task], task, row["crane"] - 1, ship.bays[task])
        for task, row in enumerate(rows)
    ]


def routes_of(ship: Ship, work: list[Work]) -> list[list[Work]]:
    """Return each crane's tasks, in order of time."""
    routes: list[list[Work]] = [[] for _ in range(ship.cranes)]
    for each in sorted(work):
        routes[each.crane].append(each)
    return routes


def check(ship: Ship, plan: Plan) -> CheckResult:
    """Return a plan's makespan, the bays that its cranes travel from task to task, and the rules that it breaks."""
    work = work_of(ship, plan)
    if stray := next((each for each in work if not 0 <= each.crane < ship.cranes), None):
        return CheckResult({}, [f"task {ship.label(stray.task)} has crane {stray.crane + 1}, of {ship.cranes} cranes"])
    travel = sum(
        abs(there - here)
        for home, route in zip(ship.starting_bays, routes_of(ship, work), strict=True)
        for here, there in pairwise([home, *(each.bay for each in route)])
    )
    faults = list(islice(_faults(ship, work), _MOST_FAULTS))
    return CheckResult({"makespan": max(each.end for each in work), "travel": travel}, faults)


def _faults(ship: Ship, work: list[Work]) -> Iterator[str]:
    name = ship.label
    for each in work:
        earliest = ship.ready_times[each.crane] + ship.travel * abs(ship.starting_bays[each.crane] - each.bay)
        if each.start + _TOLERANCE < earliest:
            yield f"crane {each.crane + 1} cannot start task {name(each.task)} at {each.start}, only at {earliest}"
    for first, second in _close_in_time(ship, work):
        low, high = (first, second) if first.crane <= second.crane else (second, first)
        push = low.bay - high.bay + (ship.margin + 1) * (high.crane - low.crane)
        tasks = f"tasks {name(low.task)} and {name(high.task)}"
        if low.crane == high.crane and not _separated(first, second, ship.travel * abs(push)):
            yield f"crane {low.crane + 1} has no time between {tasks}"
        if low.crane != high.crane and push > 0 and not _separated(first, second, ship.travel * push):
            yield f"cranes {low.crane + 1} and {high.crane + 1} interfere at {tasks}"
    for earlier, later in ship.before:
        if work[earlier].end > work[later].start + _TOLERANCE:
            yield f"task {name(earlier)} must end before task {name(later)} starts"
    for one, other in ship.apart:
        if not _separated(work[one], work[other], 0):
            yield f"tasks {name(one)} and {name(other)} must not overlap"


def _close_in_time(ship: Ship, work: list[Work]) -> Iterator[tuple[Work, Work]]:
    """Yield every pair of tasks that is not parted by more time than any crane could need to give way."""
    longest_way = max(ship.bays) - min(ship.bays) + (ship.margin + 1) * (ship.cranes - 1)
    recent: list[Work] = []
    for each in sorted(work):
        recent = [other for other in recent if other.end + ship.travel * longest_way > each.start]
        yield from ((other, each) for other in recent)
        recent.append(each)


def _separated(one: Work, other: Work, gap: float) -> bool:
    return one.end + gap <= other.start + _TOLERANCE or other.end + gap <= one.start + _TOLERANCE
