"""The time-by-quay chart: vessels as rectangles, with their cranes, waiting and delay."""

from evoquay.core import Box, Chart, Line, Plan
from evoquay.plugins.berth.checker import stays_of
from evoquay.plugins.berth.instance import Terminal


def chart(terminal: Terminal, plan: Plan) -> Chart:
    """A dotted line leads from where and when a vessel wanted to moor; its late hours are hatched."""
    since = f" (periods from {terminal.calendar.date(0)})" if terminal.calendar else ""
    drawing = Chart(f"time{since}", "position on the quay")
    for stay in stays_of(terminal, plan):
        vessel = terminal.vessels[stay.vessel]
        cranes = f"{stay.cranes}"
        if terminal.named_cranes:
            cranes = f"{stay.first_crane}" + f"–{stay.first_crane + stay.cranes - 1}" * (stay.cranes > 1)
        group = "vessel (its cranes)" if terminal.named_cranes else "vessel (how many cranes)"
        label = f"{terminal.label(stay.vessel)}\n({cranes})"
        drawing.boxes.append(Box(stay.start, stay.position, stay.end - stay.start, vessel.length, group, label))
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
