"""The time-by-quay chart, with each vessel's buffer behind it."""

from evoquay.core import Box, Chart, Plan
from evoquay.plugins.robust_berth.checker import buffers_of, stays_of
from evoquay.plugins.robust_berth.instance import Queue


def chart(queue: Queue, plan: Plan) -> Chart:
    """A buffer is drawn as far as it counts towards robustness."""
    since = f" (periods from {queue.calendar.date(0)})" if queue.calendar else ""
    drawing, stays = Chart(f"time{since}", "position on the quay"), stays_of(queue, plan)
    for stay, buffer, vessel in zip(stays, buffers_of(stays), queue.vessels, strict=True):
        cranes = f"{stay.first_crane}" + f"–{stay.first_crane + stay.cranes - 1}" * (stay.cranes > 1)
        label = f"{queue.names[stay.vessel]}\n({cranes})"
        drawing.boxes.append(
            Box(stay.start, stay.position, stay.end - stay.start, vessel.width, "vessel (its cranes)", label)
        )
        if buffer > 0:
            drawing.boxes.append(
                Box(stay.end, stay.position, min(buffer, vessel.full_buffer), vessel.width, "buffer", style="hatched")
            )
    return drawing
