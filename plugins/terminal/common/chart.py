"""The time-by-quay chart, to which each berth problem adds its own marks."""

from evoquay.core import Box, Calendar, Chart
from evoquay.plugins.terminal.common.rules import Stay


def empty_chart(calendar: Calendar | None) -> Chart:
    """The axes."""
    return Chart(f"time (periods from {calendar.date(0)})" if calendar else "time", "position on the quay")


def vessel_box(stay: Stay, length: float) -> Box:
    """A vessel at the quay, with its name and its cranes."""
    group, cranes = "vessel (how many cranes)", f"{stay.cranes}"
    if stay.first_crane:
        group = "vessel (its cranes)"
        cranes = f"{stay.first_crane}" + f"–{stay.first_crane + stay.cranes - 1}" * (stay.cranes > 1)
    return Box(stay.start, stay.position, stay.end - stay.start, length, group, f"{stay.name}\n({cranes})")
