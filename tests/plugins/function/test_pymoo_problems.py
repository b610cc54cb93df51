from itertools import permutations

import numpy as np
import pytest
from pymoo.core import variable
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling
from pymoo.problems.single.traveling_salesman import TravelingSalesman

import evoquay as eq
from support import refusal

PRICES, SIZES = np.array([6.0, 2, 9, 5, 7]), np.array([4.0, 1, 6, 2, 5])


class Given(ElementwiseProblem):
    def __init__(self, outputs, **settings):
        super().__init__(**settings)
        self.outputs = outputs

    def _evaluate(self, x, out):
        out.update(self.outputs(x))


@pytest.mark.parametrize("vtype", [bool, np.bool_, "bool", variable.Binary])
@pytest.mark.parametrize("bounds", [{}, {"xl": 0, "xu": 1}])
def test_booleans_work_as_a_mask(vtype, bounds):
    """Of the 32 loads, items 1, 2 and 3 are worth most within a size of 9. Integers would index instead."""
    bag = Given(
        lambda x: {"F": -PRICES[x].sum(), "G": SIZES[x].sum() - 9}, n_var=5, n_ieq_constr=1, vtype=vtype, **bounds
    )
    found = eq.minimize(bag, algorithm="random-search", evaluations=32)
    assert found.x.dtype == bool
    assert (found.x.tolist(), found.value) == ([False, True, True, True, False], -16)


def test_a_batch_of_booleans_keeps_the_bits_that_its_bounds_fix():
    class Unset(Problem):
        def _evaluate(self, x, out):
            out["F"] = -(~x).sum(axis=1)

    problem = Unset(n_var=3, xl=np.array([0, 1, 0]), xu=1, vtype=bool)
    found = eq.minimize(problem, algorithm="random-search", evaluations=4, start=[True, True, True])
    assert (found.x.tolist(), found.value) == ([False, True, False], -2)


@pytest.mark.parametrize(
    "settings, kind",
    [
        *(({"vtype": each}, "i") for each in (int, np.int64, np.uint8, np.integer, np.dtype("i4"), variable.Integer)),
        ({"type_var": int}, "i"),
        *(({"vtype": each}, "f") for each in (None, float, np.float32, np.double)),
    ],
)
def test_each_vtype_gets_its_kind_of_number(settings, kind):
    kinds = set()
    problem = Given(lambda x: kinds.add(x.dtype.kind) or {"F": x.sum()}, n_var=2, xl=1, xu=4, **settings)
    assert eq.minimize(problem, algorithm="random-search", evaluations=5).x.dtype.kind == kind
    assert kinds == {kind}


def test_named_variables_get_their_own_types():
    types = set()
    variables = {
        "real": variable.Real(bounds=(0, 1)),
        "whole": variable.Integer(bounds=(2, 5)),
        "flag": variable.Binary(),
        "word": variable.Choice(options=["a", "b"]),
    }
    problem = Given(lambda x: types.add(tuple(map(type, x.values()))) or {"F": x["real"]}, vars=variables)
    eq.minimize(problem, algorithm="random-search", evaluations=10)
    assert types == {(float, int, bool, str)}


@pytest.mark.parametrize(
    "problem, space",
    [
        (TravelingSalesman(np.array([[0, 0], [5, 1], [1, 4], [6, 6]])), None),
        (FlowshopScheduling(np.array([[3, 1, 4, 2], [2, 5, 1, 3]])), None),
        (Given(lambda x: {"F": PRICES[x] @ SIZES[:4]}, n_var=4), eq.Permutation(4)),
    ],
)
def test_a_problem_of_orders_gets_orders(problem, space):
    """All 24 are tried, so the result is the least of them."""
    found = eq.minimize(problem, space, algorithm="random-search", evaluations=24)
    assert sorted(found.x) == [0, 1, 2, 3]
    assert found.value == problem.evaluate(np.array(list(permutations(range(4))))).min()


@pytest.mark.parametrize(
    "settings, space, words",
    [
        ({"n_var": 4}, eq.Permutation(5), "n_var is 4"),
        ({"n_var": 4}, None, "Permutation(n_var)"),
        ({"n_var": 1, "xl": 0, "xu": 1}, [(0, 2)], "brings its own space"),
        ({"n_var": 1, "xl": 0, "xu": 1, "vtype": str}, None, "float, int or bool"),
        ({"vars": {"depth": variable.Real()}}, None, "variable depth: a bound"),
        ({"vars": {"depth": variable.Variable()}}, None, "variable depth is a Variable"),
    ],
)
def test_a_space_that_cannot_be_told_is_refused(settings, space, words):
    assert words in refusal(eq.minimize, Given(dict, **settings), space)
