"""Slowing down the moored vessels that lose a crane to an outage. Their work goes on with the other cranes."""

import math
from typing import Any

from evoquay.core import InputError
from evoquay.plugins.terminal.common.rules import Stay
from evoquay.plugins.terminal.common.week import Berthing, Outage, Reduced, Week


def with_lost_cranes(
    week: Week[Any], moored: dict[int, Berthing], now: float
) -> tuple[dict[int, Berthing], list[Outage]]:
    """Return the moored places with their spans of fewer cranes, and the outages that those vessels now bear.

    What the plan in force says of the past stands. An outage without a beginning is new, and holds from now.
    """
    outages = [each._replace(start=now) if math.isinf(each.start) else each for each in week.outages if each.crane]
    stays = [Stay.at(week, vessel, place) for vessel, place in moored.items() if place.left is None]
    past = {
        each.vessel: each for each in stays if each.reduced or any(one.meets(each.start, each.end) for one in outages)
    }
    spans = {vessel: list[Reduced]() for vessel in past}
    turns = {now, *(each.start for each in past.values())}
    turns |= {
        time for each in (*outages, *(span for own in past.values() for span in own.reduced)) for time in each[:2]
    }
    taken, time = list[Outage](), min(each.start for each in past.values()) if past else math.inf

    def stay_of(vessel: int, *more: Reduced) -> Stay:
        return Stay.at(week, vessel, moored[vessel]._replace(reduced=(*spans[vessel], *more)))

    while time < math.inf:
        until = min((each for each in turns if each > time), default=math.inf)
        present = [stay for vessel in past if moored[vessel].start <= time < (stay := stay_of(vessel)).end]
        lost = _lost(week, present, {each.crane for each in outages if each.start <= time < each.end})
        working = {
            each.vessel: min(
                each.cranes - len(lost[each.vessel]), past[each.vessel].working(time) if time < now else each.cranes
            )
            for each in present
        }
        slowed = {
            each.vessel: Reduced(time, until, working[each.vessel])
            for each in present
            if working[each.vessel] < each.cranes
        }
        ends = {
            each.vessel: stay_of(each.vessel, slowed[each.vessel]).end if each.vessel in slowed else each.end
            for each in present
        }
        until = min([until, *ends.values()])
        if until == math.inf and present:
            raise InputError(
                f"vessel {present[0].name} is at the quay, and loses all its cranes for good; give the outage an end"
            )
        for vessel, span in slowed.items():
            spans[vessel] = _joined(spans[vessel], span._replace(end=until))
            taken += [Outage(time, until, crane) for crane in lost[vessel]]
        time = until
    return moored | {vessel: moored[vessel]._replace(reduced=tuple(own)) for vessel, own in spans.items()}, taken


def _lost(week: Week[Any], present: list[Stay], out: set[int]) -> dict[int, list[int]]:
    """Return the cranes that each vessel loses.

    Where cranes are only counted, the idle ones go first, and then those of the vessel that has most.
    """
    lost = {each.vessel: sorted(out.intersection(each.crane_numbers)) for each in present}
    short = 0 if week.named_cranes else sum(each.cranes for each in present) - week.cranes + len(out)
    for crane in sorted(out)[: max(0, short)]:
        lost[max(present, key=lambda each: each.cranes - len(lost[each.vessel])).vessel].append(crane)
    return lost


def _joined(spans: list[Reduced], new: Reduced) -> list[Reduced]:
    if spans and (spans[-1].end, spans[-1].cranes) == (new.start, new.cranes):
        return [*spans[:-1], spans[-1]._replace(end=new.end)]
    return [*spans, new]
