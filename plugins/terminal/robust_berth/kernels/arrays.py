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
        arrival, width, full_buffer, fastest = np.array(
            [[each.arrival, each.width, each.full_buffer, each.stays[-1]] for each in vessels], np.float64
        ).T.copy()
        most = np.array([min(queue.cranes, len(each.stays)) for each in vessels], np.int64)
        return QueueArrays(
            float(queue.quay), queue.cranes, queue.queue_wait, arrival, width, full_buffer, most, fastest, stay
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
    found: Ints
    moment: Floats  # the times at which the set of taken cranes changes, ending with infinity
    taken: Ints  # that set as bits, from each moment on
    counts: Ints  # how many vessels are placed, and how many moments there are

    @staticmethod
    def blank(queue: Queue) -> "Layout":
        count = len(queue.vessels)
        start, end, held_until, position = np.zeros((4, count))
        placed, first_crane, cranes, found = np.zeros((4, count), np.int64)
        timeline = np.zeros(2 * count + 2), np.zeros(2 * count + 2, np.int64), np.zeros(2, np.int64)
        return Layout(placed, start, end, held_until, position, first_crane, cranes, found, *timeline)
