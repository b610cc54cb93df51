"""GOMEA's forced improvement."""

import numpy as np

from evoquay.core.testing.contract import context_for
from evoquay.plugins.algorithms.model_based.gomea import Gomea, _Pool
from support import bound, case_of, write


def test_a_stuck_member_stops_at_its_first_gain_or_else_becomes_the_best(tmp_path):
    """Two of five items fit. The best member has the items worth 8 and 16, and each group swaps one of them in.

    Either group lifts the member with 1 and 2, which then stops short of the best. A group that only sets what
    the member with 4 and 16 already has cannot help it.
    """
    case = case_of("knapsack", write(tmp_path / "items.txt", "5 1\n1 2 4 8 16\n1 1 1 1 1\n2\n"))
    evaluator = bound("knapsack-repair", case)
    search = Gomea(evaluator=evaluator).start(context_for(case, evaluator, 100))
    members = search.context.evaluate(np.array([[0, 0, 0, 1, 1], [1, 1, 0, 0, 0], [0, 0, 1, 0, 1]]))
    pool = _Pool(members, search.keys_of(members), np.zeros(3, np.int64))
    search._pools = [pool]

    search._force_improvement(pool, np.array([1]), [np.array([0, 3]), np.array([1, 4])])
    assert -pool.members.costs[1, 0] in (2 + 8, 1 + 16)
    search._force_improvement(pool, np.array([2]), [np.array([0, 4])])
    assert -pool.members.costs[2, 0] == 24
    assert (search.keys_of(pool.members) == pool.keys).all()
