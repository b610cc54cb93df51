"""Encodes events at the quay as numbers: an *event* is a vessel and a kind, and its *moment* a time and a kind.

Events index the arrays of a `Layout`. Moments sort by time and then by kind, so that at one time vessels leave
before others moor.
"""

from evoquay.representations import helper

LEAVES, ARRIVES, MOORS = range(3)
EVENTS_PER_VESSEL = 4  # one is spare: by a power of two, dividing is a shift


@helper
def event_of(vessel: int, kind: int) -> int:
    """Return the number of the vessel's departure, arrival or mooring."""
    return EVENTS_PER_VESSEL * vessel + kind


@helper
def vessel_of(event: int) -> int:
    """Return the vessel that an event belongs to."""
    return event // EVENTS_PER_VESSEL


@helper
def kind_of(event: int) -> int:
    """Return an event's kind: `LEAVES`, `ARRIVES` or `MOORS`."""
    return event % EVENTS_PER_VESSEL


@helper
def moment_of(time: int, kind: int) -> int:
    """Return the sort key of an event of this kind at this time."""
    return EVENTS_PER_VESSEL * time + kind


@helper
def time_of(moment: int) -> int:
    """Return the time that a moment belongs to."""
    return moment // EVENTS_PER_VESSEL
