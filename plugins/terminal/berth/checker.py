"""The rules and costs of a berth plan, in plain Python that shares nothing with the decoders."""

from evoquay.core import CheckResult, Plan
from evoquay.plugins.terminal.berth.instance import Terminal
from evoquay.plugins.terminal.common.plan_reading import checked_stays
from evoquay.plugins.terminal.common.rules import Stay

COST_KINDS = ("wait_cost", "delay_cost", "position_cost", "horizon_cost")


def costs_of(terminal: Terminal, stay: Stay) -> dict[str, float]:
    """Return one vessel's cost, by kind."""
    vessel = terminal.vessels[stay.vessel]
    return {
        "wait_cost": vessel.wait_cost * (stay.start - vessel.arrival),
        "delay_cost": vessel.delay_cost * max(0, stay.end - vessel.due - 1),
        "position_cost": vessel.position_cost * abs(stay.position - vessel.desired),
        "horizon_cost": terminal.horizon_cost * max(0, stay.start - terminal.horizon),
    }


def check(terminal: Terminal, plan: Plan) -> CheckResult:
    """Return a plan's cost, in total and by kind, and the rules that it breaks."""
    stays, faults = checked_stays(terminal, plan)
    costs = [costs_of(terminal, stay) for stay in stays]
    by_kind: dict[str, float] = {kind: sum(each[kind] for each in costs) for kind in COST_KINDS}
    old = terminal.in_force.places if terminal.in_force else {}
    moved = sum(each.place.has_moved_from(old[each.vessel]) for each in stays if each.vessel in old)
    return CheckResult({"cost": sum(by_kind.values()) + terminal.change_cost * moved} | by_kind, faults)
