"""`minimize` on what people bring: any callable, any variables, and mistakes."""

import functools
import json
import math
import pickle
import random
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evoquay as eq
from evoquay.plugins.function.calls.calls import FunctionCalls
from support import refusal, write
from support.algorithms import CARELESS, FOR_FRONTS, every_algorithm, quickly_one_of_each_family
from support.seeds import on_most_seeds

BOX = [(-5, 5)] * 3
KINDS = [None, (1, 2), math.sqrt]
MIXED = {
    "rate": eq.Real(1e-5, 1, log=True),
    "depths": eq.Integer(-1, 2, size=2),
    "kind": eq.Categorical(KINDS),
    "route": eq.Permutation(4),
}


def sphere(x):
    return ((x - 1) ** 2).sum()


def mixed(p):
    """0 at a rate of 0.001, depths of 2, the last kind and the route 0, 1, 2, 3."""
    misplaced = (p["route"] != np.arange(4)).sum()
    return abs(math.log10(p["rate"]) + 3) + (2 - p["depths"]).sum() + (p["kind"] is not math.sqrt) + misplaced


def evaluated(found):
    return found.history.drop(columns="seconds").to_csv()


class Model:
    def cost(self, x, centre=1):
        return ((x - centre) ** 2).sum()


@pytest.mark.parametrize(
    "function", [sphere, lambda x: sphere(x), Model().cost, functools.partial(Model().cost, centre=1)]
)
def test_any_callable_is_minimised_with_exactly_its_budget(function, tmp_path, monkeypatch):
    """The least value is 0, at ones. Without `output`, no file appears."""
    monkeypatch.chdir(tmp_path)
    found = eq.minimize(function, BOX, evaluations=200)
    assert found.x == pytest.approx([1, 1, 1], abs=0.01)
    assert (found.evaluations, len(found.history), found.reason, found.feasible) == (200, 200, "evaluations", True)
    assert found.value == found.history.value.min() == sphere(found.x)
    assert not list(tmp_path.iterdir())


def test_mixed_variables_come_in_their_own_types_and_reach_their_optimum():
    """Categories are the very objects, and both ends of an integer occur."""
    seen = []
    found = eq.minimize(lambda p: seen.append(p) or mixed(p), MIXED, evaluations=2000)
    assert found.value < 0.05
    assert {(type(p["rate"]), p["depths"].dtype.kind) for p in seen} == {(float, "i")}
    assert {id(p["kind"]) for p in seen} == set(map(id, KINDS))
    assert {depth for p in seen for depth in p["depths"]} == {-1, 0, 1, 2}
    assert list(found.history) == [*MIXED, "value", "feasible", "seconds", "error"]


@given(rate=st.floats(1e-5, 1), depth=st.integers(-1, 2), kind=st.sampled_from(KINDS), route=st.permutations(range(4)))
def test_a_starting_point_reaches_the_function_exactly(rate, depth, kind, route):
    """On a log scale too, where exp(log(x)) is seldom x."""
    start = {"rate": rate, "depths": [depth, 0], "kind": kind, "route": route}
    x = eq.minimize(mixed, MIXED, start=start, evaluations=1).x
    assert x | {"depths": x["depths"].tolist(), "route": x["route"].tolist()} == start


def test_constraints_and_equalities_hold_at_the_known_optimum():
    """The nearest point to the origin with x + y = 1 and x >= 0.75 is (0.75, 0.25)."""
    found = eq.minimize(
        lambda x: (x @ x, 0.75 - x[0], x.sum() - 1),
        BOX[:2],
        constraints=1,
        equalities=1,
        tolerance=0.01,
        evaluations=3000,
    )
    assert found.feasible
    assert found.x == pytest.approx([0.75, 0.25], abs=0.02)


