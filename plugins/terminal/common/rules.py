"""The rules of the quay and its cranes, in plain Python that shares nothing with the decoders."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import Any, NamedTuple

from evoquay.plugins.terminal.common.week import Berthing, Reduced, Week

_MOST_FAULTS = 100


class Stay(NamedTuple):
    """One vessel in a plan. Tuples sort by time. `first_crane` is 0 where cranes are only counted."""

    start: float
    end: float
    vessel: int
    name: str
    arrival: float
    position: float
    top: float
    cranes: int
    first_crane: int
    reduced: tuple[Reduced, ...] = ()
    left: float | None = None

    @staticmethod
    def at(week: Week[Any], vessel: int, place: Berthing) -> "Stay":
        """Build the stay of a vessel at a place. The vessel must be able to take the place's number of cranes."""
        own, end = week.vessels[vessel], _departure(week, vessel, place) if place.left is None else place.left
        top = place.position + own.width
        return Stay(
            place.start,
            end,
            vessel,
            week.label(vessel),
            own.arrival,
            place.position,
            top,
            place.cranes,
            place.first_crane,
            place.reduced,
            place.left,
        )

    @property
    def place(self) -> Berthing:
        return Berthing(self.start, self.position, self.cranes, self.first_crane, self.reduced, self.left)

    @property
    def crane_numbers(self) -> range:
        """The numbers of its cranes, which is empty where cranes are only counted."""
        return range(self.first_crane, self.first_crane + self.cranes * bool(self.first_crane))

    def working(self, time: float) -> int:
        """Return how many of its cranes work at this time."""
        return next((each.cranes for each in self.reduced if each.start <= time < each.end), self.cranes)

    def shares_quay(self, other: "Stay", tolerance: float) -> bool:
        return self.position + tolerance < other.top and other.position + tolerance < self.top

    def shares_cranes(self, other: "Stay") -> bool:
        return (
            self.first_crane < other.first_crane + other.cranes and other.first_crane < self.first_crane + self.cranes
        )


def _departure(week: Week[Any], vessel: int, place: Berthing) -> float:
    """Return when a vessel leaves.

    With fewer cranes, work goes at the pace of their stay; and below the vessel's fewest, in proportion.
    """
    own, usual = week.vessels[vessel], week.stay(vessel, place.cranes)
    if not place.reduced:
        return place.start + usual
    time, left = Fraction(place.start), Fraction(1)
    for span in sorted(place.reduced):
        counted = max(own.fewest, span.cranes)
        slow = Fraction(span.cranes, counted * max(usual, own.stay(counted)))
        for until, pace in ((span.start, Fraction(1, usual)), (span.end, slow)):
            if pace and time + left / pace <= until:
                return place.start + math.ceil(time + left / pace - Fraction(place.start))
            if until == math.inf:
                return math.inf
            left, time = left - pace * max(Fraction(0), Fraction(until) - time), max(time, Fraction(until))
    return place.start + math.ceil(time + left * usual - Fraction(place.start))


def faults_of(week: Week[Any], stays: Sequence[Stay], now: float = -math.inf) -> list[str]:
    """Return the rules that the stays break. What happened before `now` is not held against the outages."""
    in_time = sorted(stays)
    own = (fault for stay in in_time for fault in _own_faults(week, stay, now))
    return list(islice(chain(own, _meetings(week, in_time), _shortages(week, in_time, now)), _MOST_FAULTS))


def _own_faults(week: Week[Any], stay: Stay, now: float) -> Iterator[str]:
    limits, tolerance, words = week.vessels[stay.vessel].limits, week.tolerance, week.clock.words
    if stay.start < stay.arrival:
        yield f"vessel {stay.name} moors at {words(stay.start)}, before it arrives"
    elif stay.start < limits.not_before:
        yield f"vessel {stay.name} moors at {words(stay.start)}, which has passed"
    if stay.left is not None and not stay.start < stay.left < now + 1:
        yield f"vessel {stay.name} cannot have left at {words(stay.left)}"
    if stay.position < week.bottom - tolerance or stay.top > week.bottom + week.quay + tolerance:
        yield f"vessel {stay.name} at position {stay.position} is off the quay"
    elif stay.position < limits.bottom - tolerance or stay.top > limits.top + tolerance:
        yield f"vessel {stay.name} at position {stay.position} is outside its stretch of quay"
    if week.named_cranes and not 1 <= stay.first_crane <= week.cranes + 1 - stay.cranes:
        yield f"vessel {stay.name} has a crane that does not exist"
    for name in ("start", "position", "cranes", *["first_crane"] * week.named_cranes):
        if (fixed := getattr(limits, name)) is not None and abs(getattr(stay, name) - fixed) > tolerance:
            shown = words(fixed) if name == "start" else f"{fixed:g}"
            yield f"vessel {stay.name} does not keep its fixed {name.replace('_', ' ')}, {shown}"
    for outage in week.outages:
        meets = not outage.crane and outage.meets(max(stay.start, now), stay.end - tolerance) and stay.end > now
        if meets and stay.position + tolerance < outage.top and outage.bottom + tolerance < stay.top:
            when = words(max(stay.start, outage.start, now))
            yield f"vessel {stay.name} lies on quay that is out of service at {when}"


def _meetings(week: Week[Any], in_time: list[Stay]) -> Iterator[str]:
    moored: list[Stay] = []
    for stay in in_time:
        moored = [other for other in moored if other.end > stay.start + week.tolerance]
        for other in moored:
            low, high = sorted((stay, other), key=lambda each: each.position)
            if stay.shares_quay(other, week.tolerance):
                yield f"vessels {other.name} and {stay.name} overlap from {week.clock.words(stay.start)}"
            elif high.position - low.top < week.hull_gap - week.tolerance:
                yield f"vessels {other.name} and {stay.name} lie closer than the gap between hulls"
            elif week.named_cranes and low.first_crane + low.cranes > high.first_crane:
                yield f"the cranes of vessels {other.name} and {stay.name} are shared or cross"
        moored.append(stay)
        if (working := sum(each.cranes for each in moored)) > week.cranes:
            when = week.clock.words(stay.start)
            yield f"{working} cranes work when vessel {stay.name} moors at {when}, and there are {week.cranes}"


def _shortages(week: Week[Any], in_time: list[Stay], now: float) -> Iterator[str]:
    """Yield a fault wherever cranes at work are out of service.

    Cranes can only run short when an outage begins, a vessel moors, or it takes up all its cranes again.
    """
    if not any(each.crane for each in week.outages):
        return
    times = {now, *(each.start for each in week.outages), *(each.start for each in in_time)}
    times |= {time for stay in in_time for span in stay.reduced for time in (span.start, span.end)}
    coming, moored, named = in_time[::-1], list[Stay](), set[int]()
    for time in sorted(each for each in times if each >= now):
        while coming and coming[-1].start <= time:
            moored.append(coming.pop())
        moored, out = [each for each in moored if each.end > time + week.tolerance], week.cranes_out(time)
        for stay in moored:
            lost = sorted(out.intersection(stay.crane_numbers))
            if len(lost) > stay.cranes - stay.working(time) and stay.vessel not in named:
                named.add(stay.vessel)
                yield f"vessel {stay.name} has crane {lost[0]}, which is out of service at {week.clock.words(time)}"
        working, there = sum(each.working(time) for each in moored), week.cranes - len(out)
        if out and not week.named_cranes and working > there:
            names = ", ".join(each.name for each in moored)
            yield f"{working} cranes work on {names} at {week.clock.words(time)}, and {there} are in service"
