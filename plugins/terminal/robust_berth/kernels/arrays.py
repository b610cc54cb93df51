"""The arrays that the robust berth kernels take: the queue's data, and working space for laying out vessels."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.robust_berth.instance import Queue

START, POSITION, FIRST_CRANE, CRANES = range(4)  # the rows of a placement, which is (4, vessels)
FROM, UNTIL, BOTTOM, TOP = range(4)  # the columns of an outage


class QueueArrays(NamedTuple):
    """A queue as arrays by vessel. `stay` is (vessels, cranes), and `fewest` and `most` are cut to what it may have."""

    quay: float
    cranes: int
    queue_wait: float
    arrival: Floats
    width: Floats
    full_buffer: Floats
    fewest: Ints
    most: Ints
    fastest: Floats
    slowest: Floats
    stay: Floats
    hull_gap: float
    earliest: Floats
    lowest: Floats  # its first and last position
    highest: Floats
    firsts: Ints  # the set of cranes that may be its first
    pinned: Ints  # the vessels with a fixed start
    anchors: Floats  # a placement in which those all fit together
    broken_cranes: Floats  # (outages, 4): from, until, and the cranes from bottom to below top, counted from 0
    closures: Floats  # (outages, 4): the same for a stretch of quay

    @staticmethod
    def of(queue: Queue) -> "QueueArrays":
        vessels = queue.vessels
        stay = np.zeros((len(vessels), 1 + max(len(each.stays) for each in vessels)))
        for row, vessel in zip(stay, vessels, strict=True):
            row[1 : 1 + len(vessel.stays)] = vessel.stays
        numbers, anchors = range(len(vessels)), np.zeros((4, len(vessels)))
        for number, place in queue.anchors.items():
            anchors[:, number] = place.start, place.position, place.first_crane - 1, place.cranes
            stay[number, place.cranes] = queue.stay(number, place.cranes)
        counts, (lowest, highest) = (
            list(map(queue.crane_counts, numbers)),
            np.array([*map(queue.positions, numbers)], float).T,
        )
        return QueueArrays(
            quay=float(queue.quay),
            cranes=queue.cranes,
            queue_wait=queue.queue_wait,
            arrival=np.array([each.arrival for each in vessels], np.float64),
            width=np.array([each.width for each in vessels], np.float64),
            full_buffer=np.array([each.full_buffer for each in vessels], np.float64),
            fewest=np.array([each[0] for each in counts], np.int64),
            most=np.array([each[-1] for each in counts], np.int64),
            fastest=np.array([each.stays[-1] for each in vessels], np.float64),
            slowest=np.array([each.stays[0] for each in vessels], np.float64),
            stay=stay,
            hull_gap=float(queue.hull_gap),
            earliest=np.array([*map(queue.earliest, numbers)], np.float64),
            lowest=lowest.copy(),
            highest=np.maximum(lowest, highest),
            firsts=np.array(
                [1 << each.limits.first_crane - 1 if each.limits.first_crane else -1 for each in vessels], np.int64
            ),
            pinned=np.array(list(queue.anchors), np.int64),
            anchors=anchors,
            broken_cranes=np.array(
                [(*each[:2], each.crane - 1, each.crane) for each in queue.outages if each.crane], float
            ).reshape(-1, 4),
            closures=np.array(
                [(*each[:2], each.bottom, each.top) for each in queue.outages if not each.crane], float
            ).reshape(-1, 4),
        )


class Layout(NamedTuple):
    """The vessels placed so far, in order of mooring, and the cranes that are taken over time."""

    placed: Ints
    start: Floats  # by vessel, from here on
    end: Floats
    held_until: Floats  # the end of its buffer
    position: Floats
    first_crane: Ints  # from 0
    cranes: Ints
    found: Ints  # room for the vessels at the quay during some stay
    moment: Floats  # the times at which the set of taken cranes changes, ending with infinity
    taken: Ints  # that set from each moment on, as in `crane_sets.py`
    counts: Ints  # how many vessels are placed, and how many moments there are

    @staticmethod
    def blank(queue: Queue) -> "Layout":
        count = len(queue.vessels)
        moments = 2 * (count + len(queue.outages)) + 2  # a start and an end for each, between minus and plus infinity
        return Layout(
            placed=np.zeros(count, np.int64),
            start=np.zeros(count),
            end=np.zeros(count),
            held_until=np.zeros(count),
            position=np.zeros(count),
            first_crane=np.zeros(count, np.int64),
            cranes=np.zeros(count, np.int64),
            found=np.zeros(count, np.int64),
            moment=np.zeros(moments),
            taken=np.zeros(moments, np.int64),
            counts=np.zeros(2, np.int64),
        )
