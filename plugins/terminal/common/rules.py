"""The rules of the quay and its cranes, in plain Python that shares nothing with the decoders."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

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

    def shares_quay(self, other: "Stay", tolerance: float) -> bool:
        return self.position + tolerance < other.top and other.position + tolerance < self.top

    def shares_cranes(self, other: "Stay") -> bool:
        return (
            self.first_crane < other.first_crane + other.cranes and other.first_crane < self.first_crane + self.cranes
        )


class Quay(NamedTuple):
    """It runs from `bottom` to `top`. With `named_cranes`, each vessel keeps the same adjacent cranes."""

    bottom: float
    top: float
    cranes: int
    named_cranes: bool
    tolerance: float = 0


def faults_of(stays: Sequence[Stay], quay: Quay) -> list[str]:
    """The rules that the stays break, in order of time."""
    return list(islice(_faults(stays, quay), _MOST_FAULTS))


def _faults(stays: Sequence[Stay], quay: Quay) -> Iterator[str]:
    moored: list[Stay] = []
    for stay in sorted(stays):
        if stay.start < stay.arrival:
            yield f"vessel {stay.name} moors at {stay.start}, before it arrives"
        if stay.position < quay.bottom - quay.tolerance or stay.top > quay.top + quay.tolerance:
            yield f"vessel {stay.name} at position {stay.position} is off the quay"
        if quay.named_cranes and not 1 <= stay.first_crane <= quay.cranes + 1 - stay.cranes:
            yield f"vessel {stay.name} has a crane that does not exist"
        moored = [other for other in moored if other.end > stay.start + quay.tolerance]
        for other in moored:
            low, high = sorted((stay, other), key=lambda each: each.position)
            if stay.shares_quay(other, quay.tolerance):
                yield f"vessels {other.name} and {stay.name} overlap"
            elif quay.named_cranes and low.first_crane + low.cranes > high.first_crane:
                yield f"the cranes of vessels {other.name} and {stay.name} are shared or cross"
        moored.append(stay)
        if (working := sum(each.cranes for each in moored)) > quay.cranes:
            yield f"{working} cranes work when vessel {stay.name} moors at {stay.start}, and there are {quay.cranes}"
