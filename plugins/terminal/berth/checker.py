"""The rules and costs of a berth plan, in plain Python that shares nothing with the decoders."""

from evoquay.core import InvalidPlan, Plan, Verdict, plan_rows
from evoquay.plugins.terminal.berth.instance import Terminal
from evoquay.plugins.terminal.common.rules import Quay, Stay, faults_of

COST_KINDS = ("wait_cost", "delay_cost", "position_cost", "horizon_cost")


def stays_of(terminal: Terminal, plan: Plan) -> list[Stay]:
    """The plan's vessels, in the order of the instance."""
    whole = ["start", "position", "cranes"]
    if terminal.named_cranes:
        whole.append("first_crane")
    stays = []
    for number, row in enumerate(plan_rows(plan, "vessel", len(terminal.vessels), whole)):
        vessel = terminal.vessels[number]
        if not vessel.fewest <= row["cranes"] <= vessel.most:
            raise InvalidPlan(
                f"vessel {terminal.label(number)} takes {vessel.fewest} to {vessel.most} cranes, not {row['cranes']}"
            )
        stay = Stay(
            start=row["start"],
            end=row["start"] + vessel.hours[row["cranes"] - vessel.fewest],
            vessel=number,
            name=terminal.label(number),
            arrival=vessel.arrival,
            position=row["position"],
            top=row["position"] + vessel.length,
            cranes=row["cranes"],
            first_crane=row["first_crane"] if terminal.named_cranes else 0,
        )
        stays.append(stay)
    return stays


def costs_of(terminal: Terminal, stay: Stay) -> dict[str, float]:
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
    quay = Quay(1, terminal.quay + 1, terminal.cranes, terminal.named_cranes)
    return Verdict({"cost": sum(by_kind.values())} | by_kind, faults_of(stays, quay))
