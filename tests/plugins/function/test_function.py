import numpy as np
import pytest

import evoquay
from support import function_spec, refusal, rows, write


def run(tmp_path, body, **settings):
    return evoquay.run(function_spec(tmp_path, body, **settings), tmp_path / "out")


@pytest.mark.parametrize(
    "variables, body, best",
    [
        ({"choices": 5, "options": 3}, "return abs(x - 1).sum()", [1] * 5),
        ({"permutation": 5}, "return abs(x - np.arange(5)[::-1]).sum() + x[2:3].dot([0])", [4, 3, 2, 1, 0]),
    ],
)
def test_discrete_variables_reach_their_optimum(variables, body, best, tmp_path):
    assert run(tmp_path, body, variables=variables, budget={"evaluations": 3000}).plan()["x"] == best


@pytest.mark.parametrize("algorithm", ["ga", "de", "brkga", "eda", "annealing", "nsga2"])
def test_a_constraint_moves_the_optimum(algorithm, tmp_path):
    """The nearest point to 0 with x0 >= 0.5 has the value 0.25."""
    budget = {"evaluations": 20_000, "target": 0.279}
    plan = run(tmp_path, "return (x**2).sum(), 0.5 - x[0]", algorithm=algorithm, constraints=1, budget=budget).plan()
    assert plan["x"][0] >= 0.5
    assert 0.25 <= plan["objectives"]["value"] < 0.28


def test_one_at_a_time_in_batches_and_jitted_give_the_same(tmp_path):
    code = (
        "import numba\n\ndef one(x):\n    return x[0] - x[1] * x[2]\n\ndef many(x):\n    return one(x.T)\n\n"
        "fast = numba.njit(one)\n"
    )
    path, found = write(tmp_path / "three.py", code), []
    for name in ("one", "many", "fast"):
        spec = function_spec(tmp_path, "pass", function=f"{path}:{name}", batch=name == "many")
        found.append(evoquay.run(spec, tmp_path / name).plan())
    assert found[0] == found[1] == found[2]


def test_a_function_that_writes_into_its_argument_does_no_harm(tmp_path):
    plan = run(tmp_path, "value = x.sum()\nx[:] = 99\nreturn value").plan()
    assert sum(plan["x"]) == pytest.approx(plan["objectives"]["value"])


@pytest.mark.parametrize(
    "body, message",
    [
        ("y = 1\nreturn y / 0", "f.py, line 6: ZeroDivisionError"),
        ("return np.linalg.inv(np.zeros((2, 2)))", "f.py, line 5: LinAlgError"),
        ("return x", "f.py, line 4: f must return numbers of the shape (1,) (value), and gave the shape (3,)"),
        ("pass", "f.py, line 4: f must return numbers of the shape (1,) (value), and gave None"),
        ("return 'low'", "and gave 'low'"),
        ("raise SystemExit(3)", "f.py, line 5: SystemExit"),
    ],
)
def test_a_fault_points_at_the_users_own_line(body, message, tmp_path):
    run(tmp_path, body)
    [row] = rows(tmp_path / "out")
    assert row["status"] == "failed"
    assert message in row["reason"]


def test_wrong_names_and_variables_are_refused_before_any_run(tmp_path):
    spec = function_spec(tmp_path, "return 0")
    for key, value, message in [
        ("function", f"{tmp_path}/f.py:ff", "unknown function 'ff'; did you mean 'f'?"),
        ("function", f"{tmp_path}/f.py", "written as file.py:name"),
        ("variables", {"reals": 2, "low": [0, 0, 0]}, "low lists 3 values for 2 variables"),
        ("variables", {"reals": 2, "choices": 2}, "give one of"),
        ("maximise", ["valeu"], "did you mean 'value'?"),
    ]:
        assert message in refusal(evoquay.validate, spec, overrides={f"problem.{key}": value})


@pytest.mark.parametrize("algorithm", ["nsga2", "spea2", "spea2-plus"])
def test_a_pymoo_test_problem_converges_to_its_front(algorithm, tmp_path):
    """ZDT1's front is f2 = 1 - sqrt(f1)."""
    problem = {"type": "function", "function": "zdt1", "options": {"n_var": 6}}
    spec = {
        "problem": problem,
        "algorithms": {"a": {"type": algorithm, "population": 40}},
        "budget": {"evaluations": 5000},
    }
    f1, f2 = np.array([list(plan["objectives"].values()) for plan in evoquay.run(spec, tmp_path).plan()["front"]]).T
    assert np.ptp(f1) > 0.9
    assert np.median(f2 - (1 - np.sqrt(f1))) < 0.02


@pytest.mark.parametrize(("suite", "count"), [("bbob", 24), ("zdt", 5), ("dtlz", 7), ("wfg", 9), ("g", 24)])
def test_a_suite_needs_no_files(suite, count):
    spec = {"problem": {"type": "function", "suite": suite}, "algorithms": {"a": "random-search"}}
    assert evoquay.validate(spec | {"budget": {"evaluations": 1}}) == count


def test_a_bbob_function_is_the_distance_from_its_optimum(tmp_path):
    problem = {"type": "function", "function": "bbob-f1", "options": {"n_var": 3, "instance": 2}}
    runs = evoquay.run(
        {"problem": problem, "algorithms": {"a": "default"}, "budget": {"evaluations": 200}}, tmp_path
    ).runs()
    assert 0 <= runs.iloc[0, 6] < 1e-8