def test_a_pymoo_problem_brings_its_space_objectives_and_constraints():
    """Each point's values are pymoo's own, and BNH's constraints hold there."""
    from pymoo.problems import get_problem

    problem = get_problem("bnh")
    front = eq.minimize(problem, evaluations=100).front
    values, constraints = problem.evaluate(np.array([point.x for point in front]))
    assert len(front) > 20 and (constraints <= 0).all()
    assert values.tolist() == [list(point.values) for point in front]


def test_a_pymoo_problem_may_have_mixed_variables():
    """The least is at n = 3 with the choice b."""
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Choice, Integer

    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = abs(x["n"] - 3) + (x["c"] != "b")

    problem = Mixed(vars={"n": Integer(bounds=(0, 9)), "c": Choice(options=["a", "b"])})
    assert eq.minimize(problem, evaluations=100).x == {"n": 3, "c": "b"}


def test_answers_may_name_their_objectives_in_any_order():
    """Read by position, `a` would be 2."""
    found = eq.minimize(
        lambda x: {"limit": -1, "b": 2, "a": 1}, BOX, objectives=["a", "b"], constraints=1, evaluations=5
    )
    assert (found.values, found.feasible) == ((1, 2), True)


def test_a_batch_function_finds_what_a_plain_one_finds():
    """Named variables come as a dict of arrays."""
    space = {"a": (0, 1), "n": eq.Integer(0, 9)}
    plain, batched = (
        eq.minimize(lambda p: p["a"] + p["n"], space, evaluations=200, batch=each) for each in (False, True)
    )
    assert evaluated(plain) == evaluated(batched)


def test_a_spec_is_the_same_run(tmp_path):
    """With named variables, a start and the cache, the same seed gives the same plan."""
    write(tmp_path / "f.py", "def f(p): return (p['a'] - 0.01) ** 2 + p['n'] + (p['k'] == 'no'), 2 - p['n']")
    keys = {"constraints": 1, "cache": True, "start": {"a": 0.5, "n": 7, "k": "no"}}
    variables = {"a": {"real": [1e-4, 1], "log": True}, "n": {"integer": [0, 9]}, "k": {"categorical": ["no", "yes"]}}
    problem = {"type": "function", "function": f"{tmp_path}/f.py:f", "variables": variables} | keys
    spec = {"problem": problem, "algorithms": {"a": "default"}, "budget": {"evaluations": 70}}
    plan = eq.run(write(tmp_path / "spec.yaml", json.dumps(spec)), tmp_path / "out").plan()
    space = {"a": eq.Real(1e-4, 1, log=True), "n": eq.Integer(0, 9), "k": eq.Categorical(["no", "yes"])}
    found = eq.minimize(problem["function"], space, evaluations=70, **keys)
    assert (plan["x"], plan["objectives"]["value"]) == (found.x, found.value)


def test_the_cache_makes_repeats_free_unless_the_function_is_noisy():
    """There are only four candidates. The noisy function is called once more, for the result."""
    for noisy, evaluations, extra in ((False, 4, 0), (True, 50, 1)):
        calls = []
        found = eq.minimize(
            lambda x, calls=calls: calls.append(x) or x[0], eq.Integer(1, 4), evaluations=50, noisy=noisy
        )
        assert (found.evaluations, len(calls)) == (evaluations, evaluations + extra)


@pytest.mark.parametrize("space", [eq.Integer(-50, 50, size=3), eq.Categorical([0, 1, 2], size=9), eq.Permutation(9)])
def test_the_default_spends_its_budget_after_it_has_converged(space):
    """Each space has far more than 1500 points, and the search is at the optimum long before."""
    assert eq.minimize(lambda x: abs(x - np.arange(len(x))).sum(), space, evaluations=1500).evaluations == 1500


@on_most_seeds
def test_a_noisy_result_is_no_lucky_draw(seed):
    """The least of 500 normal draws is about -3, and a fresh one is far from that."""
    found = eq.minimize(lambda x: np.random.normal(), BOX, evaluations=500, noisy=True, seed=seed)
    assert found.value > found.history.value.min() + 0.5


