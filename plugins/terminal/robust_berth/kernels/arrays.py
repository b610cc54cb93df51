"""A queue, and the room to lay vessels out in, as the arrays that kernels take."""

from typing import NamedTuple

import numpy as np

from evoquay.core import Floats, Ints
from evoquay.plugins.terminal.robust_berth.instance import Queue

START, POSITION, FIRST_CRANE, CRANES = range(4)  # the rows of a placement, which is (4, vessels)


class QueueArrays(NamedTuple):
    """By vessel. `stay` is (vessels, cranes), and `most` is cut to the terminal's cranes."""

    quay: float
    cranes: int
    queue_wait: float
    arrival: Floats
    width: Floats
    full_buffer: Floats
    most: Ints
    fastest: Floats
    stay: Floats

    @staticmethod
    def of(queue: Queue) -> "QueueArrays":
        vessels = queue.vessels
        stay = np.zeros((len(vessels), 1 + max(len(each.stays) for each in vessels)))
        for row, vessel in zip(stay, vessels, strict=True):
            row[1 : 1 + len(vessel.stays)] = vessel.stays
        return QueueArrays(
            quay=float(queue.quay),
            cranes=queue.cranes,
            queue_wait=queue.queue_wait,
            arrival=np.array([each.arrival for each in vessels], np.float64),
            width=np.array([each.width for each in vessels], np.float64),
            full_buffer=np.array([each.full_buffer for each in vessels], np.float64),
            most=np.array([min(queue.cranes, len(each.stays)) for each in vessels], np.int64),
            fastest=np.array([each.stays[-1] for each in vessels], np.float64),
            stay=stay,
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
        moments = 2 * count + 2  # a start and an end for each vessel, between minus and plus infinity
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
