"""A terminal with its calling vessels, and what makes them a sound instance."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from evoquay.core import Calendar, Source
from evoquay.plugins.terminal.common.call_list import MOST_VESSELS

MOST_CRANES = 200
MOST_QUAY = 10**6
_LARGEST_EXACT = 2**53


class Vessel(NamedTuple):
    """`hours[k]` is its stay with `fewest + k` cranes."""

    length: int
    arrival: int
    due: int
    position_cost: int
    wait_cost: int
    delay_cost: int
    desired: int
    fewest: int
    hours: tuple[int, ...]
    line: int

    @property
    def most(self) -> int:
        return self.fewest + len(self.hours) - 1


@dataclass(frozen=True)
class Terminal:
    """With `named_cranes`, each vessel keeps the same adjacent cranes (BACASP)."""

    quay: int
    horizon: int
    cranes: int
    vessels: list[Vessel]
    horizon_cost: int = 0
    named_cranes: bool = False
    names: list[str] | None = None
    calendar: Calendar | None = None

    def label(self, vessel: int) -> str:
        """The vessel as its user knows it."""
        return self.names[vessel] if self.names else str(vessel + 1)

    @cached_property
    def latest_start(self) -> int:
        """No vessel need moor later: by then all could have been served one by one."""
        return max(each.arrival for each in self.vessels) + sum(max(each.hours) for each in self.vessels)


def require_sound(terminal: Terminal, source: Source, header_line: int | None) -> None:
    """Refuse a terminal that has no valid plan, or whose costs a kernel could not hold."""
    sizes = (("the quay's length", terminal.quay, MOST_QUAY), ("the number of cranes", terminal.cranes, MOST_CRANES))
    for what, size, limit in (*sizes, ("the number of vessels", len(terminal.vessels), MOST_VESSELS)):
        if not 1 <= size <= limit:
            raise source.error(f"{what} must be from 1 to {limit:,}, not {size}", header_line)
    if terminal.horizon < 0:
        raise source.error("the horizon is negative", header_line)
    for number, vessel in enumerate(terminal.vessels):
        if cause := _fault(vessel, terminal):
            raise source.error(f"vessel {terminal.label(number)} {cause}", vessel.line)
    latest = 2 * terminal.latest_start
    worst = sum(
        (each.wait_cost + each.delay_cost + terminal.horizon_cost) * latest
        + each.position_cost * (terminal.quay + each.desired)
        for each in terminal.vessels
    )
    if worst >= _LARGEST_EXACT:
        raise source.error("costs times hours could pass the limit of 2^53; use larger units", header_line)


def _fault(vessel: Vessel, terminal: Terminal) -> str | None:
    if negative := [name for name, value in vessel._asdict().items() if name != "hours" and value < 0]:
        return f"has a negative {negative[0].replace('_', ' ')}"
    if not 1 <= vessel.length <= terminal.quay:
        return f"is {vessel.length} long, and the quay takes 1 to {terminal.quay}"
    if not 1 <= vessel.fewest <= terminal.cranes:
        return f"needs {vessel.fewest} cranes, and the terminal can give 1 to {terminal.cranes}"
    return "stays for less than one period" if min(vessel.hours) < 1 else None
