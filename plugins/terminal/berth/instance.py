"""The instance of `bacap` and `bacasp`: a terminal with its calling vessels, and the checks on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from evoquay.core import BadRows, Source
from evoquay.plugins.terminal.common.call_list import MOST_VESSELS
from evoquay.plugins.terminal.common.handling import MOST_CRANES as MOST_CRANES
from evoquay.plugins.terminal.common.week import Limits, Week

MOST_QUAY = 10**6
_LARGEST_EXACT = 2**53


class Vessel(NamedTuple):
    """One call of a vessel, with its costs. `hours[k]` is its stay with `fewest + k` cranes."""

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
    limits: Limits = Limits()

    @property
    def most(self) -> int:
        return self.fewest + len(self.hours) - 1

    @property
    def width(self) -> int:
        return self.length

    def stay(self, cranes: int) -> int:
        return self.hours[cranes - self.fewest]


@dataclass(frozen=True, kw_only=True)
class Terminal(Week[Vessel]):
    """An instance of `bacap` or `bacasp`.

    Each vessel that leaves its place in the plan in force costs `change_cost`.
    """

    bottom = 1
    is_whole = True

    horizon: int
    horizon_cost: int = 0
    change_cost: int = 0

    @cached_property
    def quiet_from(self) -> int:
        """The time after which nothing arrives or changes, and the plan in force has ended."""
        places = self.in_force.places.items() if self.in_force else ()
        return max([super().quiet_from, *(int(place.start) + max(self.vessels[each].hours) for each, place in places)])

    @cached_property
    def latest_start(self) -> int:
        """The latest time at which a vessel may need to moor: by then all could have been served one by one."""
        return self.quiet_from + sum(max(each.hours) for each in self.vessels)


def require_sound(terminal: Terminal, source: Source, header_line: int | None) -> None:
    """Refuse a terminal that has no valid plan, or whose costs a kernel could not hold."""
    sizes = (("the quay's length", terminal.quay, MOST_QUAY), ("the number of cranes", terminal.cranes, MOST_CRANES))
    for what, size, limit in (*sizes, ("the number of vessels", len(terminal.vessels), MOST_VESSELS)):
        if not 1 <= size <= limit:
            raise source.error(f"{what} must be from 1 to {limit:,}, not {size}", header_line)
    if terminal.horizon < 0:
        raise source.error("the horizon is negative", header_line)
    with BadRows() as bad_rows:
        note_unfit_vessels(terminal, source, bad_rows)
    latest = 2 * terminal.latest_start
    worst = sum(
        (each.wait_cost + each.delay_cost + terminal.horizon_cost) * latest
        + each.position_cost * (terminal.quay + each.desired)
        + each.delay_cost * max(0, -each.due)
        for each in terminal.vessels
    )
    if worst >= _LARGEST_EXACT:
        raise source.error("costs times hours could pass the limit of 2^53; use larger units", header_line)


def note_unfit_vessels(terminal: Terminal, source: Source, bad_rows: BadRows) -> None:
    """Note an error for each vessel that the terminal cannot serve."""
    for number, vessel in enumerate(terminal.vessels):
        if cause := _fault(vessel, terminal):
            bad_rows.add(source.error(f"vessel {terminal.label(number)} {cause}", vessel.line))


def _fault(vessel: Vessel, terminal: Terminal) -> str | None:
    may_be_negative = ("hours", "limits", *["due"] * bool(terminal.calendar))
    if negative := [name for name, value in vessel._asdict().items() if name not in may_be_negative and value < 0]:
        return f"has a negative {negative[0].replace('_', ' ')}"
    if not 1 <= vessel.length <= terminal.quay:
        return f"is {vessel.length} long, and the quay takes 1 to {terminal.quay}"
    if not 1 <= vessel.fewest <= terminal.cranes:
        return f"needs {vessel.fewest} cranes, and the terminal can give 1 to {terminal.cranes}"
    return "stays for less than one period" if min(vessel.hours) < 1 else None
