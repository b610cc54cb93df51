"""The cooling schedule that the annealings share."""

import pytest

from evoquay.operators.local_search.cooling import Cooling


def test_levels_fall_by_one_factor_from_the_initial_to_the_final_temperature():
    assert list(Cooling(27, 1 / 27).levels(4)) == pytest.approx([27, 9, 3, 1])
    assert list(Cooling(27, 1 / 27).levels(1)) == [27]


def test_only_the_first_estimate_above_zero_calibrates():
    """Moves on a plateau give an estimate of 0, from which nothing could cool."""
    cooling, temperatures = Cooling(None, 1 / 4), []
    for estimate in (0, 8, 100):
        cooling.calibrate(estimate)
        temperatures.append(cooling.at(0.5))
    assert temperatures == [0, 4, 4]
