import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoquay
from evoquay.core.contracts.problem import Case
from evoquay.core.testing.problems import _score, _walk_at_random
from support import CLASSIC, bound, data, refusal, registry

ON_MOVES = "descent", "annealing", "tabu", "iterated-greedy"


def numbers(count, least=0):
    return st.lists(st.integers(least, 9), min_size=count, max_size=count)


sizes = st.tuples(st.integers(1, 6), st.integers(1, 3))
FILES = {
    "flowshop": sizes.flatmap(lambda size: st.tuples(st.just(size), numbers(size[0] * size[1]))),
    "qap": sizes.flatmap(lambda size: st.tuples(st.just(size[:1]), numbers(2 * size[0] ** 2, -3))),
    "knapsack": sizes.flatmap(lambda size: st.tuples(st.just(size), numbers(size[0] * (size[1] + 1) + size[1]))),
}


def evaluator_of(name, text):
    problem = registry().part("problem", name).load()(type=name)
    return bound(problem.default_evaluator, Case.read("a", problem, evoquay.Source("a.txt", text.encode())))


@pytest.mark.parametrize("problem", FILES)
@given(drawn=st.data())
def test_every_move_changes_the_cost_by_its_price(problem, drawn):
    """With zeros, single items, and matrices that are neither symmetric nor empty on the diagonal."""
    text = "\n".join(" ".join(map(str, line)) for line in drawn.draw(FILES[problem]))
    evaluator, rng = evaluator_of(problem, text), np.random.default_rng(1)
    _walk_at_random(evaluator, evaluator.compiled_moves(), _score(evaluator, evaluator.space.sample(1, rng)), rng)


@pytest.mark.parametrize("algorithm", ["default", *ON_MOVES])
@pytest.mark.parametrize("problem", CLASSIC)
def test_searches_reach_the_optimum_that_enumeration_finds(problem, algorithm, tmp_path):
    recipe = registry().part("problem", problem).load().recipe(**CLASSIC[problem]["instances"][0]["generate"])
    (file := tmp_path / "a.txt").write_text(recipe.write(np.random.default_rng(2)))
    evaluator = evaluator_of(problem, file.read_text())
    size = evaluator.case.problem.size(evaluator.instance)
    if problem == "knapsack":
        choices, goods = np.array(list(itertools.product((0, 1), repeat=size))), evaluator.instance
        optimum = (choices @ goods.values)[(choices @ goods.weights.T <= goods.limits).all(axis=1)].max()
    else:
        optimum = evaluator.evaluate(np.array(list(itertools.permutations(range(size))))).min()
    assert [*evoquay.solve(problem, file, algorithm, evaluations=30_000).objectives.values()] == [optimum]


@pytest.mark.parametrize(
    ("problem", "name", "optimum", "evaluations"),
    [
        ("flowshop", "ta001.fsp", 1278, 10**7),
        ("qap", "nug20.dat", 2570, 10**7),
        ("knapsack", "5.100-00.mkp", 24381, 10**5),
    ],
)
def test_the_defaults_reach_published_optima(problem, name, optimum, evaluations):
    found = evoquay.solve(problem, data("classic", name), evaluations=evaluations, overrides={"budget.target": optimum})
    assert [*found.objectives.values()] == [optimum]


@pytest.mark.slow
def test_one_study_takes_several_problems(tmp_path):
    """`default` is each problem's own, and the report has a verdict for each objective."""
    spec = {"problem": list(CLASSIC.values()), "algorithms": {"ga": "ga", "best": "default"}}
    spec["budget"] = {"evaluations": 2000}
    results = evoquay.run(spec, tmp_path)
    runs = results.runs()
    assert runs.instance.str.partition("-")[0].tolist() == [name for name in CLASSIC for _ in range(2)]
    assert runs[["makespan", "cost", "value"]].notna().sum().tolist() == [2, 2, 2]
    assert all(f"By {name}: " in results.report().read_text() for name in ("makespan", "cost", "value"))
    assert "in a on knapsack" in refusal(
        evoquay.validate, spec | {"algorithms": {"a": {"type": "ga", "crossover": "pmx"}}}
    )
    assert "two instances are called" in refusal(evoquay.validate, spec | {"problem": [CLASSIC["qap"]] * 2})
