from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from evoquay.core.analysis.statistics import across_instances, deviation, holm, mean_interval, within_instance
from evoquay.core.results.indicators import FrontScale

tables = st.tuples(st.integers(0, 10**6), st.integers(2, 9), st.integers(2, 4)).map(
    lambda drawn: np.random.default_rng(drawn[0]).integers(4, size=drawn[1:])
)
samples = st.lists(st.lists(st.integers(0, 4), min_size=2, max_size=6), min_size=2, max_size=3)
units = st.sampled_from([1.0, 0.1, 1e-12, 1e20])


@settings(deadline=None)
@given(tables, units)
def test_across_instances_counts_every_change_of_signs_also_with_ties(values, unit):
    """In whole numbers, where ties are certain: p is twice the share of sign patterns with at least the real sum."""
    for pair in across_instances(values * unit).pairs:
        leads = values[:, pair.second] - values[:, pair.first]
        sums = np.array(list(product([1, -1], repeat=len(leads)))) @ leads
        assert pair.raw_p == min(1, 2 * (sums >= leads.sum()).mean())
        assert pair.difference / unit == pytest.approx(leads.mean())
        assert pair.effect == pytest.approx(leads.sum() / (abs(leads).sum() or 1))
        assert (pair.interval[0] > 0) == (pair.raw_p < 0.05)


@settings(deadline=None)
@given(samples, units)
def test_within_an_instance_counts_every_split_also_with_ties_and_unequal_sizes(runs, unit):
    """In whole numbers: p is twice the share of all splits that give the leader at most its real total."""
    for pair in within_instance([np.array(each) * unit for each in runs]).pairs:
        one, other = runs[pair.first], runs[pair.second]
        lead = Fraction(sum(other), len(other)) - Fraction(sum(one), len(one))
        share = np.mean([sum(split) <= sum(one) for split in combinations(one + other, len(one))])
        assert pair.raw_p == pytest.approx(min(1, 2 * share) if lead else 1)
        assert pair.difference / unit == pytest.approx(float(lead)) and lead >= 0
        assert (pair.interval[0] > 0) == (pair.raw_p < 0.05)


def test_the_interval_ends_where_the_test_changes_its_mind():
    """A 95% interval holds the leads that the test at 5% would not reject."""
    rng = np.random.default_rng(3)
    one, other = rng.normal(0, 1, 8), rng.normal(5, 1, 8)
    for test in (lambda *both: within_instance(both), lambda *both: across_instances(np.column_stack(both))):
        low, high = test(one, other).pairs[0].interval
        verdicts = [test(one, other - lead).p < 0.05 for lead in (low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6)]
        assert verdicts == [True, False, False, True]


@pytest.mark.parametrize("size", [60, 2500])
def test_large_normal_samples_give_students_p(size):
    """On normal data the permutation test approaches the t-test; 0.02 allows for 9,999 random arrangements."""
    one, other = np.random.default_rng(size).normal(size=(2, size))
    other += one.mean() - other.mean() + 2.5 / np.sqrt(size)
    assert within_instance([one, other]).p == pytest.approx(stats.ttest_ind(one, other).pvalue, abs=0.02)
    paired = across_instances(np.column_stack([one, other]))
    assert paired.p == pytest.approx(stats.ttest_rel(one, other).pvalue, abs=0.02)


def test_a_leader_that_was_picked_from_many_pays_for_every_pair():
    """The first beats the second on all 12 instances, and ties with the third. 13 algorithms have 78 pairs.

    The last is far behind, which says nothing about the others. Holm's correction gets half of the level.
    """
    values = np.random.default_rng(1).normal(size=(12, 1)) + np.array([0, 1] + [0] * 10 + [100])
    [pair] = [each for each in across_instances(values).pairs if (each.first, each.second) == (0, 1)]
    assert pair.raw_p == 2 / 2**12 and pair.p == pytest.approx(2 * 78 * pair.raw_p)


def test_p_values_go_below_what_random_draws_can_show_but_never_below_the_exact_ones():
    """With leads of ±1 the exact p is the sign test's, and with results of 0 or 1 it is Fisher's."""
    for losses in (0, 2):
        paired = across_instances(np.column_stack([np.zeros(40), np.repeat([1, -1], [40 - losses, losses])]))
        exact = stats.binomtest(losses, 40).pvalue
        assert exact * (1 - 1e-9) <= paired.p <= 100 * exact
        counts = [20 - losses, losses]
        unpaired = within_instance([np.repeat([0.0, 1], counts), np.repeat([1.0, 0], counts)])
        exact = stats.fisher_exact([counts, counts[::-1]]).pvalue
        assert exact * (1 - 1e-9) <= unpaired.p <= 100 * exact


def test_holm_multiplies_the_smallest_most_and_keeps_the_order():
    """From the smallest: 4 × 0.01, 3 × 0.03, 2 × 0.04 and 1 × 0.6. The third, 0.08, rises to the 0.09 before it."""
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_intervals_and_deviations():
    """SciPy gives the interval. 1, 2 and 3 deviate by 1, in any unit, even one whose square no float holds."""
    values = np.array([1.0, 2, 4, 9])
    assert mean_interval(values) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
    assert np.isnan(mean_interval(values[:1])).all()
    assert [deviation(np.array([1, 2, 3]) * unit) / unit for unit in (1e-200, 1e200)] == pytest.approx([1, 1])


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
