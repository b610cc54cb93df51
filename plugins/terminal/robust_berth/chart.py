"""The time-by-quay chart, with each vessel's buffer behind it."""

from evoquay.core import Box, Chart, Plan
from evoquay.plugins.terminal.common.chart import quay_chart
from evoquay.plugins.terminal.common.plan_reading import stays_of
from evoquay.plugins.terminal.robust_berth.checker import buffers_of
from evoquay.plugins.terminal.robust_berth.instance import Queue


def chart(queue: Queue, plan: Plan) -> Chart:
    """Draw a plan. Each buffer is shown as far as it counts towards robustness."""
    stays = stays_of(queue, plan)
    drawing = quay_chart(queue, stays, plan)
    for stay, buffer, vessel in zip(stays, buffers_of(stays), queue.vessels, strict=True):
        if buffer > 0:
            drawing.boxes.append(
                Box(stay.end, stay.position, min(buffer, vessel.full_buffer), vessel.width, "buffer", style="hatched")
            )
    return drawing
