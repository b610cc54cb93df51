"""Invented weeks as plain data, and as the files that a planner would keep. It uses nothing of evoquay."""

import csv
import random
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

MONDAY = datetime(2027, 3, 1)
_FIRST_NAMES = ["Amber", "Boreal", "Coral", "Dune", "Ember", "Fjord", "Garnet", "Heather", "Indigo", "Juniper"]
_SECOND_NAMES = ["Auk", "Brant", "Curlew", "Dunlin", "Eider", "Fulmar", "Godwit", "Harrier"]
# The share of the calls, and the ranges of length in metres, moves and cranes.
_CLASSES = (
    (0.5, (120, 200), (150, 600), (1, 2)),
    (0.35, (200, 300), (600, 1500), (2, 4)),
    (0.15, (300, 400), (1500, 2600), (3, 5)),
)
_COLUMNS = "vessel eta etd loa moves min_cranes max_cranes position position_cost min_position max_position"
_COLUMNS += " fixed_start fixed_position fixed_cranes work_list"


def week(seed: int, vessels: int, days: float, quay: int, cranes: int, *, troubles: bool = True) -> dict[str, Any]:
    """With `troubles`: outages, a gap between hulls, deep ships, and decisions that may well clash."""
    rng = random.Random(seed)

    def sometime() -> datetime:
        return MONDAY + timedelta(minutes=15 * rng.randrange(int(days * 96)))

    calls = [_call(rng, number, sometime(), quay) for number in range(vessels)]
    outages: list[dict[str, Any]] = []
    if troubles:
        for call in calls:
            _restrict(rng, call, quay, cranes)
        for _ in range(2 + vessels // 15):
            start, low = sometime(), rng.randrange(1, quay - 150)
            what = (
                {"crane": rng.randint(1, cranes)}
                if rng.random() < 0.6
                else {"quay_from": low, "quay_to": low + rng.randint(5, 150)}
            )
            outages.append(what | {"from": start, "to": start + timedelta(minutes=30 * rng.randint(4, 48))})
        outages += [{"crane": rng.choice((1, cranes))}] * (rng.random() < 0.2)
    return {"quay": quay, "cranes": cranes, "hull_gap": 15 * troubles, "outages": outages, "calls": calls}


def _call(rng: random.Random, number: int, eta: datetime, quay: int) -> dict[str, Any]:
    [(_, lengths, moves, (fewest, most))] = rng.choices(_CLASSES, [each[0] for each in _CLASSES])
    name = f"{_FIRST_NAMES[number % 10]} {_SECOND_NAMES[number // 10 % 8]}" + f" {1 + number // 80}" * (number >= 80)
    call = {"vessel": name, "eta": eta, "loa": round(rng.uniform(*lengths), 1), "moves": rng.randint(*moves)}
    etd = eta + timedelta(minutes=30 * round(2 * (2 + 1.4 * call["moves"] / 25 / most)))  # type: ignore[operator]
    wishes = {"position": rng.randint(1, quay - lengths[1]), "position_cost": 5}
    return call | {"etd": etd, "min_cranes": fewest, "max_cranes": most} | wishes


def _restrict(rng: random.Random, call: dict[str, Any], quay: int, cranes: int) -> None:
    if call["loa"] > 330:
        call |= {"min_position": quay // 3, "max_position": quay}
    if rng.random() < 0.1:
        call["fixed_start"] = call["eta"].replace(minute=0) + timedelta(hours=rng.randint(1, 4))
    if rng.random() < (0.5 if "fixed_start" in call else 0.04):
        call["fixed_position"] = rng.randint(call.get("min_position", 1), quay - int(call["loa"]) - 1)
    if rng.random() < (0.5 if "fixed_start" in call else 0.04):
        count = rng.randint(call["min_cranes"], call["max_cranes"])
        first = rng.randint(2, cranes - count)
        call["fixed_cranes"] = f"{first}-{first + count - 1}" if rng.random() < 0.3 else count


def bay_list(seed: int, call: dict[str, Any]) -> list[dict[str, Any]]:
    """The call's moves, spread unevenly over the bays of a ship of its length."""
    rng, bays = random.Random(seed), range(2, 4 * int(call["loa"] / 17), 4)
    turns = ("Deck", "Discharge"), ("Hold", "Discharge"), ("Hold", "Load"), ("Deck", "Load")
    weights = {bay: rng.expovariate(1) for bay in rng.sample(bays, round(len(bays) * rng.uniform(0.5, 0.9)))}
    places = [(bay, *turn) for bay in sorted(weights) for turn in turns if rng.random() < 0.85]
    drawn = rng.choices(places, [weights[each[0]] for each in places], k=call["moves"])
    return [
        {"Bay": f"{place[0]:02}", "Deck/Hold": place[1], "Operation": place[2], "Moves": drawn.count(place)}
        for place in places
        if place in drawn
    ]


def write(data: dict[str, Any], path: Path, period_minutes: int = 60) -> dict[str, Any]:
    """The call list, with any bay lists beside it. Returns the overrides that describe the terminal."""
    calls = [call | ({"work_list": f"{call['vessel']}.csv"} if "bays" in call else {}) for call in data["calls"]]
    for call in calls:
        if "bays" in call:
            _write_table(path.with_name(call["work_list"]), list(call["bays"][0]), call["bays"])
    _write_table(path, [name for name in _COLUMNS.split() if any(name in call for call in calls)], calls)
    outages = [{key: str(value) for key, value in each.items()} for each in data["outages"]]
    terminal = {key: data[key] for key in ("quay", "cranes", "hull_gap")} | {
        "outages": outages,
        "period_minutes": period_minutes,
    }
    return {f"problem.{key}": value for key, value in terminal.items()}


def _write_table(path: Path, columns: list[str], rows: list[dict[str, Any]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