def test_a_callback_sees_each_batch_and_can_end_the_search():
    """Batches are 20, and a number that it happens to return is not True."""
    seen = []

    def callback(found):
        seen.append((found.evaluations, found.value == found.history.value.min()))
        return len(seen) == 3 or len(seen)

    found = eq.minimize(sphere, BOX, algorithm={"type": "de", "population": 20}, callback=callback)
    assert (seen, found.reason, found.evaluations) == ([(20, True), (40, True), (60, True)], "callback", 60)


def test_resuming_goes_on_in_the_middle_of_a_generation_and_leaves_the_old_result():
    """Differential evolution takes no notice of its budget, so three legs equal one straight run."""
    calls = []
    first = eq.minimize(lambda x: calls.append(x) or sphere(x), BOX, algorithm="de", evaluations=101)
    assert evaluated(first.resume(99).resume(50)) == evaluated(
        eq.minimize(sphere, BOX, algorithm="de", evaluations=250)
    )
    assert (len(calls), len(first.history)) == (250, 101)
    assert evaluated(pickle.loads(pickle.dumps(first)).resume(30)) == evaluated(first.resume(30))
    assert first.resume(5000, target=1e-3).reason == "target"


@pytest.mark.parametrize("settings", [{}, {"batch": True, "cache": False}, {"algorithm": "annealing"}])
def test_a_search_that_the_clock_ended_resumes_whole(settings):
    """Replaying may take longer than the cheap calls did, and must not run into the old limit."""
    first = eq.minimize(lambda x: np.sin(9 * x).sum(axis=-1), BOX * 9, seconds=0.1, **settings)
    more = first.resume(200)
    assert more.evaluations == first.evaluations + 200 and more.history.value[: first.evaluations].equals(
        first.history.value
    )


def test_the_time_that_resuming_takes_does_not_count_against_the_old_limit(monkeypatch):
    first = eq.minimize(sphere, BOX, algorithm="de", seconds=0.05)
    tell = FunctionCalls.tell
    monkeypatch.setattr(FunctionCalls, "tell", lambda *arguments: time.sleep(0.1) or tell(*arguments))
    assert first.resume(200).evaluations == first.evaluations + 200


@every_algorithm
def test_every_algorithm_resumes_from_all_that_it_has_done(algorithm):
    """The history stays, and grows by the new budget."""
    first = eq.minimize(mixed, MIXED, algorithm=algorithm, evaluations=230)
    more = first.resume(150)
    assert evaluated(more).startswith(evaluated(first)) and more.evaluations == 380


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_a_result_prints_and_plots(objectives):
    """Names are text, even with dollars that Matplotlib would take for a formula."""
    from matplotlib.figure import Figure

    names = ["$a^$", "b", "c"][:objectives]
    found = eq.minimize(lambda x: [x[0], -x[0], x[1]][:objectives], BOX, objectives=names, evaluations=100)
    axes = found.plot(Figure().subplots())
    axes.figure.draw_without_rendering()
    assert axes.has_data() and "100 evaluations" in repr(found) and "$a^$" in repr(found)


