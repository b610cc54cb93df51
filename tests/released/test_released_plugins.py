"""Plugins that were written against release 1.0.0 pass the contracts, and the built-in algorithms call them.

The jobs take 8, 8, 6, 6, 4, 4, 2 and 2 on three machines. That is 40 in all, so no plan ends before 14, and
8 + 6, 8 + 6, 4 + 4 + 2 + 2 does end then.
"""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import evoquay
from evoquay import testing

FOLDER = Path(__file__).parent / "1.0.0" / "plugins"
PLUGIN, JOBS, SPEC = FOLDER / "shop.py", FOLDER / "jobs.txt", FOLDER / "shop.yaml"
OPTIMUM = 14


class Shop:
    plugins = [PLUGIN]
    problem = {"type": "shop", "instances": [str(JOBS), {"generate": {"jobs": 1}}]}


class TestProblem(Shop, testing.ProblemContract):
    pass


class TestRepresentation(Shop, testing.RepresentationContract):
    part = "shop-owners"


class TestEvaluator(Shop, testing.EvaluatorContract):
    part = "shop-machines"


class TestEvaluatorWithScores(Shop, testing.EvaluatorContract):
    part = "shop-scores"


class TestSelection(Shop, testing.SelectionContract):
    part = "shop-better-half"


class TestCrossover(Shop, testing.CrossoverContract):
    part = "shop-halves"


class TestLazyMutation(Shop, testing.MutationContract):
    part = {"type": "shop-move", "genes": 2}


class TestMutationWithAFunction(Shop, testing.MutationContract):
    part = {"type": "shop-scripted", "function": f"{FOLDER / 'shop_script.py'}:mirror"}


class TestReplacement(Shop, testing.ReplacementContract):
    part = "shop-duel"


class TestImprover(Shop, testing.ImproverContract):
    part, evaluator = "shop-descent", "shop-machines"


class TestCompiledImprover(Shop, testing.ImproverContract):
    part, evaluator = "shop-compiled", "shop-machines"


class TestAnnealer(Shop, testing.ImproverContract):
    part, evaluator = "shop-cooled", "shop-machines"


class TestSolver(Shop, testing.AlgorithmContract):
    part, evaluations = "shop-offspring", 100


class TestHybrid(Shop, testing.AlgorithmContract):
    part, evaluations = "shop-alternate", 100


def runs(results):
    return list(csv.DictReader(io.StringIO(results.csv())))


def test_the_built_in_algorithms_call_every_method_with_one_worker_or_two(tmp_path, monkeypatch):
    """Each method leaves a note. The budget is 25 evaluations for each of 8 jobs, and such runs repeat exactly."""
    pytest.importorskip("ortools")
    (notes := tmp_path / "notes").mkdir()
    monkeypatch.setenv("SHOP_NOTES", str(notes))
    alone = {run["algorithm"]: run for run in runs(evoquay.run(SPEC, tmp_path / "one"))}
    called = """
        encode translate seeds canonical priors relaxed spread variants walk exact_model lower_bound scores
        select cross mutate script survivors descent compiled cooled evolve alternate
    """
    assert sorted(path.name for path in notes.iterdir()) == sorted(called.split())
    assert len(alone) == 12
    for name, run in alone.items():
        assert run["status"] == "done", run
        assert float(run["makespan"]) >= OPTIMUM, run
        assert name == "cp-sat" or int(run["evaluations"]) <= 200, run
    for name in ("cp-sat", "compiled"):
        assert float(alone[name]["makespan"]) == float(alone[name]["bound"]) == OPTIMUM
    assert alone["preset"]["evaluations"] == "200"

    shared = runs(evoquay.run(SPEC, tmp_path / "two", workers=2))
    assert [run | {"seconds": ""} for run in shared] == [run | {"seconds": ""} for run in alone.values()]


def test_a_front_keeps_the_sign_of_each_objective(tmp_path):
    """The first machine's load is maximised and cannot pass the makespan, so on the true front the two are equal."""
    problem = {"type": "shop", "instances": [JOBS], "objectives": ["makespan", "first_load"]}
    algorithms = {"nsga2": {"type": "nsga2", "population": 20, "mutation": "shop-move"}, "own": "shop-offspring"}
    spec = {"plugins": [PLUGIN], "problem": problem, "algorithms": algorithms, "budget": {"evaluations": 400}}
    results = evoquay.run(spec, tmp_path)
    for name in algorithms:
        front = results.plan(algorithm=name)
        loads = [plan["objectives"]["first_load"] for plan in front["front"]]
        assert len(loads) > 1
        assert evoquay.pick(front, "first_load")["objectives"]["first_load"] == max(loads) > OPTIMUM
        assert [list(verdict.faults) for verdict in evoquay.check("shop", JOBS, front, plugins=[PLUGIN])] == [
            [] for _ in loads
        ]


def test_the_commands_serve_a_plugin_problem(tmp_path, command):
    """`generate` uses the recipe, `solve` the presets hook and `present`, `draw` the chart."""
    jobs, plan, plugin = tmp_path / "jobs.txt", tmp_path / "plan.json", ("--plugin", PLUGIN)
    command("generate", "shop", "--jobs", 5, "-o", jobs, *plugin)
    times = [int(word) for word in jobs.read_text().split()]
    assert len(times) == 5
    command("solve", "shop", jobs, "--evaluations", 50, "-o", plan, *plugin)
    solved = json.loads(plan.read_bytes())
    assert solved["work"] == sum(times)
    command("check", "shop", jobs, plan, *plugin)
    command("draw", "shop", jobs, plan, "-o", tmp_path / "plan.svg", *plugin)
    assert "shop time" in (tmp_path / "plan.svg").read_text("utf-8")
    figures = json.loads(command("simulate", "shop", jobs, plan, "--scenarios", 7, "--seed", 3, *plugin))
    assert figures.items() >= {"scenarios": 7, "seed": 3, "makespan": solved["objectives"]["makespan"]}.items()
    assert "How many machines." in command("describe", "shop", *plugin)


def test_a_warm_start_reaches_a_plugin_evaluator(tmp_path):
    """The known plan is optimal, and is never lost."""
    machines = [0, 1, 0, 1, 2, 2, 2, 2]
    plan = {"jobs": [{"job": job, "machine": machine} for job, machine in enumerate(machines, start=1)]}
    (start := tmp_path / "start.json").write_text(json.dumps(plan))
    result = evoquay.solve("shop", JOBS, evaluations=1, overrides={"start_from": [start]}, plugins=[PLUGIN])
    assert (result.status, result.objectives["makespan"]) == ("done", OPTIMUM)


def test_an_installed_plugin_is_found_by_its_entry_point(tmp_path):
    """The same files as a distribution on the path, which is all that pip makes of a package."""
    (distribution := tmp_path / "shop-1.0.dist-info").mkdir()
    (distribution / "METADATA").write_text("Metadata-Version: 2.1\nName: shop\nVersion: 1.0\n")
    (distribution / "entry_points.txt").write_text("[evoquay]\nshop = shop\n")
    path = os.pathsep.join([str(tmp_path), str(FOLDER), *filter(None, [os.environ.get("PYTHONPATH")])])
    solve = [
        sys.executable,
        "-m",
        "evoquay",
        "solve",
        "shop",
        JOBS,
        "--evaluations",
        "50",
        "-o",
        tmp_path / "plan.json",
    ]
    subprocess.run(solve, env=os.environ | {"PYTHONPATH": path}, check=True)
    assert json.loads((tmp_path / "plan.json").read_bytes())["work"] == 40
