"""The time-by-quay chart: vessels as rectangles, with their cranes, waiting and delay."""

from evoquay.core import Box, Chart, Line, Plan
from evoquay.plugins.terminal.berth.checker import stays_of
from evoquay.plugins.terminal.berth.instance import Terminal
from evoquay.plugins.terminal.common.chart import empty_chart, vessel_box


def chart(terminal: Terminal, plan: Plan) -> Chart:
    """A dotted line leads from where and when a vessel wanted to moor; its late hours are hatched."""
    drawing = empty_chart(terminal.calendar)
    for stay in stays_of(terminal, plan):
        vessel = terminal.vessels[stay.vessel]
        drawing.boxes.append(vessel_box(stay, vessel.length))
        if (late := max(stay.start, vessel.due + 1)) < stay.end:
            drawing.boxes.append(Box(late, stay.position, stay.end - late, vessel.length, "delay", style="hatched"))
        if (stay.start, stay.position) != (vessel.arrival, vessel.desired) and (
            stay.start > vessel.arrival or vessel.position_cost
        ):
            wanted = vessel.desired if vessel.position_cost else stay.position
            middles = [wanted + vessel.length / 2, stay.position + vessel.length / 2]
            inside = stay.start + (stay.end - stay.start) / 6  # on the edge, a pure shift would not show
            drawing.lines.append(Line([vessel.arrival, inside], middles, "waiting and shift", "dotted"))
    return drawing