@pytest.mark.parametrize(
    "call, message",
    [
        (
            lambda: eq.minimize(sphere, [(0, 1), (5, -5)]),
            "variable 1: the bounds (5, -5) are the wrong way round; write",
        ),
        (lambda: eq.minimize(sphere, []), "the space is empty; write a list of bounds"),
        (lambda: eq.minimize(sphere, {}), "the space is empty"),
        (lambda: eq.minimize(sphere), "None is not a space"),
        (lambda: eq.minimize(sphere, (0, 1)), "for one variable, write [(0, 1)]"),
        (lambda: eq.minimize(sphere, [(0, None)]), "a bound is a finite number"),
        (lambda: eq.minimize(sphere, {"kind": ["a", "b"]}), "Categorical([...])"),
        (lambda: eq.minimize(sphere, [eq.Real(0, 1), eq.Integer(0, 1)]), "in a dict"),
        (lambda: eq.Real(0, 1, log=True), "a low above 0"),
        (lambda: eq.Integer(0.5, 2), "whole numbers"),
        (lambda: eq.Categorical([]), "at least one choice"),
        (lambda: eq.minimize(3.0, BOX), "write f, and not f(x)"),
        (lambda: eq.minimize(lambda a, b: a, BOX), "is called with one argument"),
        (lambda: eq.minimize(lambda x: (1, 2), BOX), "Say what it returns with `objectives`, `constraints`"),
        (lambda: eq.minimize(lambda x: None, BOX, on_error="skip"), "and gave None"),
        (lambda: eq.minimize(sphere, BOX, evaluatons=5), "did you mean 'evaluations'"),
        (lambda: eq.minimize(sphere, BOX, x0=[0, 0, 0]), "here it is called 'start'"),
        (lambda: eq.minimize(sphere, BOX, start=[0, 0]), "2 values for 3 variables"),
        (lambda: eq.minimize(sphere, BOX, start=[0, 0, 9]), "9 is not a number from -5 to 5"),
        (lambda: eq.minimize(sphere, BOX, constraints=[sphere]), "constraints is how many"),
        (lambda: eq.minimize(sphere, BOX, on_error="skpi"), "did you mean 'skip'"),
        (lambda: eq.minimize(sphere, BOX, algorithm="de", objectives=2), "These would fit"),
    ],
)
def test_bad_use_is_told_what_to_write(call, message):
    """Each is a mistake that a first-time user makes."""
    assert message in refusal(call)


# What users of other frameworks ran into, as in `test_edge_cases.py`. `test_optimizer.py` shows that asking and
# telling gives the same as this door.


def test_a_search_that_draws_from_the_global_generators_repeats(tmp_path):
    """The mutation and the function both draw from them, and the caller's own stream stays as it was."""
    settings = {"algorithm": {"type": "ga", "mutation": "careless"}, "plugins": [write(tmp_path / "p.py", CARELESS)]}

    def search(seed):
        return evaluated(
            eq.minimize(lambda x: sphere(x) + random.random(), BOX, evaluations=300, seed=seed, **settings)
        )

    state = random.getstate()
    alone = [search(seed) for seed in (1, 2)]
    assert random.getstate() == state
    random.random()
    assert search(1) == alone[0] != alone[1]


@quickly_one_of_each_family
def test_edge_cases_hold_for_every_algorithm(algorithm, caplog):
    """NaN and infinity, nothing feasible, tiny spaces, signs, known solutions and the first limit.

    The engine's `test_edge_cases.py` takes every algorithm through such cases from a spec, on the same run loop.
    """
    search = functools.partial(eq.minimize, algorithm=algorithm, evaluations=250)
    holes = search(lambda x: math.nan if x[0] > 2 else -math.inf if x[0] < -3 else sphere(x), BOX)
    assert holes.value == sphere(holes.x) == holes.history.value[holes.history.feasible].min()
    assert f"{(~holes.history.feasible).sum()} scores were NaN or infinite" in caplog.text
    with pytest.raises(eq.RunError, match="all 250 scores were NaN"):
        search(lambda x: math.nan, BOX)
    impossible = search(lambda x: (0, 1 + sphere(x)), BOX, constraints=1)
    assert (impossible.feasible, impossible.violation) == (False, impossible.history.constraint_1.min())
    for tiny in (eq.Integer(0, 1), eq.Permutation(1), eq.Permutation(2), {"a": eq.Categorical([0]), "b": (1, 1)}):
        assert search(lambda x: 0, tiny, generations=3).evaluations <= 2
    low, high = search(sphere, BOX), search(lambda x: -sphere(x), BOX, maximise=True)
    assert (high.value, high.x.tolist()) == (-low.value, low.x.tolist())
    assert search(sphere, BOX, start=[[4, 4, 4], [1, 1, 1]]).value == 0
    assert search(sphere, BOX, evaluations=10**6, generations=2, seconds=600).reason == "generations"
    assert search(sphere, BOX, evaluations=10**9, seconds=0.02).reason in ("seconds", "finished")


