"""The time-by-bay chart: tasks as boxes in their crane's colour, joined by the crane's way."""

from evoquay.core import Box, Chart, Line, Plan
from evoquay.plugins.terminal.qcsp.checker import routes_of, work_of
from evoquay.plugins.terminal.qcsp.instance import Ship

_BOX_HEIGHT = 0.8


def chart(ship: Ship, plan: Plan) -> Chart:
    """Draw a crane plan. A crane is shown waiting at its last task until it must leave for the next."""
    drawing = Chart("time", "bay")
    if ship.own_bays:
        even_last = sorted(zip(ship.own_bays, ship.bays, strict=True), key=lambda pair: pair[0] % 2 == 0)
        marks = {bay: own for own, bay in even_last}  # so that a place is named after its even bay
        drawing.x_label, drawing.y_marks = "minutes", [(bay, f"{own:02}") for bay, own in sorted(marks.items())]
    for crane, route in enumerate(routes_of(ship, work_of(ship, plan))):
        group = f"crane {crane + 1}"
        times, bays = [float(ship.ready_times[crane])], [float(ship.starting_bays[crane])]
        for each in route:
            times += [each.start - ship.travel * abs(each.bay - bays[-1]), each.start, each.end]
            bays += [bays[-1], each.bay, each.bay]
            bottom = each.bay - _BOX_HEIGHT / 2
            drawing.boxes.append(
                Box(each.start, bottom, each.end - each.start, _BOX_HEIGHT, group, ship.label(each.task))
            )
        drawing.lines.append(Line(times, bays, group))
    return drawing
