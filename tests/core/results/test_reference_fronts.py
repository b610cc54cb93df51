"""Fronts are scored against the true one where it is known or given, and never against themselves alone."""

import json

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem

import evoquay
from evoquay.core.results.indicators import FrontScale
from evoquay.plugins.function.true_fronts import true_front
from support import cli, function_spec, refusal, write


def corner_spec(tmp_path, **problem):
    """Every plan scores cost 20 and yield 0.5."""
    body = "return 20, 0.5"
    return function_spec(
        tmp_path, body, "nsga2", {"evaluations": 9}, objectives=["cost", "yield"], maximise=["yield"], **problem
    )


def test_a_run_far_from_a_test_problems_front_scores_nothing(tmp_path):
    """Random points of ZDT3 have an f2 above 2, and its front ends at 1."""
    spec = {"problem": {"type": "function", "function": "zdt3"}, "algorithms": {"a": "nsga2"}}
    [run] = evoquay.run(spec | {"budget": {"evaluations": 100}}, tmp_path).runs().itertuples()
    assert run.hypervolume == 0 and run.igd_plus > 0.5


@pytest.mark.parametrize(
    "name, text",
    [
        ("front.csv", "Yield,note,cost\n0.2,a,10\n0.8,b,30\n0.1,dominated,99\n"),
        ("front.pf", "# cost and yield\n10 0.2\n3e1\t0.8\n"),
        ("front.csv", "10;0,2\n30;0,8\n"),
        (
            "front.json",
            json.dumps({"front": [{"objectives": {"cost": c, "yield": y}} for c, y in ((10, 0.2), (30, 0.8))]}),
        ),
    ],
)
def test_a_reference_front_in_a_file_sets_the_scale(name, text, tmp_path):
    """Scaled, the run is at (0.5, 0.5): it dominates 0.6² of 1.1², and falls 0.5 short of either end."""
    results = evoquay.run(corner_spec(tmp_path, reference_front=write(tmp_path / name, text)), tmp_path / "out")
    [run] = results.runs().itertuples()
    assert (run.hypervolume, run.igd_plus) == pytest.approx((0.36 / 1.21, 0.5))
    assert "reference front" in results.report().read_text()


@pytest.mark.parametrize(
    "text, message",
    [
        ("1 2\n3\n", "line 2: expected a number for each of cost, yield"),
        ("cost,size\n1,2\n", "no column yield"),
        ("", "from 1 to"),
    ],
)
def test_a_wrong_reference_front_is_refused(text, message, tmp_path):
    assert message in refusal(evoquay.validate, corner_spec(tmp_path, reference_front=write(tmp_path / "r.csv", text)))


def test_a_lone_front_gets_no_score_and_is_still_shown(tmp_path):
    spec = write(tmp_path / "spec.yaml", json.dumps(corner_spec(tmp_path)))
    done = cli("run", spec, "-o", tmp_path / "out")
    assert (done.returncode, "cannot be scored against itself" in done.stdout) == (0, True)
    results = evoquay.Results(tmp_path / "out")
    assert results.runs()[["hypervolume", "igd_plus"]].isna().all(axis=None)
    assert len(results.plan()["front"]) == 1 and ">Fronts<" in results.report().read_text()


@pytest.mark.parametrize(
    "name, objectives", [("dtlz1", 5), ("dtlz5", 3), ("dtlz7", 3), ("wfg2", 2), ("wfg3", 3), ("wfg6", 4)]
)
def test_true_fronts_need_no_download_and_no_plan_beats_them(name, objectives):
    """The distance genes are at their optimum, so these plans lie on the front or behind it, and span it."""
    problem = get_problem(name, n_var=12, n_obj=objectives)
    genes = np.random.default_rng(1).random((3000, 12))
    genes[:, getattr(problem, "k", 0) if name.startswith("wfg") else objectives - 1 :] = {"dtlz7": 0}.get(
        name, 0.35 if "wfg" in name else 0.5
    )
    plans, front = problem.evaluate(genes * problem.xu), true_front(problem)
    front = front[moocore.is_nondominated(front)]
    assert not (plans[:, None] < front - 1e-3).all(axis=2).any()
    assert moocore.igd_plus(plans / front.max(axis=0), ref=front / front.max(axis=0)) < 0.1


def test_with_many_objectives_the_hypervolume_is_a_close_estimate_and_says_so(tmp_path):
    """One point at 0.1 in each objective dominates a unit cube of the box with sides of 1.1."""
    corners = 1 - np.eye(12)
    scale = FrontScale.of([corners], dict.fromkeys("abcdefghijkl", "min"))
    assert scale._is_estimated
    middle = np.full((1, 12), 0.1)
    assert scale.hypervolume(middle) == pytest.approx(1 / 1.1**12, rel=0.05)
    problem = {"type": "function", "function": "dtlz2", "options": {"n_var": 13, "n_obj": 12}}
    spec = {"problem": problem, "algorithms": {"a": "random-search"}, "budget": {"evaluations": 200}}
    assert "Hypervolumes are estimates" in evoquay.run(spec, tmp_path).report().read_text()


def test_a_reference_front_that_runs_outdo_is_called_into_doubt(tmp_path):
    """The run costs 20, and the reference front begins at 25."""
    spec = corner_spec(tmp_path, reference_front=write(tmp_path / "r.csv", "25 0.2\n30 0.8\n"))
    assert "go beyond the reference front" in evoquay.run(spec, tmp_path / "out").report().read_text()