@every_algorithm
@pytest.mark.slow
def test_a_space_that_is_used_up_ends_the_search(algorithm):
    """Repeats are free, so the budget is never reached."""
    found = eq.minimize(lambda x: x.sum(), eq.Integer(0, 1, size=2), algorithm=algorithm, evaluations=1000)
    assert (found.value, found.reason) == (0, "finished")


@pytest.mark.parametrize("size", [1, 2, 3, 7, 25])
@pytest.mark.parametrize("algorithm", ["ga", "de", "nsga2"])
def test_a_small_population_runs_at_its_size_or_is_refused_by_name(algorithm, size):
    """The first generation is the first population."""
    try:
        assert (
            eq.minimize(sphere, BOX, algorithm={"type": algorithm, "population": size}, generations=1).evaluations
            == size
        )
    except eq.InputError as error:
        assert "population" in str(error) and size < 4


@pytest.mark.parametrize("algorithm", ["default", *FOR_FRONTS], ids=str)
def test_a_front_keeps_the_users_signs_and_holds_no_nan(algorithm):
    """More x is better in one objective and worse in the other, so every finite point is on the front."""
    found = eq.minimize(
        lambda x: (x[0], x[0] if x[0] < 0.5 else math.nan),
        [(0, 1)],
        algorithm=algorithm,
        objectives=2,
        maximise=["f2"],
        evaluations=300,
    )
    assert len(found.front) > 20
    assert all(point.values == (point.x[0], point.x[0]) and point.x[0] < 0.5 for point in found.front)


@pytest.mark.parametrize("nothing", [float("nan"), float("inf")])
def test_one_value_that_is_no_number_stands_for_all_the_outputs(nothing):
    found = eq.minimize(lambda x: nothing if x[0] > 0.5 else (-x[0], -1), [(0, 1)], constraints=1, evaluations=200)
    assert found.feasible and 0.4 < found.x[0] <= 0.5


@on_most_seeds
def test_a_small_budget_finishes_its_first_descent_among_constraints(seed):
    """The least area of a tank of 10 is 6π(5/π)^(2/3), or 25.69."""

    def tank(x):
        return 2 * np.pi * x[0] * (x[0] + x[1]), 10 - np.pi * x[0] ** 2 * x[1]

    assert eq.minimize(tank, [(0.1, 5)] * 2, constraints=1, evaluations=100, target=25.7, seed=seed).reason == "target"


def test_options_that_would_be_swallowed_are_refused():
    assert "path of a folder" in refusal(eq.minimize, sum, [(0, 1)], output="sqlite:///study.db")
    assert "tell None" in refusal(eq.Optimizer, [(0, 1)], on_error="fail")


def test_resume_without_a_limit_finishes_the_budget_and_never_adds_to_it():
    """The failure and the callback each end a search of 100 early. One that has spent them must be given more."""

    def fragile(x):
        return 1 / 0 if x[0] > 0.9 else x[0]

    with pytest.raises(eq.RunError) as caught:
        eq.minimize(fragile, [(0, 1)] * 2, algorithm="de", evaluations=100)
    done = caught.value.found.resume(on_error="skip")
    assert caught.value.found.evaluations < done.evaluations == 100
    stops = iter([True])
    paused = eq.minimize(sphere, BOX, evaluations=100, callback=lambda _: next(stops, False))
    assert paused.evaluations < paused.resume().evaluations == 100
    assert "how much more" in refusal(done.resume)
    assert "how much more" in refusal(paused.resume, target=0)
