import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from evoquay.core.analysis.indicators import FrontScale
from evoquay.core.analysis.statistics import Pair, across_instances, holm, mean_interval, within_instance

tables = st.tuples(st.integers(0, 10**6), st.integers(2, 9), st.integers(3, 5)).map(
    lambda drawn: np.random.default_rng(drawn[0]).integers(4, size=drawn[1:]).astype(float)
)


def test_friedman_on_a_published_example():
    # Pulse rates from Sprent and Smeeton (2000), section 6.3.2, as SciPy's tutorial works them.
    pulses = [[72, 96, 88, 92, 74, 76, 82], [120, 120, 132, 120, 101, 96, 112], [76, 95, 104, 96, 84, 72, 76]]
    finding = across_instances(np.array(pulses, float).T)
    assert finding.p == pytest.approx(0.0050634, abs=1e-7)
    assert finding.mean_ranks == pytest.approx([10 / 7, 3, 11 / 7])


@given(tables)
def test_across_instances_agrees_with_scipy_also_with_ties(values):
    finding = across_instances(values)
    assert finding.p == pytest.approx(stats.friedmanchisquare(*values.T).pvalue if np.ptp(values, axis=1).any() else 1)
    for pair in finding.pairs:
        one, other = values[:, pair.first], values[:, pair.second]
        assert pair.raw_p == pytest.approx(stats.wilcoxon(one, other).pvalue if (one != other).any() else 1)
        assert pair.difference == pytest.approx((other - one).mean())


@given(tables)
def test_within_an_instance_agrees_with_scipy_also_with_ties(values):
    finding = within_instance(list(values.T))
    assert finding.p == pytest.approx(stats.kruskal(*values.T).pvalue if np.ptp(values) else 1)
    for pair in finding.pairs:
        one, other = values[:, pair.first], values[:, pair.second]
        assert pair.raw_p == pytest.approx(stats.mannwhitneyu(one, other).pvalue if np.ptp([one, other]) else 1)
        assert pair.effect == pytest.approx(np.sign(np.subtract.outer(other, one)).mean())


def test_holm_multiplies_the_smallest_most_and_keeps_the_order():
    pairs = [Pair(0, 1, 0, (0, 0), 0, p) for p in (0.04, 0.01, 0.03, 0.6)]
    assert [pair.p for pair in holm(pairs)] == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_intervals():
    values = np.array([1.0, 2, 4, 9])
    assert mean_interval(values) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
    assert np.isnan(mean_interval(values[:1])).all()
    [pair] = within_instance([np.arange(10.0), np.arange(10.0) + 20]).pairs
    assert pair.interval[0] < pair.difference == 20 < pair.interval[1]


def test_how_much_data_could_show_a_difference():
    """Winning all of n instances has p = 2 / 2^n, and all of n seeds against n has 2 / C(2n, n)."""
    assert across_instances(np.array([[0.0, 1]] * 2)).units_needed == 6
    assert within_instance([np.zeros(2), np.ones(2)]).units_needed == 4


def test_hypervolume_and_igd_plus_on_one_scale():
    """Scaled, the fronts are {(0, 1), (1, 0)} and {(0.5, 0.5)}; the box to (1.1, 1.1) has the area 1.21."""
    ends, middle = np.array([[10.0, 0.2], [30, 0.8]]), np.array([[20.0, 0.5]])
    scale = FrontScale.of([ends, middle], {"time": "min", "robustness": "max"})
    assert (scale.hypervolume(ends), scale.hypervolume(middle)) == pytest.approx((0.21 / 1.21, 0.36 / 1.21))
    assert (scale.igd_plus(ends), scale.igd_plus(middle)) == pytest.approx((0.5 / 3, 1 / 3))
