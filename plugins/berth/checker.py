"""The rules and costs of a berth plan, in plain Python that shares nothing with the decoders."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from evoquay.core import InvalidPlan, Plan, Verdict, plan_rows
from evoquay.plugins.berth.instance import Terminal

COST_KINDS = ("wait_cost", "delay_cost", "position_cost", "horizon_cost")
_MOST_FAULTS = 100


class Stay(NamedTuple):
    """One vessel in a plan. Tuples sort by time. `first_crane` is 0 where cranes are only counted."""

    start: int
    end: int
    vessel: int
    position: int
    top: int
    cranes: int
    first_crane: int


def stays_of(terminal: Terminal, plan: Plan) -> list[Stay]:
    """The plan's vessels, in the order of the instance."""
    whole = ["start", "position", "cranes", *["first_crane"] * terminal.named_cranes]
    stays = []
    for number, row in enumerate(plan_rows(plan, "vessel", len(terminal.vessels), whole)):
        vessel = terminal.vessels[number]
        if not vessel.fewest <= row["cranes"] <= vessel.most:
            raise InvalidPlan(
                f"vessel {terminal.label(number)} takes {vessel.fewest} to {vessel.most} cranes, not {row['cranes']}"
            )
        end, top = row["start"] + vessel.hours[row["cranes"] - vessel.fewest], row["position"] + vessel.length
        first_crane = row["first_crane"] if terminal.named_cranes else 0
        stays.append(Stay(row["start"], end, number, row["position"], top, row["cranes"], first_crane))
    return stays


def costs_of(terminal: Terminal, stay: Stay) -> dict[str, int]:
    """One vessel's cost, by kind."""
    vessel = terminal.vessels[stay.vessel]
    return {
        "wait_cost": vessel.wait_cost * (stay.start - vessel.arrival),
        "delay_cost": vessel.delay_cost * max(0, stay.end - vessel.due - 1),
        "position_cost": vessel.position_cost * abs(stay.position - vessel.desired),
        "horizon_cost": terminal.horizon_cost * max(0, stay.start - terminal.horizon),
    }


def check(terminal: Terminal, plan: Plan) -> Verdict:
    """The cost, whole and by kind, and the rules that are broken."""
    stays = stays_of(terminal, plan)
    costs = [costs_of(terminal, stay) for stay in stays]
    by_kind: dict[str, float] = {kind: sum(each[kind] for each in costs) for kind in COST_KINDS}
    return Verdict({"cost": sum(by_kind.values())} | by_kind, list(islice(_faults(terminal, stays), _MOST_FAULTS)))


def _faults(terminal: Terminal, stays: list[Stay]) -> Iterator[str]:
    moored: list[Stay] = []
    for stay in sorted(stays):
        name = terminal.label(stay.vessel)
        if stay.start < terminal.vessels[stay.vessel].arrival:
            yield f"vessel {name} moors at {stay.start}, before it arrives"
        if stay.position < 1 or stay.top > terminal.quay + 1:
            yield f"vessel {name} at position {stay.position} is off the quay"
        if terminal.named_cranes and not 1 <= stay.first_crane <= terminal.cranes + 1 - stay.cranes:
            yield f"vessel {name} has a crane that does not exist"
        moored = [other for other in moored if other.end > stay.start]
        for other in moored:
            low, high = sorted((stay, other), key=lambda each: each.position)
            pair = f"vessels {terminal.label(other.vessel)} and {name}"
            if low.top > high.position:
                yield f"{pair} overlap"
            elif terminal.named_cranes and low.first_crane + low.cranes > high.first_crane:
                yield f"the cranes of {pair} are shared or cross"
        moored.append(stay)
        if (working := sum(each.cranes for each in moored)) > terminal.cranes:
            yield f"{working} cranes work when vessel {name} moors at {stay.start}, and there are {terminal.cranes}"
