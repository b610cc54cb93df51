"""A chart's strip of resource use, under its present name and under that of release 1.1.0."""

from evoquay import Chart
from evoquay.core.analysis.figures.plans import plan_figure
from evoquay.core.contracts.chart import chart_as_data, chart_from_data

STEPS = [(0.0, 2.0, 3.0), (5.0, 0.0, 3.0)]


def stored(chart):
    return chart_as_data(chart_from_data(vars(chart)))


def strip_label(data):
    return plan_figure(chart_from_data(data), "", {}).axes[-1].get_ylabel()


def test_a_strip_of_any_resource_is_stored_and_drawn_with_its_name():
    assert strip_label(stored(Chart("time", "machine", usage=STEPS, usage_label="workers"))) == "workers"


def test_a_strip_of_cranes_keeps_its_released_form_however_it_is_given():
    """Programs read `result.chart["cranes"]`, and stores hold that key."""
    old = stored(Chart("time", "quay", cranes=STEPS))
    assert old == stored(Chart("time", "quay", usage=STEPS, usage_label="cranes"))
    assert (old["cranes"], "usage" in old, strip_label(old)) == (STEPS, False, "cranes")
